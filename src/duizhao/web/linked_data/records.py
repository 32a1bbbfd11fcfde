"""A record's IRI and its documents."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache

from flask import Blueprint, Response, abort
from werkzeug.http import http_date

from duizhao.formats import dc_xml, rdf
from duizhao.formats.plain_json import PlainRecord
from duizhao.messages import Message
from duizhao.model import to_json
from duizhao.project import Project
from duizhao.rdf.authorities import Authorities
from duizhao.rdf.iris import key_of, page_url
from duizhao.rdf.pictures import pictures_of
from duizhao.site.catalogue import Item, State, timestamp
from duizhao.web.context import catalogue
from duizhao.web.linked_data import signposting
from duizhao.web.linked_data.record_rdf import FORMATS, LINKSET, authorities, prefixes, record_graph, whole_graph
from duizhao.web.pages.record import record_page
from duizhao.web.responses import MEDIA, choose, see_other, send

blueprint = Blueprint("records", __name__)
_SMALL = 8_000  # compressed bytes of a record whose documents may be kept in memory
_http_date = lru_cache(maxsize=64)(http_date)


@blueprint.get("/id/<project>/<key:key>")
def thing(project: str, key: str) -> Response:
    view = catalogue()
    item, base = published(view.item(project, key_of(key))), view.state.base
    return see_other(page_url(base, project, item.key, choose(MEDIA)), signposting.document_header(base, item))


@blueprint.get("/doc/<project>/<key:name>")
def document(project: str, name: str) -> Response:
    view = catalogue()
    key, _, extension = name.rpartition(".")
    found = view.item(project, key_of(key)) if key and (extension in FORMATS or extension == LINKSET) else None
    if found is None:  # there is no extension, or what looked like one is part of a key
        return thing(project, name)

    item, state = published(found), view.state
    if extension == "html":
        return record_page(item, signposting.page_header(state.base, item))
    if extension == LINKSET:
        return send(to_json(signposting.linkset(state.base, item)), signposting.LINKSET_TYPE)

    headers = [
        ("Link", signposting.document_header(state.base, item, extension)),
        ("Last-Modified", _http_date(item.stamp)),
    ]
    return send(_body(state, item, extension), FORMATS[extension], headers=headers)


def published(item: Item | None) -> Item:
    """Return a live item. For any other, answer 404 or 410."""
    if item is None:
        abort(404, Message("records.unknown"))
    if not item.live:
        abort(410, Message("records.withdrawn", time=timestamp(item.stamp)))
    return item


def _body(state: State, item: Item, extension: str) -> bytes:
    if extension == "xml":
        return dc_xml.DECLARATION.encode() + dc_xml.element(item.dc, state.repeated)

    write = _remembered if len(item.packed or b"") < _SMALL else _Document.written
    return write(_Document(state.projects[item.project], authorities(state), extension, item.digest, item.stamp, item))


@dataclass(frozen=True)
class _Document:
    """All that goes into an RDF document. Two that are equal are written alike, so a cached one is never stale."""

    project: Project
    known: Authorities
    extension: str
    digest: bytes
    stamp: int
    item: Item = field(compare=False)

    def written(self) -> bytes:
        base, item = self.project.base, self.item
        graph = whole_graph(base, self.known, item)

        if self.extension == "ttl":
            return rdf.turtle(graph, prefixes(self.project))
        if self.extension == "jsonld":
            return _compactor(self.project).document(graph.decode())
        if self.extension == "json":
            images = [picture.url for picture in pictures_of(base, item.document)]
            return to_json(PlainRecord(record_graph(base, item, graph), item.dc, images).as_json()).encode()
        return graph


_remembered = lru_cache(maxsize=512)(_Document.written)


@lru_cache(maxsize=64)
def _compactor(project: Project) -> rdf.JsonLd:
    return rdf.JsonLd(prefixes(project))
