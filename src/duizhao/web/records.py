"""A record's IRI and its documents."""

from __future__ import annotations

from functools import lru_cache

from flask import Blueprint, Response, abort

from duizhao.formats import dc_xml, rdf
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.iris import key_of, page_url, record_iri
from duizhao.site.catalogue import Catalogue, Item, timestamp
from duizhao.site.graph import unpack
from duizhao.web.context import catalogue
from duizhao.web.record_view import RecordView
from duizhao.web.rendering import page
from duizhao.web.responses import MEDIA, choose, see_other, send

blueprint = Blueprint("records", __name__)
_SMALL = 16_000  # compressed bytes of a record whose documents may be kept in memory


def _published(view: Catalogue, project: str, key: str) -> Item:
    item = view.item(project, key_of(key))
    if item is None:
        abort(404, "No such record is published here.")
    if not item.live:
        abort(410, f"This record was withdrawn at {timestamp(item.stamp)}.")
    return item


def _links(base: str, item: Item, current: str = "") -> str:
    stem = page_url(base, item.project, item.key, "")
    others = [
        f'<{stem}{extension}>; rel="alternate"; type="{media}"'
        for extension, media in MEDIA.items()
        if extension != current
    ]
    about = [f'<{record_iri(base, item.project, item.key)}>; rel="describes"'] if current else []
    return ", ".join(others + about)


@lru_cache(maxsize=64)
def _compactor(project: Project) -> rdf.JsonLd:
    return rdf.JsonLd(project.prefixes)


def _graph(project: Project, packed: bytes, extension: str) -> bytes:
    document = names.with_labels(project.base, unpack(packed))
    if extension == "jsonld":
        return _compactor(project).document(document.decode())
    return rdf.turtle(document, project.prefixes) if extension == "ttl" else document


#: Keyed by the content itself, so it is never stale.
_remembered = lru_cache(maxsize=1024)(_graph)


@blueprint.get("/id/<project>/<key:key>")
def thing(project: str, key: str) -> Response:
    view = catalogue()
    item, base = _published(view, project, key), view.state.base
    return see_other(page_url(base, project, item.key, choose(MEDIA)), _links(base, item))


@blueprint.get("/doc/<project>/<key:name>")
def document(project: str, name: str) -> Response:
    key, _, extension = name.rpartition(".")
    if extension not in MEDIA or not key:
        return thing(project, name)
    view = catalogue()
    item, state = _published(view, project, key), view.state
    rules, link = state.projects[project], _links(state.base, item, extension)
    if extension == "html":
        return page("record.html", link=link, item=item, project=rules, record=RecordView(rules, item))
    if extension == "xml":
        body = dc_xml.DECLARATION.encode() + dc_xml.element(item.dc, state.repeated)
    else:
        body = (_remembered if len(item.rdf) < _SMALL else _graph)(rules, item.rdf, extension)
    return send(body, MEDIA[extension], f"{item.digest.hex()}-{rules.definition.prefix}-{extension}", [("Link", link)])
