"""How machines find what is here: the site as datasets in VoID and DCAT, the dumps, the sitemap and robots.txt."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from flask import Blueprint, Response, abort

from duizhao.formats import dc_xml
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.iris import DC, DCAT, DCTERMS, FOAF, VOID, XSD, feed_iri, names_graph, page_url, project_iri
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import in_graph, integer, literal
from duizhao.site.catalogue import Catalogue, timestamp
from duizhao.site.settings import Settings
from duizhao.web.context import catalogue, is_static, runtime
from duizhao.web.errors import plain
from duizhao.web.responses import choose, conditional, former_iris, local, send, send_rdf

_SPACES = {"void": VOID, "dcat": DCAT, "foaf": FOAF, "vcard": "http://www.w3.org/2006/vcard/ns#"}
_LDES = "https://w3id.org/ldes"
_MEDIA_TYPES = "https://www.iana.org/assignments/media-types/application/"


class _Dataset(NamedTuple):
    iri: str
    #: In N-Triples syntax.
    titles: list[str]
    triples: int
    entities: int
    commit: int
    dump: str


def prefixes(view: Catalogue) -> dict[str, str]:
    return view.state.prefixes | _SPACES


class Description:
    def __init__(self, view: Catalogue, settings: Settings) -> None:
        self._view, self._state, self._settings = view, view.state, settings
        self._prefixes = prefixes(view)
        self._lines: list[str] = []

        self._base = view.state.base
        self._document = f"{self._base}.well-known/void"
        self._site, self._publisher, self._contact = (
            f"{self._document}#{part}" for part in ("site", "publisher", "contact")
        )

    def as_ntriples(self) -> str:
        state, base = self._state, self._base
        self._say(self._document, "rdf:type", self._term("void:DatasetDescription"))
        self._say(self._document, "foaf:primaryTopic", f"<{self._site}>")
        self._agents()

        latest, named = max(state.stamps, default=0), sum(state.names.values())
        titles = ['"名稱"@zh-Hant', '"Names"@en']
        of_names = _Dataset(names_graph(base), titles, self._name_triples(), named, latest, "names.nt")
        self._subset(of_names)

        for project in state.projects.values():
            self._project(project)

        triples = of_names.triples + sum(stats["triples"] for stats in state.stats.values())
        records = sum(stats["records"] for stats in state.stats.values())
        self._dataset(_Dataset(self._site, [literal(self._settings.name)], triples, records, latest, "site.nq"))
        self._say(self._site, "rdf:type", self._term("dcat:Catalog"))
        self._say(self._site, "foaf:homepage", f"<{base}>")
        self._say(self._site, "void:uriSpace", literal(f"{base}id/"))
        self._feed()

        return "".join(sorted(self._lines))

    def _feed(self) -> None:
        """The change feed is a distribution of the whole site, which conforms to the LDES specification."""
        iri = feed_iri(self._base)
        distribution = f"{iri}#distribution"
        self._say(self._site, "dcat:distribution", f"<{distribution}>")
        self._say(self._site, "rdfs:seeAlso", f"<{iri}>")
        self._say(iri, "rdf:type", f"<{_LDES}#EventStream>")
        self._say(distribution, "rdf:type", self._term("dcat:Distribution"))
        self._say(distribution, "dcat:accessURL", f"<{iri}>")
        self._say(distribution, "dcterms:conformsTo", f"<{_LDES}/specification>")
        self._licence(distribution)

    def _term(self, name: str) -> str:
        prefix, _, rest = name.partition(":")
        return f"<{self._prefixes[prefix]}{rest}>"

    def _say(self, subject: str, predicate: str, *values: str) -> None:
        self._lines += [f"<{subject}> {self._term(predicate)} {value} .\n" for value in values]

    def _name_triples(self) -> int:
        """A name has a class and a label. Some places have more."""
        places = self._view.names("place", "", self._state.names.get("place", 0))
        of_places = sum(names.describe(self._base, Name("place", label)).count("\n") for label, _ in places)
        of_others = 2 * (sum(self._state.names.values()) - len(places))
        return of_places + of_others + self._view.authorities().count("\n")

    def _agents(self) -> None:
        settings = self._settings
        name = literal(settings.publisher or settings.name)

        self._say(self._publisher, "rdf:type", self._term("foaf:Agent"))
        self._say(self._publisher, "foaf:name", name)
        if settings.publisher_url:
            self._say(self._publisher, "foaf:homepage", f"<{settings.publisher_url}>")

        self._say(self._contact, "rdf:type", self._term("vcard:Kind"))
        self._say(self._contact, "vcard:fn", name)
        self._say(self._contact, "vcard:hasEmail", f"<mailto:{quote(settings.admin_email, safe='@+')}>")

    def _project(self, project: Project) -> None:
        base, name, definition = self._base, project.name, project.definition
        iri, stats = project_iri(base, name), self._state.stats[name]

        titles = [literal(definition.title) + (f"@{definition.language}" if definition.language else "")]
        if definition.title_en != definition.title:
            titles.append(f"{literal(definition.title_en)}@en")
        self._subset(_Dataset(iri, titles, stats["triples"], stats["records"], stats["commit"], f"{name}.nt"))

        descriptions = dict.fromkeys([definition.description, definition.description_en])
        self._say(iri, "dcterms:description", *(literal(text) for text in descriptions if text))
        self._say(iri, "void:uriSpace", literal(f"{base}id/{name}/"))
        self._say(iri, "void:vocabulary", f"<{base}ns/{name}>", f"<{base}ns/core>", f"<{DC}>", f"<{DCTERMS}>")

    def _subset(self, dataset: _Dataset) -> None:
        self._dataset(dataset)
        self._say(dataset.iri, "rdf:type", self._term("dcat:Dataset"))
        self._say(self._site, "void:subset", f"<{dataset.iri}>")
        self._say(self._site, "dcat:dataset", f"<{dataset.iri}>")

    def _dataset(self, dataset: _Dataset) -> None:
        iri, stamps = dataset.iri, self._state.stamps
        self._say(iri, "rdf:type", self._term("void:Dataset"))
        self._say(iri, "dcterms:title", *dataset.titles)
        self._say(iri, "dcterms:publisher", f"<{self._publisher}>")
        self._say(iri, "dcat:contactPoint", f"<{self._contact}>")
        self._licence(iri)

        self._lines += former_iris(iri).splitlines(keepends=True)
        self._say(iri, "void:triples", integer(dataset.triples))
        self._say(iri, "void:entities", integer(dataset.entities))
        if not is_static():
            self._say(iri, "void:sparqlEndpoint", f"<{self._base}sparql>")
        if dataset.commit in stamps:
            self._say(iri, "dcterms:modified", f'"{timestamp(stamps[dataset.commit])}"^^<{XSD}dateTime>')

        self._distribution(dataset)

    def _distribution(self, dataset: _Dataset) -> None:
        url = f"{self._base}dump/{dataset.dump}.gz"
        iri, syntax = f"{url}#distribution", "n-quads" if dataset.dump.endswith(".nq") else "n-triples"
        self._say(dataset.iri, "void:dataDump", f"<{url}>")
        self._say(dataset.iri, "dcat:distribution", f"<{iri}>")

        self._say(iri, "rdf:type", self._term("dcat:Distribution"))
        self._say(iri, "dcat:downloadURL", f"<{url}>")
        self._say(iri, "dcat:mediaType", f"<{_MEDIA_TYPES}{syntax}>")
        self._say(iri, "dcat:compressFormat", f"<{_MEDIA_TYPES}gzip>")
        self._licence(iri)

    def _licence(self, iri: str) -> None:
        """Give the metadata's licence. The records' own licences are for the things that they describe."""
        if self._settings.license:
            self._say(iri, "dcterms:license", f"<{self._settings.license}>")


blueprint = Blueprint("discovery", __name__)
SITEMAP_SIZE = 20_000  # records in a sitemap; the protocol allows 50,000 and 50 MB


def description(view: Catalogue) -> str:
    return Description(view, runtime().settings).as_ntriples()


@blueprint.get("/.well-known/void")
def void() -> Response:
    view = catalogue()
    return send_rdf(description(view), choose(("ttl", "jsonld", "nt")), prefixes(view))


@blueprint.get("/dump/<name>.<any(nt,nq):syntax>.gz")
def dump(name: str, syntax: str) -> Response:
    """Made as it is sent, from one view of the ledger, so it is never stale and never mixed."""
    site = runtime()
    if name not in ("site", "names", *catalogue().state.projects):
        abort(404, Message("records.no-dump"))

    if not site.dumps.acquire(blocking=False):
        return plain(Message("records.dumps-busy"), 503)
    try:
        view = site.open_view()
    except BaseException:
        site.dumps.release()
        raise

    response = Response(_gzipped(view, name, syntax), content_type="application/gzip")
    response.headers["Cache-Control"] = "no-cache"
    response.automatically_set_content_length = False  # it would read the whole dump
    response.set_etag(view.state.token, weak=True)
    response.call_on_close(view.db.close)
    response.call_on_close(site.dumps.release)
    return conditional(response)


def _gzipped(view: Catalogue, name: str, syntax: str) -> Iterator[bytes]:
    base = view.state.base
    # The catalogue knows the graph of names as None.
    wholes: dict[str, list[str | None]] = {"site": [*view.state.projects, None], "names": [None]}

    gzip = zlib.compressobj(4, wbits=31)
    for project in wholes.get(name, [name]):
        graph = project_iri(base, project) if project else names_graph(base)
        for text in view.graph(project):
            statements = in_graph(text.encode(), graph) if syntax == "nq" else text.encode()
            if data := gzip.compress(statements):
                yield data
    yield gzip.flush()


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    view = catalogue()
    parts = math.ceil(view.last_id() / SITEMAP_SIZE)
    if parts < 2:
        return sitemap_part(1)

    locations = [dc_xml.tag("loc", f"{view.state.base}sitemap-{part}.xml") for part in range(1, parts + 1)]
    return _sitemap("sitemapindex", "sitemap", locations)


@blueprint.get("/sitemap-<int(min=1,max=99999):part>.xml")
def sitemap_part(part: int) -> Response:
    view = catalogue()
    base = view.state.base
    items = view.harvest("", (0, math.inf), (part - 1) * SITEMAP_SIZE, SITEMAP_SIZE, headers=True)
    if part > 1 and not items:
        abort(404)

    records = [
        dc_xml.tags(loc=page_url(base, item.project, item.key), lastmod=timestamp(item.stamp))
        for item in items
        if item.live
    ]
    pages = []
    if part == 1:
        pages = [base, *(project_iri(base, name) for name in view.state.projects)]
    elif not records:  # a sitemap may not be empty
        pages = [base]

    return _sitemap("urlset", "url", [dc_xml.tag("loc", url) for url in pages] + records)


def _sitemap(root: str, entry: str, entries: list[str]) -> Response:
    body = "".join(f"<{entry}>{content}</{entry}>\n" for content in entries)
    return send(
        f'{dc_xml.DECLARATION}<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{body}</{root}>\n',
        "application/xml",
    )


@blueprint.get("/robots.txt")
def robots() -> Response:
    base = catalogue().state.base
    closed = "".join(
        f"Disallow: {local(base)}{path}\n" for path in ("sparql?", "search", "count", "questions/", "reconcile")
    )
    return send(f"User-agent: *\n{closed}Sitemap: {base}sitemap.xml\n", "text/plain")
