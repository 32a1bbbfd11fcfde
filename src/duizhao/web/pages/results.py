"""One page of a search, as the request asks for it, with each record as a card that marks what matched."""

from __future__ import annotations

import heapq
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote

from flask import request
from markupsafe import Markup, escape

from duizhao.ledger.search.query import FACETS, Matches, Search, listings_of
from duizhao.rdf.iris import key_of, page_url
from duizhao.site.catalogue import Item
from duizhao.values.search_words import Word, spans
from duizhao.web.context import catalogue
from duizhao.web.pages import maps
from duizhao.web.pages.filters import here_with, wanted_search
from duizhao.web.pages.record_view import RecordView
from duizhao.web.rendering import HEADINGS, Words, here

_SNIPPET, _SHORT_DATE = 110, 10


class Card:
    def __init__(self, item: Item, words: Sequence[Word] = ()) -> None:
        state = catalogue().state
        self.record = RecordView(state.projects[item.project], item)
        self.url = page_url(state.base, item.project, item.key)
        self._words = tuple(words)

    @cached_property
    def thumbnail(self) -> str:
        return self.record.pictures[0].thumbnail if self.record.pictures else ""

    @cached_property
    def initial(self) -> str:
        """Stands in for a picture."""
        return next((character for character in self.record.title if character.isalnum()), "")

    @property
    def date(self) -> str:
        """As the record gives it, unless that is long."""
        date = self.record.typed_date if self.record.has_own_layout else self.record.date
        return date if len(date) <= _SHORT_DATE else self.record.years

    @property
    def title(self) -> Markup:
        return _marked(self.record.title, spans(self.record.title, self._words))

    @cached_property
    def snippet(self) -> Markup:
        """The first value that matches, cut to the match; failing that, the start of the description."""
        text, found = self._matching_value()
        start = 0
        if found:
            first_start, first_end = found[0]
            if first_end > _SNIPPET:
                start = max(0, first_start - _SNIPPET // 3)
        end = start + _SNIPPET

        inside = [(left - start, min(right, end) - start) for left, right in found if left < end]
        before, after = "…" if start else "", "…" if end < len(text) else ""
        return before + _marked(text[start:end], inside) + after

    def _matching_value(self) -> tuple[str, list[tuple[int, int]]]:
        if self._words:
            for value in self._values():
                if found := spans(value, self._words):
                    return value, found
        return self.record.description, []

    def _values(self) -> Iterator[str]:
        record = self.record
        yield from record.dc.get("description", [])
        for element, values in record.dc.items():
            if element not in ("title", "description"):
                yield from values
        for _, values in record.filled:
            yield from (value for value in values if value not in record.title)


def cards(items: Iterable[Item], words: Sequence[Word] = ()) -> list[Card]:
    return [Card(item, words) for item in items]


def published_at(iri: str) -> Item | None:
    """Return the record with this IRI, if it is public."""
    view = catalogue()
    project, _, segment = iri.removeprefix(f"{view.state.base}id/").partition("/")
    item = view.item(project, key_of(unquote(segment)))
    return item if item and item.live else None


def _marked(text: str, found: list[tuple[int, int]]) -> Markup:
    pieces, done = [], 0
    for start, end in found:
        start = max(start, done)
        pieces.append(f"{escape(text[done:start])}<mark>{escape(text[start:end])}</mark>")
        done = end
    return Markup("".join([*pieces, escape(text[done:])]))


PAGE = 20
_SHOWN = 6
#: How many of a field's commonest values are offered as a facet.
_FIELD_VALUES = 30


class Choice(NamedTuple):
    """A facet's value, with the link that chooses it or, if it is chosen, lets go of it."""

    facet: str
    value: str
    chosen: bool
    link: str
    records: int = 0


class Facet(NamedTuple):
    name: str
    shown: list[Choice]
    folded: list[Choice]


def page_number() -> int:
    text = request.args.get("page", "")
    return max(1, int(text)) if re.fullmatch("[0-9]{1,8}", text) else 1


class Results:
    def __init__(self, label: str = "") -> None:
        """Find the records that pass the request's filters and, if a `label` is given, link to that name."""
        self.wanted = wanted_search(label)
        self.matches = Matches(catalogue(), self.wanted)
        self.total, self.number = self.matches.total, page_number()
        self.first, self.pages = (self.number - 1) * PAGE, math.ceil(self.total / PAGE)

        #: The words that were looked for.
        self.words = self.matches.text.words
        #: Whether some of them were cut from an unspaced run.
        self.was_cut = self.words != self.matches.text.typed
        self.items = self.matches.page(self.first, PAGE)
        self.cards = cards(self.items, self.words)

    @property
    def as_typed(self) -> str:
        """The query with every word in quotes, so that none is cut."""
        return " ".join(f'"{word.text}"' for word in self.matches.text.typed)

    def single_words(self) -> dict[str, int]:
        """Return each of several words → what it finds alone. It shows which of them made a search fail."""
        if len(self.words) < 2:
            return {}
        return {word.text: Matches(catalogue(), Search(f'"{word.text}"')).total for word in self.words[:6]}

    @property
    def located(self) -> int:
        """How many of the records have a point."""
        return self.matches.count_with("located", "yes")

    def map(self, words: Words) -> tuple[maps.Map, int, str]:
        """Return the map of the records' points, how many lie outside it, and the link to a map that has them all."""
        view, wanted = catalogue(), self.wanted
        points = listings_of(view).column(view.db, "point").counts(self.matches.records)
        around = maps.box_around(map(maps.coordinates, points))
        box = wanted.within or maps.box_of_counties(value for facet, value in wanted.conditions if facet == "county")
        if not any(map(box.holds, points)):
            box = around
        drawn, outside = maps.of_points(box, points, lambda cell: here(page=None, within=str(cell)), words)
        return drawn, outside, here(page=None, within=str(around))

    @property
    def layout(self) -> str:
        """A grid for looking through pictures; a list, which shows what matched, for a search or for text."""
        chosen = request.args.get("view", "")
        if chosen in ("grid", "list") or (chosen == "map" and self.located):
            return chosen
        mostly_pictures = 2 * self.matches.count_with("picture", "yes") > self.total
        return "grid" if mostly_pictures and not self.words else "list"

    @cached_property
    def counts(self) -> dict[str, dict[str, int]]:
        """Facet → value → records. Decades are in their order, and other values commonest first."""
        counted = {facet: self.matches.counts(facet) for facet in FACETS} | self.matches.name_counts()
        found = {facet: _ordered(facet, counts) for facet, counts in counted.items()}
        for name, field in listings_of(catalogue()).fields.items():
            if field.field.facet:
                commonest = heapq.nsmallest(_FIELD_VALUES, self.matches.counts(name).items(), key=_commonest_first)
                found[name] = dict(commonest)
        return found

    def facets(self) -> Iterator[Facet]:
        """Yield the facets that have something to offer. The archives' own come after the project."""
        first, own = ["picture", "project"], [name for name in self.counts if name not in HEADINGS]
        for name in dict.fromkeys([*first, *own, *HEADINGS]):
            if name == "township" and not {"county", "township"} & dict(self.wanted.conditions).keys():
                continue
            choices = [choice(self.wanted, name, value, count) for value, count in self.counts[name].items()]
            narrows = any(offer.chosen or offer.records != self.total for offer in choices)
            if narrows or (choices and name not in first):
                yield _folded(name, choices)


def chosen_filters(wanted: Search) -> list[Choice]:
    return [choice(wanted, facet, value) for facet, value in wanted.conditions]


def choice(wanted: Search, facet: str, value: str, records: int = 0) -> Choice:
    """Names add up, so that a second subject narrows the first. Any other choice replaces the last."""
    chosen = (facet, value) in wanted.conditions
    values = [other for other_facet, other in wanted.required if other_facet == facet and other != value]
    if not chosen:
        values.append(value)
    return Choice(facet, value, chosen, here_with(facet, values), records)


def whole_title(iri: str) -> str:
    """Return the title of the record whose parts are wanted."""
    whole = published_at(iri)
    return Card(whole).record.title if whole else iri


def _commonest_first(counted: tuple[str, int]) -> tuple[int, str]:
    return -counted[1], counted[0]


def _ordered(facet: str, counts: dict[str, int]) -> dict[str, int]:
    if facet == "decade":
        return {value: counts[value] for value in sorted(counts, key=int)}
    return dict(sorted(counts.items(), key=_commonest_first))


def _folded(name: str, choices: list[Choice]) -> Facet:
    """A long facet shows what is chosen and what is commonest, and folds the rest away."""
    ranked = sorted(choices, key=lambda choice: (not choice.chosen, -choice.records))
    most = 2 * _SHOWN if name == "decade" else _SHOWN
    shown = set(ranked if len(choices) <= most + 2 else ranked[:most])
    return Facet(name, [c for c in choices if c in shown], [c for c in choices if c not in shown])
