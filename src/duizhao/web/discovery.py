"""How machines find what is here: VoID and DCAT, dumps, the sitemap and robots.txt."""

from __future__ import annotations

import zlib
from collections.abc import Iterator

from flask import Blueprint, Response, abort

from duizhao.formats import dc_xml
from duizhao.formats.rdf import nquads
from duizhao.rdf.iris import DC, DCTERMS, XSD, names_graph, page_url, project_iri
from duizhao.rdf.ntriples import integer, literal
from duizhao.site.catalogue import Catalogue, timestamp
from duizhao.web.context import catalogue, runtime
from duizhao.web.errors import plain
from duizhao.web.responses import choose, conditional, local, send, send_rdf

blueprint = Blueprint("discovery", __name__)
_SPACES = {
    "void": "http://rdfs.org/ns/void#",
    "dcat": "http://www.w3.org/ns/dcat#",
    "foaf": "http://xmlns.com/foaf/0.1/",
}
_MEDIA_TYPES = "https://www.iana.org/assignments/media-types/application/"
_SITEMAP = 20_000  # records in a sitemap; the protocol allows 50,000 and 50 MB


def prefixes(view: Catalogue) -> dict[str, str]:
    return view.state.prefixes | _SPACES


def description(view: Catalogue) -> str:
    state, spaces, lines = view.state, prefixes(view), list[str]()
    base, site = state.base, f"{state.base}.well-known/void#site"

    def term(name: str) -> str:
        prefix, _, rest = name.partition(":")
        return f"<{spaces[prefix]}{rest}>"

    def say(subject: str, predicate: str, *values: str) -> None:
        lines.extend(f"<{subject}> {term(predicate)} {value} .\n" for value in values)

    def dataset(iri: str, titles: list[str], triples: int, entities: int, commit: int, dump: str) -> None:
        say(iri, "rdf:type", term("void:Dataset"), term("dcat:Catalog" if iri == site else "dcat:Dataset"))
        say(iri, "dcterms:title", *titles)
        say(iri, "void:triples", integer(triples))
        say(iri, "void:entities", integer(entities))
        say(iri, "void:sparqlEndpoint", f"<{base}sparql>")
        if commit in state.stamps:
            say(iri, "dcterms:modified", f'"{timestamp(state.stamps[commit])}"^^<{XSD}dateTime>')
        url = f"{base}dump/{dump}.gz"
        say(iri, "void:dataDump", f"<{url}>")
        say(iri, "dcat:distribution", f"<{url}#distribution>")
        say(f"{url}#distribution", "rdf:type", term("dcat:Distribution"))
        say(f"{url}#distribution", "dcat:downloadURL", f"<{url}>")
        say(
            f"{url}#distribution",
            "dcat:mediaType",
            f"<{_MEDIA_TYPES}n-{'quads' if dump.endswith('nq') else 'triples'}>",
        )
        say(f"{url}#distribution", "dcat:compressFormat", f"<{_MEDIA_TYPES}gzip>")
        if iri != site:
            say(site, "void:subset", f"<{iri}>")
            say(site, "dcat:dataset", f"<{iri}>")

    named, latest = sum(state.names.values()), max(state.stamps, default=0)
    about_names = 2 * named + view.authorities().count("\n")
    triples, records = (sum(stats[count] for stats in state.stats.values()) for count in ("triples", "records"))
    say(site.partition("#")[0], "rdf:type", term("void:DatasetDescription"))
    say(site.partition("#")[0], "foaf:primaryTopic", f"<{site}>")
    dataset(site, [literal(runtime().settings.name)], triples + about_names, records, latest, "site.nq")
    say(site, "foaf:homepage", f"<{base}>")
    say(site, "void:uriSpace", literal(f"{base}id/"))
    for name, project in state.projects.items():
        iri, stats, definition = project_iri(base, name), state.stats[name], project.definition
        titles = [
            f"{literal(definition.title)}@{definition.language}" if definition.language else literal(definition.title)
        ]
        titles += [f"{literal(definition.title_en)}@en"] if definition.title_en != definition.title else []
        dataset(iri, titles, stats["triples"], stats["records"], stats["commit"], f"{name}.nt")
        say(
            iri,
            "dcterms:description",
            *map(literal, filter(None, dict.fromkeys([definition.description, definition.description_en]))),
        )
        say(iri, "void:uriSpace", literal(f"{base}id/{name}/"))
        say(iri, "void:vocabulary", *(f"<{space}>" for space in (f"{base}ns/{name}", f"{base}ns/core", DC, DCTERMS)))
    dataset(names_graph(base), ['"名稱"@zh-Hant', '"Names"@en'], about_names, named, latest, "names.nt")
    return "".join(sorted(lines))


@blueprint.get("/.well-known/void")
def void() -> Response:
    view = catalogue()
    return send_rdf(description(view), choose(("ttl", "jsonld", "nt")), prefixes(view))


@blueprint.get("/dump/<name>.<any(nt,nq):syntax>.gz")
def dump(name: str, syntax: str) -> Response:
    """Made as it is sent, from one view of the ledger, so it is never stale and never mixed."""
    site = runtime()
    if name not in ("site", "names", *catalogue().state.projects):
        abort(404, "No such dump. /.well-known/void lists them.")
    if not site.dumps.acquire(blocking=False):
        return plain("Other dumps are being sent. Try again shortly.", 503)
    try:
        view = site.open_view()
    except BaseException:
        site.dumps.release()
        raise
    base = view.state.base
    graphs = {"site": [*view.state.projects, None], "names": [None]}.get(name, [name])

    def chunks() -> Iterator[bytes]:
        gzip = zlib.compressobj(4, wbits=31)
        for project in graphs:
            graph = project_iri(base, project) if project else names_graph(base)
            for text in view.graph(project):
                if data := gzip.compress(nquads(text.encode(), graph) if syntax == "nq" else text.encode()):
                    yield data
        yield gzip.flush()

    response = Response(chunks(), content_type="application/gzip", headers={"Cache-Control": "no-cache"})
    response.automatically_set_content_length = False  # it would read the whole dump
    response.set_etag(view.state.token, weak=True)
    response.call_on_close(view.db.close)
    response.call_on_close(site.dumps.release)
    return conditional(response)


def _sitemap(root: str, entry: str, urls: list[tuple[str, str]]) -> Response:
    body = "".join(
        f"<{entry}><loc>{dc_xml.escape(url)}</loc>{when and f'<lastmod>{when}</lastmod>'}</{entry}>\n"
        for url, when in urls
    )
    return send(
        f'{dc_xml.DECLARATION}<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{body}</{root}>\n',
        "application/xml",
    )


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    view = catalogue()
    parts = range(1, -(-view.last_id() // _SITEMAP) + 1)
    if len(parts) < 2:
        return sitemap_part(1)
    return _sitemap("sitemapindex", "sitemap", [(f"{view.state.base}sitemap-{part}.xml", "") for part in parts])


@blueprint.get("/sitemap-<int(min=1,max=99999):part>.xml")
def sitemap_part(part: int) -> Response:
    view = catalogue()
    base, items = (view.state.base, view.harvest("", (0, float("inf")), (part - 1) * _SITEMAP, _SITEMAP, headers=True))
    if part > 1 and not items:
        abort(404)
    urls = [(base, ""), *((project_iri(base, name), "") for name in view.state.projects)] if part == 1 else []
    urls += [(page_url(base, item.project, item.key), timestamp(item.stamp)) for item in items if item.live]
    return _sitemap("urlset", "url", urls)


@blueprint.get("/robots.txt")
def robots() -> Response:
    base = catalogue().state.base
    return send(
        f"User-agent: *\nDisallow: {local(base)}sparql?\nDisallow: {local(base)}search\nSitemap: {base}sitemap.xml\n",
        "text/plain",
    )
