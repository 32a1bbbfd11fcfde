"""The search page and its JSON."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from flask import Blueprint, Response, request
from markupsafe import Markup, escape

from duizhao.ledger.search import FACETS, Search, search
from duizhao.model import to_json
from duizhao.rdf.iris import page_url
from duizhao.values.folding import phrases, spans
from duizhao.web.context import catalogue
from duizhao.web.negotiation import negotiate
from duizhao.web.record_view import RecordView
from duizhao.web.rendering import page
from duizhao.web.responses import send

blueprint = Blueprint("search", __name__)
PAGE = 20
_SNIPPET = 110


class Hit(NamedTuple):
    record: RecordView
    title: Markup
    snippet: Markup


def page_number() -> int:
    text = request.args.get("page", "")
    return max(1, int(text)) if re.fullmatch("[0-9]{1,8}", text) else 1


class Results:
    """One page of a search, with the request's filters."""

    def __init__(self, text: str, label: str = "") -> None:
        self.text, self.number = text, page_number()
        self.filters = {name: request.args[name] for name in FACETS if request.args.get(name)}
        self.first = (self.number - 1) * PAGE
        self.total, self._items, counts = search(catalogue(), Search(text, self.filters, label), self.first, PAGE)
        self.pages = -(-self.total // PAGE)
        self.facets = {
            n: sorted(c.items(), key=lambda pair: (n != "decade" and -pair[1], pair[0])) for n, c in counts.items()
        }
        self._phrases = phrases(text)

    def __iter__(self) -> Iterator[Hit]:
        for item in self._items:
            record = RecordView(catalogue().state.projects[item.project], item)
            yield Hit(record, _marked(record.title, spans(record.title, self._phrases)), self._snippet(record))

    def _snippet(self, record: RecordView) -> Markup:
        """The first value that matches, cut to the match; failing that, the start of the description."""

        def candidates() -> Iterator[str]:
            yield from record.dc.get("description", [])
            yield from (value for element, values in record.dc.items() if element != "title" for value in values)
            yield from (value for _, values in record.fields() for value in values if value not in record.title)

        text = next(iter(record.dc.get("description", [])), "")
        found: list[tuple[int, int]] = []
        for candidate in candidates() if self._phrases else ():
            if found := spans(candidate, self._phrases):
                text = candidate
                break
        start = max(0, found[0][0] - _SNIPPET // 3) if found and found[0][1] > _SNIPPET else 0
        end = start + _SNIPPET
        inside = [(a - start, min(b, end) - start) for a, b in found if a < end]
        return "…" * (start > 0) + _marked(text[start:end], inside) + "…" * (end < len(text))


def _marked(text: str, found: list[tuple[int, int]]) -> Markup:
    pieces, done = [], 0
    for start, end in found:
        start = max(start, done)
        pieces += [escape(text[done:start]), Markup("<mark>{}</mark>").format(text[start:end])]
        done = end
    return Markup().join([*pieces, text[done:]])


@blueprint.get("/search")
def find() -> Response:
    results = Results(request.args.get("q", ""))
    if negotiate(request.headers.get("Accept"), {"text/html": "html", "application/json": "json"}) != "json":
        return page("search.html", results=results)
    base = catalogue().state.base
    found = [
        {
            "project": r.item.project,
            "key": r.item.key,
            "iri": r.iri,
            "url": page_url(base, r.item.project, r.item.key),
            "title": r.title,
            "snippet_html": snippet,
        }
        for r, _, snippet in results
    ]
    facets = {name: dict(counts) for name, counts in results.facets.items()}
    body = {"total": results.total, "page": results.number, "pages": results.pages, "results": found, "facets": facets}
    return send(to_json(body), "application/json", headers=[("Vary", "Accept")])
