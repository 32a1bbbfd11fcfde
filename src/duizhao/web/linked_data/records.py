"""A record's IRI and its documents."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache

from flask import Blueprint, Response, abort
from werkzeug.http import http_date

from duizhao.formats.record import PublicRecord
from duizhao.formats.registry import DOCUMENTS, ENDINGS
from duizhao.messages import Message
from duizhao.model import to_json
from duizhao.rdf.iris import key_of, page_url
from duizhao.site.catalogue import Item, timestamp
from duizhao.site.export import public_record
from duizhao.web.context import catalogue, runtime
from duizhao.web.linked_data import signposting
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
    found = view.item(project, key_of(key)) if key and extension in ENDINGS else None
    if found is None:  # there is no extension, or what looked like one is part of a key
        return thing(project, name)

    item, state = published(found), view.state
    if extension == "html":
        return record_page(item, signposting.page_header(state.base, item))
    if extension == signposting.LINKSET:
        return send(to_json(signposting.linkset(state.base, item)), signposting.LINKSET_TYPE)

    headers = [
        ("Link", signposting.document_header(state.base, item, extension)),
        ("Last-Modified", _http_date(item.stamp)),
    ]
    record = public_record(state, item, runtime().settings.former_urls)
    write = _remembered if len(item.packed or b"") < _SMALL else _Document.written
    body = write(_Document(extension, item.digest, (record.project, *record[2:]), record))
    return send(body, DOCUMENTS[extension].media_type, headers=headers)


def published(item: Item | None) -> Item:
    """Return a live item. For any other, answer 404 or 410."""
    if item is None:
        abort(404, Message("records.unknown"))
    if not item.live:
        abort(410, Message("records.withdrawn", time=timestamp(item.stamp)))
    return item


@dataclass(frozen=True)
class _Document:
    """All that goes into a document. Two that are equal are written alike, so a cached one is never stale."""

    extension: str
    #: Of the record's content. `rest` is everything else in the record.
    digest: bytes
    rest: tuple[object, ...]
    record: PublicRecord = field(compare=False)

    def written(self) -> bytes:
        write = DOCUMENTS[self.extension].record
        assert write
        return write(self.record)


_remembered = lru_cache(maxsize=512)(_Document.written)
