"""Reading a search from a request's arguments, and writing it back. /search, /count and names' pages share these."""

from __future__ import annotations

import re
import unicodedata
from urllib.parse import quote_plus, urlencode

from flask import abort, g, request

from duizhao.errors import nearest
from duizhao.ledger.search.entry import NAME_FACETS
from duizhao.ledger.search.fields import find_field
from duizhao.ledger.search.listings import ORDERS, Box
from duizhao.ledger.search.query import FACETS, Search, listings_of
from duizhao.messages import Message
from duizhao.web.context import catalogue
from duizhao.web.rendering import HEADINGS

_FILTERS = (*FACETS, *NAME_FACETS, "has", "lacks", "without")
_FIELD = re.compile(r"[A-Za-z][\w-]*:.+")
_MOST_CONDITIONS = 40
_DEGREES = r"-?[0-9]{1,3}(?:\.[0-9]{1,7})?"


def dimension(name: str) -> str:
    """Return the proper name of a facet or a public field, or answer 400. A private field is as unknown as any."""
    name = "licence" if name == "license" else name
    if name in HEADINGS:
        return name
    if field := find_field(catalogue().state.projects, name):
        return field.name
    owner, colon, term = name[:80].rpartition(":")
    fields = [known.partition(":") for known in listings_of(catalogue()).fields]
    hint = nearest(term, [known for project, _, known in fields if project == owner] if colon else HEADINGS)
    abort(400, Message("counting.unknown", name=name[:80], hint=hint, known=list(HEADINGS)))


def _facet_of(argument: str) -> str:
    """Return the facet or field that an argument filters by, or nothing if it is no such filter."""
    if argument in _FILTERS:
        return argument
    return dimension(argument) if _FIELD.fullmatch(argument) else ""


def wanted_search(label: str = "") -> Search:
    """Return the search that the request asks for. With a `label`, it is among the records that link to that name."""
    chosen: dict[str, list[str]] = {}
    for argument, value in request.args.items(multi=True):
        if value and (facet := _facet_of(argument)):
            value = dimension(value) if facet == "without" else value
            chosen[facet] = list(dict.fromkeys([*chosen.get(facet, ()), value]))
    if sum(map(len, chosen.values())) > _MOST_CONDITIONS:
        abort(400, Message("counting.too-many-filters", limit=_MOST_CONDITIONS))

    alone = {facet: values[0] for facet, values in chosen.items() if len(values) == 1 and facet not in NAME_FACETS}
    return Search(
        text="" if label else request.args.get("q", ""),
        filters=alone,
        label=label or request.args.get("name", ""),
        required=[(facet, value) for facet, values in chosen.items() if facet not in alone for value in values],
        years=_years(),
        part_of=request.args.get("part_of", ""),
        order=request.args["sort"] if request.args.get("sort") in ORDERS else "",
        within=_box(),
    )


def _year(argument: str) -> int | None:
    text = unicodedata.normalize("NFKC", request.args.get(argument, "")).strip()
    return int(text) if re.fullmatch("-?[0-9]{1,6}", text) else None


def _years() -> tuple[int | None, int | None]:
    start, end = _year("from"), _year("to")
    if start is not None and end is not None and start > end:
        return end, start
    return start, end


def _box() -> Box | None:
    text = request.args.get("within", "").replace(" ", "")
    if not text:
        return None
    if not re.fullmatch(",".join([_DEGREES] * 4), text):
        abort(400, Message("counting.bad-box"))
    south, west, north, east = map(float, text.split(","))
    return Box(min(south, north), min(west, east), max(south, north), max(west, east))


def arguments_of(wanted: Search) -> list[tuple[str, str]]:
    """Return the arguments that ask for a search, without its order."""
    start, end = wanted.years
    others = {"name": wanted.label, "from": start, "to": end, "part_of": wanted.part_of, "within": wanted.within}
    pairs = [("q", wanted.text), *wanted.conditions, *others.items()]
    return [(name, str(value)) for name, value in pairs if value not in (None, "")]


def query_string(wanted: Search, *more: tuple[str, str]) -> str:
    """Return `?` and the arguments of a search with some more, or nothing if there are none."""
    arguments = urlencode(list(dict.fromkeys([*arguments_of(wanted), *more])), safe=":,")
    return f"?{arguments}" if arguments else ""


def here_with(facet: str, values: list[str]) -> str:
    """Return this page's query string with other values for a filter, however the request spelt its name."""
    if "kept_arguments" not in g:
        given = [(name, value) for name, value in request.args.items(multi=True) if value and name != "page"]
        g.kept_arguments = [(_facet_of(name), urlencode({name: value})) for name, value in given]
    kept = [argument for filtered, argument in g.kept_arguments if filtered != facet]
    return "?" + "&".join([*kept, *(f"{quote_plus(facet)}={quote_plus(value)}" for value in values)])
