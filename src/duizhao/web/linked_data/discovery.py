"""How machines find what is here: VoID and DCAT, dumps, the sitemap and robots.txt."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator

from flask import Blueprint, Response, abort

from duizhao.formats import dc_xml
from duizhao.formats.rdf import nquads
from duizhao.messages import Message
from duizhao.rdf.iris import names_graph, page_url, project_iri
from duizhao.site.catalogue import Catalogue, timestamp
from duizhao.web.context import catalogue, runtime
from duizhao.web.errors import plain
from duizhao.web.linked_data.void import Description
from duizhao.web.linked_data.void import prefixes as prefixes
from duizhao.web.responses import choose, conditional, local, send, send_rdf

blueprint = Blueprint("discovery", __name__)
_SITEMAP = 20_000  # records in a sitemap; the protocol allows 50,000 and 50 MB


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
            statements = nquads(text.encode(), graph) if syntax == "nq" else text.encode()
            if data := gzip.compress(statements):
                yield data
    yield gzip.flush()


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    view = catalogue()
    parts = math.ceil(view.last_id() / _SITEMAP)
    if parts < 2:
        return sitemap_part(1)

    locations = [dc_xml.tag("loc", f"{view.state.base}sitemap-{part}.xml") for part in range(1, parts + 1)]
    return _sitemap("sitemapindex", "sitemap", locations)


@blueprint.get("/sitemap-<int(min=1,max=99999):part>.xml")
def sitemap_part(part: int) -> Response:
    view = catalogue()
    base = view.state.base
    items = view.harvest("", (0, math.inf), (part - 1) * _SITEMAP, _SITEMAP, headers=True)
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
    closed = "".join(f"Disallow: {local(base)}{path}\n" for path in ("sparql?", "search", "reconcile"))
    return send(f"User-agent: *\n{closed}Sitemap: {base}sitemap.xml\n", "text/plain")
