"""Asks a site the same things under any release, through the public API only.

Each answer is JSON. Collections that a later release may add to are dictionaries, so `missing` can tell an
addition from a change.
"""

import csv
import dataclasses
import gzip
import inspect
import io
import re
from urllib.parse import quote

from lxml import etree
from pyoxigraph import RdfFormat, parse

import duizhao

BASE = "https://archive.example.org/data/"
OAI = "{http://www.openarchives.org/OAI/2.0/}"

QUERIES = [
    "SELECT ?record ?title { ?record dc:title ?title } ORDER BY ?record ?title",
    "SELECT ?graph (COUNT(DISTINCT ?record) AS ?n) { GRAPH ?graph { ?record dc:identifier [] } } "
    "GROUP BY ?graph ORDER BY ?graph",
    "SELECT ?name ?match { ?name skos:closeMatch ?match FILTER STRSTARTS(STR(?match), 'https://authority.') }",
    "SELECT ?record ?image { ?record ly:image ?image } ORDER BY ?record",
]
SEARCHES = ["q=傘燈", "q=伞灯", "q=鷸蚌相爭&project=lanyang", "q=ocean", "q=SECRET", "q=燈&decade=1970"]


def missing(then, now, path=""):
    """Where `now` lacks or contradicts `then`. A dictionary may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [
            fault
            for key, value in then.items()
            for fault in (missing(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key}: gone"])
        ]
    return [] if then == now else [f"{path}: was {then!r}, is {now!r}"]


def present(names):
    return dict.fromkeys(sorted(names), True)


def oai(client, **arguments):
    return etree.fromstring(client.get("/oai", query_string=arguments).data)


def entries(page):
    """Each record of an OAI-PMH response: identifier, datestamp, status, sets and Dublin Core."""
    found = []
    for header in page.iter(f"{OAI}header"):
        metadata = header.getnext() if header.getparent().tag == f"{OAI}record" else None
        found.append(
            {
                "identifier": header.findtext(f"{OAI}identifier"),
                "datestamp": header.findtext(f"{OAI}datestamp"),
                "deleted": header.get("status") == "deleted",
                "sets": [spec.text for spec in header.iter(f"{OAI}setSpec")],
                "dc": [] if metadata is None else [[etree.QName(e).localname, e.text] for e in metadata[0]],
            }
        )
    return found


def pages(client, verb, **arguments):
    """A whole list, page by page."""
    found = []
    while True:
        page = oai(client, verb=verb, **arguments)
        token = page.findtext(f".//{OAI}resumptionToken")
        found.append({"entries": entries(page), "token": token})
        if not token:
            return found
        arguments = {"resumptionToken": token}


def harvest(client):
    listed = pages(client, "ListRecords", metadataPrefix="oai_dc")
    return {entry["identifier"]: entry for page in listed for entry in page["entries"]}


def lists(client):
    return {
        "all": pages(client, "ListRecords", metadataPrefix="oai_dc"),
        "one set": pages(client, "ListIdentifiers", metadataPrefix="oai_rdf", set="lanyang"),
        "from": pages(client, "ListIdentifiers", metadataPrefix="oai_dc", **{"from": "2024-01-07"}),
        "until": pages(client, "ListIdentifiers", metadataPrefix="oai_dc", until="2024-01-06T00:00:00Z"),
    }


def repository(client):
    identify = oai(client, verb="Identify")[-1]
    formats = oai(client, verb="ListMetadataFormats")[-1]
    return {
        "identify": {etree.QName(e).localname: e.text for e in identify if not len(e)},
        "formats": {entry[0].text: [e.text for e in entry] for entry in formats},
        "sets": present(e.text for e in oai(client, verb="ListSets").iter(f"{OAI}setSpec")),
    }


def quads(client):
    dump = gzip.decompress(client.get("/dump/site.nq.gz").data)
    return present(map(str, parse(dump, RdfFormat.N_QUADS)))


def routes(client):
    """The status, media type and redirect of every route."""
    records = [identifier.split(":", 2)[2] for identifier in harvest(client)]
    records += ["lanyang/withheld", "lanyang/never-valid", "lanyang/unheard-of"]
    name = quote("龐元鴻")
    paths = [
        *("/", "/quality", "/names", "/search?q=a", "/sparql?query=ASK{}", "/oai?verb=Identify"),
        *("/oai/rdf.xsd", "/oai/rdf/", "/.well-known/void", "/sitemap.xml", "/sitemap-1.xml", "/robots.txt"),
        *("/project/lanyang", "/project/lanterns", "/ns/core", "/ns/lanterns", "/ns/core.html", "/ns/core.jsonld"),
        *("/dump/lanyang.nt.gz", "/dump/names.nt.gz", "/dump/site.nq.gz", "/static/site.css"),
        *(f"/name/{name}", f"/place/{quote('台北蘭陽藝術中心')}", f"/subject/{quote('蚌殼')}"),
        f"/series/{quote('原住民樂舞展演')}",
        *(f"/about/name/{name}.{extension}" for extension in ("html", "ttl", "jsonld", "nt")),
        *(f"/id/{record}" for record in records),
        *(f"/doc/{record}.{extension}" for record in records for extension in ("html", "ttl", "jsonld", "nt", "xml")),
    ]
    return {path: route(client, path) for path in paths}


def route(client, path):
    response = client.get(path, buffered=True)
    media_type = response.mimetype if response.status_code == 200 else None
    return [response.status_code, media_type, response.headers.get("Location")]


def queries(client):
    def table(query):
        answer = client.get("/sparql", query_string={"query": query}, headers={"Accept": "text/csv"})
        return list(csv.reader(io.StringIO(answer.text, newline="")))

    return {query: table(query) for query in QUERIES}


def searches(client):
    def search(arguments):
        answer = client.get(f"/search?{arguments}", headers={"Accept": "application/json"}).json
        results = {result["iri"]: present(result) for result in answer["results"]}
        return {"keys": present(answer), "total": answer["total"], "results": results}

    return {arguments: search(arguments) for arguments in SEARCHES}


def reports(site):
    return {
        report.project: {
            "fates": report.fates,
            "elements": report.elements,
            "findings": present(
                f"{f['severity']} {f['cause']} {f['file']} {f['row']} {f['key']}" for f in report.as_dict()["findings"]
            ),
        }
        for report in site.report()
    }


def explanations(site):
    def explain(project, key):
        return [
            [row.fate, str(row.place), [[v.element, v.value, v.rule, list(map(list, v.cells))] for v in row.values]]
            for row in site.explain(project, key)
        ]

    keys = ["a(1):b,c+d", "in\u200cvisible", "kept", "clash", "withheld", "never-valid", "deleted"]
    return {f"lanyang/{key}": explain("lanyang", key) for key in keys} | {"lanterns/001": explain("lanterns", "001")}


def parameters(function):
    """Each parameter's position, if it has one, and whether it is required."""
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        found[parameter.name] = {} if parameter.kind is parameter.KEYWORD_ONLY else {"position": position}
        if parameter.default is not parameter.empty:
            found[parameter.name]["optional"] = True
    return found


def signatures():
    found = {name: parameters(getattr(duizhao, name)) for name in duizhao.__all__ if name != "DuizhaoError"}
    for owner in (duizhao.Site, duizhao.Progress):
        for name, method in inspect.getmembers(owner, inspect.isfunction):
            if not name.startswith("_"):
                found[f"{owner.__name__}.{name}"] = parameters(method)
    return found


def attributes(value):
    inherited = dir(tuple) if isinstance(value, tuple) else []
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return present(name for name in [*dir(value), *fields] if not name.startswith("_") and name not in inherited)


def results(site):
    """The attributes of everything that the API returns. It drafts a project, so it comes last."""
    loaded = site.load("lanyang", ["sources/later.csv", "sources/lanyang-2.csv"], dry_run=True)
    change = next(change for change in loaded.changes if change.differences)
    rows = site.query(QUERIES[0])
    (explanation,) = site.explain("lanterns", "001")
    (report,) = site.report("lanyang")
    values = {
        "load": loaded,
        "load.changes": change,
        "load.changes.differences": change.differences[0],
        "load.findings": loaded.findings[0],
        "load.findings.place": loaded.findings[0].place,
        "delete": site.delete("lanterns", "001", dry_run=True),
        "rebuild": site.rebuild(dry_run=True)["lanterns"],
        "query": rows,
        "query.rows": rows.rows[0][0],
        "report": report,
        "explain": explanation,
        "explain.values": explanation.values[0],
        "test": site.test("lanyang")[0],
        "convert": duizhao.convert("lanyang", "sources/later.csv", io.BytesIO()),
        "new": site.new("another", "sources/lanterns.csv"),
        "Site": site,
        "Choices": duizhao.Choices(),
        "ReadOptions": duizhao.ReadOptions(),
        "Workers": duizhao.Workers(),
    }
    keys = {
        "load.as_dict": loaded.as_dict(),
        "load.counts": loaded.counts(),
        "load.findings.as_dict": loaded.findings[0].as_dict(),
        "report.as_dict": report.as_dict(),
    }
    return {name: attributes(value) for name, value in values.items()} | {n: present(k) for n, k in keys.items()}


def flags(help_text):
    return present(re.findall(r"^  (?:-\w, )?(--[\w-]+)", help_text, re.MULTILINE))


SERVED = {
    "lists": lists,
    "repository": repository,
    "quads": quads,
    "routes": routes,
    "queries": queries,
    "searches": searches,
}
CURATED = {"reports": reports, "explanations": explanations, "results": results}
