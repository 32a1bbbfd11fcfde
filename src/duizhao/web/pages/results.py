"""One page of a search, as the request's arguments ask for it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from flask import request

from duizhao.ledger.search.entry import NAME_FACETS
from duizhao.ledger.search.listings import ORDERS
from duizhao.ledger.search.query import FACETS, Matches, Search
from duizhao.web.context import catalogue
from duizhao.web.pages.cards import Card, cards, published_at
from duizhao.web.rendering import here

PAGE = 20
#: The facets in the order of the page, with their headings.
HEADINGS = {
    "picture": "Picture",
    "project": "Project",
    "type": "Type",
    "decade": "Decade",
    "creator": "Creator",
    "subject": "Subject",
    "county": "County or city",
    "place": "Place",
    "language": "Language",
    "licence": "Licence",
}
_MOST_NAMES, _SHOWN = 8, 6


class Choice(NamedTuple):
    """A facet's value, with the link that chooses it or, if it is chosen, lets go of it."""

    facet: str
    value: str
    chosen: bool
    link: str
    records: int = 0


class Facet(NamedTuple):
    name: str
    heading: str
    shown: list[Choice]
    folded: list[Choice]


def page_number() -> int:
    text = request.args.get("page", "")
    return max(1, int(text)) if re.fullmatch("[0-9]{1,8}", text) else 1


def _year(argument: str) -> int | None:
    text = unicodedata.normalize("NFKC", request.args.get(argument, "")).strip()
    return int(text) if re.fullmatch("-?[0-9]{1,6}", text) else None


def _years() -> tuple[int | None, int | None]:
    start, end = _year("from"), _year("to")
    if start is not None and end is not None and start > end:
        return end, start
    return start, end


def _wanted(text: str, label: str) -> Search:
    given = request.args
    names = []
    for facet in NAME_FACETS:
        names += [(facet, value) for value in dict.fromkeys(given.getlist(facet)[:_MOST_NAMES]) if value]

    return Search(
        text=text,
        filters={facet: given[facet] for facet in (*FACETS, "has", "lacks") if given.get(facet)},
        label=label,
        names=names,
        years=_years(),
        part_of=given.get("part_of", ""),
        order=given.get("sort", "") if given.get("sort") in ORDERS else "",
    )


class Results:
    def __init__(self, text: str, label: str = "") -> None:
        """The records that match the text, link to the name with that label, and pass the request's filters."""
        self.wanted = _wanted(text, label)
        self._matches = Matches(catalogue(), self.wanted)
        self.total, self.number = self._matches.total, page_number()
        self.first, self.pages = (self.number - 1) * PAGE, math.ceil(self.total / PAGE)

        #: The words that were looked for.
        self.words = self._matches.text.words
        #: Whether some of them were cut from an unspaced run.
        self.was_cut = self.words != self._matches.text.typed
        self.items = self._matches.page(self.first, PAGE)
        self.cards = cards(self.items, self.words)

    @property
    def as_typed(self) -> str:
        """The query with every word in quotes, so that none is cut."""
        return " ".join(f'"{word.text}"' for word in self._matches.text.typed)

    def single_words(self) -> dict[str, int]:
        """Each of several words → what it finds alone. It shows which of them made a search fail."""
        if len(self.words) < 2:
            return {}
        return {word.text: Matches(catalogue(), Search(f'"{word.text}"')).total for word in self.words[:6]}

    @property
    def whole_title(self) -> str:
        """The title of the record whose parts are wanted."""
        whole = published_at(self.wanted.part_of)
        return Card(whole).record.title if whole else self.wanted.part_of

    @property
    def layout(self) -> str:
        """A grid for looking through pictures; a list, which shows what matched, for a search or for text."""
        chosen = request.args.get("view", "")
        if chosen in ("grid", "list"):
            return chosen
        mostly_pictures = 2 * self._matches.count_with("picture", "yes") > self.total
        return "grid" if mostly_pictures and not self.words else "list"

    @cached_property
    def counts(self) -> dict[str, dict[str, int]]:
        """Facet → value → records. Decades are in their order, and other values commonest first."""
        counted = {facet: self._matches.counts(facet) for facet in FACETS} | self._matches.name_counts()
        return {facet: _ordered(facet, counts) for facet, counts in counted.items()}

    def facets(self) -> Iterator[Facet]:
        """The facets that have something to offer."""
        for name, heading in HEADINGS.items():
            choices = [self._choice(name, value, count) for value, count in self.counts[name].items()]
            narrows = any(choice.chosen or choice.records != self.total for choice in choices)
            if narrows or (choices and name not in ("picture", "project")):
                yield _folded(name, heading, choices)

    def chosen(self) -> list[Choice]:
        return [self._choice(facet, value) for facet, value in (*self.wanted.filters.items(), *self.wanted.names)]

    def _choice(self, facet: str, value: str, records: int = 0) -> Choice:
        """Names add up, so that a second subject narrows the first. Any other choice replaces the last."""
        chosen = self.wanted.filters.get(facet) == value or (facet, value) in self.wanted.names
        values = [label for name_facet, label in self.wanted.names if name_facet == facet and label != value]
        if not chosen:
            values.append(value)
        return Choice(facet, value, chosen, here(page=None, **{facet: values}), records)


def _ordered(facet: str, counts: dict[str, int]) -> dict[str, int]:
    values = sorted(counts, key=int) if facet == "decade" else sorted(counts, key=lambda v: (-counts[v], v))
    return {value: counts[value] for value in values}


def _folded(name: str, heading: str, choices: list[Choice]) -> Facet:
    """A long facet shows what is chosen and what is commonest, and folds the rest away."""
    ranked = sorted(choices, key=lambda choice: (not choice.chosen, -choice.records))
    most = 2 * _SHOWN if name == "decade" else _SHOWN
    shown = set(ranked if len(choices) <= most + 2 else ranked[:most])
    return Facet(name, heading, [c for c in choices if c in shown], [c for c in choices if c not in shown])
