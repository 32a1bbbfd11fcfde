"""The index of names, places, series and subjects, which can be searched."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from flask import Response, abort, request

from duizhao.rdf.names import KINDS, Name
from duizhao.site.catalogue import State
from duizhao.values.folding import BREAK, tokens
from duizhao.web.context import catalogue
from duizhao.web.linked_data.name_documents import other_spellings
from duizhao.web.pages.results import page_number
from duizhao.web.rendering import page

_PAGE = 300


class Entry(NamedTuple):
    label: str
    records: int


def _letters(text: str) -> str:
    """Folded, with no spaces or marks."""
    return "".join(token for token in tokens(text) if token != BREAK)


@lru_cache(maxsize=len(KINDS))
def _entries(state: State, kind: str) -> list[Entry]:
    """Every name of a kind, by label. `state` must be the request's own."""
    return list(map(Entry._make, catalogue().names(kind, "", state.names.get(kind, 0))))


@lru_cache(maxsize=len(KINDS))
def _spelt(state: State, kind: str) -> dict[str, str]:
    """Each label → the letters of all its spellings."""
    found = {}
    for label, _ in _entries(state, kind):
        found[label] = BREAK.join(map(_letters, [label, *other_spellings(Name(kind, label))]))
    return found


def _matching(kind: str, text: str) -> list[Entry]:
    state = catalogue().state
    entries = _entries(state, kind)
    for word in text.split()[:10]:
        wanted, spelt = _letters(word), _spelt(state, kind)
        entries = [entry for entry in entries if wanted in spelt[entry.label]]
    return entries


def index_page() -> Response:
    text = request.args.get("q", "").strip()
    counts = {kind: catalogue().state.names.get(kind, 0) for kind in KINDS}
    if text:
        counts = {kind: len(_matching(kind, text)) for kind in KINDS}

    kind = request.args.get("kind") or next((kind for kind, count in counts.items() if count), "name")
    if kind not in KINDS:
        abort(404)

    start = request.args.get("from", "")
    entries = [entry for entry in _matching(kind, text) if entry.label >= start]
    order = "records" if request.args.get("sort") == "records" else ""
    if order:
        entries.sort(key=lambda entry: -entry.records)

    number = page_number()
    return page(
        "names.html",
        text=text,
        kind=kind,
        counts=counts,
        order=order,
        found=entries[(number - 1) * _PAGE : number * _PAGE],
        number=number,
        pages=math.ceil(len(entries) / _PAGE),
    )
