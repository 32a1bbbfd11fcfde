"""A record's page, with the records around it."""

from __future__ import annotations

from collections.abc import Iterator

from flask import Response

from duizhao.ledger.search import query
from duizhao.site.catalogue import Item
from duizhao.web.context import catalogue
from duizhao.web.linked_data.name_documents import other_spellings
from duizhao.web.pages.cards import Card, cards, published_at
from duizhao.web.pages.record_view import RecordView
from duizhao.web.pages.statements import Statements
from duizhao.web.rendering import page

_PARTS, _RELATED, _ANCESTORS = 20, 5, 12


def record_page(item: Item, link: str) -> Response:
    view = catalogue()
    record = RecordView(view.state.projects[item.project], item)
    wholes = list(_wholes(record))
    parts = query.parts(view, record.iri, _PARTS)
    related = query.related(view, item, _RELATED, other_than=[shown.id for shown in (*wholes, *parts.items)])
    return page(
        "record.html",
        link=link,
        record=record,
        project=record.project,
        statements=Statements(record, other_spellings),
        wholes=cards(wholes),
        ancestors=_ancestors(record),
        children=cards(parts.items),
        part_count=parts.total,
        related=cards(related),
    )


def _wholes(record: RecordView) -> Iterator[Item]:
    return filter(None, map(published_at, record.wholes))


def _ancestors(record: RecordView) -> list[Card]:
    """From the top down to the record's parent. A catalogue may have records that are parts of each other."""
    chain: list[Card] = []
    seen = {record.iri}
    while len(chain) < _ANCESTORS and (whole := next(_wholes(record), None)):
        card = Card(whole)
        record = card.record
        if record.iri in seen:
            break
        seen.add(record.iri)
        chain.insert(0, card)
    return chain
