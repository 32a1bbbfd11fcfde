"""Mapping the columns whose headers say nothing that is known, by what their values are."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from duizhao.draft.guess import value_checks
from duizhao.draft.guess.headers import is_about_something_else
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.messages import Message
from duizhao.values.agents import agents_in, without_codes
from duizhao.values.dates import read_date
from duizhao.values.lexicon import word_lists
from duizhao.values.places import areas_in
from duizhao.values.splitting import any_list

#: How much of a column must be of a kind, and how many of the records must have a value in it.
_MOST, _ENOUGH = 0.7, 0.1
_SHORT = 40  # characters; a longer text only mentions a place or a date


class Kind(NamedTuple):
    """A kind of value that shows which element its column is for."""

    #: Its name in the catalogue of messages, and for some in the `[values]` of the lexicon's headers.toml.
    name: str
    element: str
    test: Callable[[str], object]
    #: Whether it feeds an element that another column feeds already.
    adds: bool = False


def _matching(name: str) -> Callable[[str], object]:
    pattern = re.compile(word_lists("headers")["values"][name], re.IGNORECASE)
    return lambda value: all(map(pattern.fullmatch, any_list(value)))


def _is_date(value: str) -> bool:
    """A number is more often a count or an accession number than a date, unless it is a recent year."""
    if value.replace(".", "", 1).isdecimal():
        return len(value) == 4 and value[:2] in ("18", "19", "20")
    return len(value) <= _SHORT and bool(value_checks.is_day(value) or read_date(value))


def _is_place(value: str) -> bool:
    return len(value) <= _SHORT and bool(areas_in(value)) and not _matching("institutions")(value)


def _is_credit(value: str) -> bool:
    plain = without_codes(value)
    return len(value) <= 200 and any(agent.role for agent in agents_in(plain, any_list(plain)))


def _kinds() -> list[Kind]:
    return [
        Kind("licences", "rights", value_checks.names_licence, adds=True),
        Kind("languages", "language", _matching("languages")),
        Kind("dates", "date", _is_date),
        Kind("institutions", "publisher", _matching("institutions")),
        Kind("places", "coverage", _is_place, adds=True),
        Kind("credits", "creator", _is_credit),
        Kind("measures", "format", _matching("measures"), adds=True),
        Kind("kinds", "type", value_checks.is_known_kind),
        Kind("prose", "description", lambda value: len(value) > 60 and re.search("[。，]|[a-z][.,] ", value)),
    ]


def kinds_of(column: ColumnProfile) -> list[Kind]:
    """Return the kinds of value that most of a column's cells are."""
    return [kind for kind in _kinds() if column.share(kind.test) > _MOST]


def draft_by_values(sketch: Sketch, open_elements: list[str]) -> None:
    """Feed elements from the free columns that hold one kind of value. Each such guess is shown as doubtful."""
    for column in sorted(sketch.unused(), key=sketch.fill, reverse=True):
        if sketch.fill(column) < _ENOUGH or column.in_list or column.table or value_checks.holds_timestamps(column):
            continue
        for kind in kinds_of(column)[:1]:
            if kind.element in open_elements and _is_wanted(sketch, column, kind):
                planned = sketch.planned[column]
                sketch.plan.feed(kind.element, planned)
                planned.doubt = Message("drafts.doubt-kind", kind=Message(f"drafts.kind-{kind.name}"))


def _is_wanted(sketch: Sketch, column: ColumnProfile, kind: Kind) -> bool:
    entry = "holder" if kind.name == "institutions" else kind.element
    if is_about_something_else(column, entry, sketch.headings(column)) or sketch.ranked("identifier", [column]):
        return False
    feeding = sketch.feeding(kind.element)
    if any(sketch.repeats(column, other) for other in feeding):
        return False
    if kind.adds:  # but not where a named column says the same for most records
        return not any(sketch.fill(other) > 0.8 and other.share(kind.test) > 0.5 for other in feeding)
    return not feeding
