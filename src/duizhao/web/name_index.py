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
from duizhao.web.name_documents import other_spellings
from duizhao.web.rendering import page
from duizhao.web.results import page_number

_PAGE = 300


class Entry(NamedTuple):
    label: str
    records: int
    #: What is searched: all its spellings, folded, with no spaces or marks.
    letters: str


def _letters(text: str) -> str:
    return "".join(token for token in tokens(text) if token != BREAK)


@lru_cache(maxsize=len(KINDS))
def _entries(state: State, kind: str) -> list[Entry]:
    """Every name of a kind, by label. `state` is the request's, and here only to key the cache."""
    entries = []
    for label, records in catalogue().names(kind, "", state.names.get(kind, 0)):
        spellings = [label, *other_spellings(Name(kind, label))]
        entries.append(Entry(label, records, BREAK.join(map(_letters, spellings))))
    return entries


def _matching(kind: str, text: str) -> list[Entry]:
    entries = _entries(catalogue().state, kind)
    for word in text.split()[:10]:
        wanted = _letters(word)
        entries = [entry for entry in entries if wanted in entry.letters]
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
