"""Names, places, series and subject terms: their IRIs, their pages, and an index that can be searched."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from flask import Blueprint, Response, abort, request

from duizhao.messages import Message
from duizhao.rdf.iris import web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.site.catalogue import State
from duizhao.values.folding import BREAK, tokens
from duizhao.web.context import catalogue
from duizhao.web.linked_data.name_documents import authority_links, index_rdf, moved, name_rdf, other_spellings
from duizhao.web.pages.results import Results, page_number
from duizhao.web.rendering import page
from duizhao.web.responses import RDF_AND_HTML, choose, see_other

PAGE = 300


class Entry(NamedTuple):
    label: str
    records: int


def _letters(text: str) -> str:
    """Folded, with no spaces or marks."""
    return "".join(token for token in tokens(text) if token != BREAK)


@lru_cache(maxsize=len(KINDS))
def _entries(state: State, kind: str) -> list[Entry]:
    """Return every name of a kind, by label. `state` must be the request's own."""
    return list(map(Entry._make, catalogue().names(kind, "", state.names.get(kind, 0))))


@lru_cache(maxsize=len(KINDS))
def _spelt(state: State, kind: str) -> dict[str, str]:
    """Return each label → the letters of all its spellings."""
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
        found=entries[(number - 1) * PAGE : number * PAGE],
        number=number,
        pages=math.ceil(len(entries) / PAGE),
    )


blueprint = Blueprint("names", __name__)
_KIND = f"<any({','.join(KINDS)}):kind>"


def _known(kind: str, label: str) -> Name:
    if kind not in catalogue().kinds_of(label):
        abort(404, Message("web.no-name"))
    return Name(kind, label)


@blueprint.get(f"/{_KIND}/<key:label>")
def thing(kind: str, label: str) -> Response:
    if answer := moved(kind, label):
        return answer
    return see_other(f"{_known(kind, label).iri(catalogue().state.base + 'about/')}.{choose(RDF_AND_HTML)}")


@blueprint.get(f"/about/{_KIND}/<key:file>")
def document(kind: str, file: str) -> Response:
    label, _, extension = file.rpartition(".")
    if extension not in RDF_AND_HTML:
        abort(404, Message("web.no-name"))
    if answer := moved(kind, label, extension):
        return answer

    name = _known(kind, label)
    if extension != "html":
        return name_rdf(name, extension)

    results = Results(label)
    authorities = [link for iri in authority_links(name, results.items) if (link := web_link(iri))]
    return page("name.html", name=name, results=results, authorities=authorities, spellings=other_spellings(name))


@blueprint.get("/names")
def index() -> Response:
    extension = choose(("html", "ttl", "jsonld", "nt"))
    return index_page() if extension == "html" else index_rdf(extension)
