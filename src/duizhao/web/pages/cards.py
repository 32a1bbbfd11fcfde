"""A record as one entry of a list or grid, with what a search matched marked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from urllib.parse import unquote

from markupsafe import Markup, escape

from duizhao.rdf.iris import key_of, page_url
from duizhao.site.catalogue import Item
from duizhao.values.search_words import Word, spans
from duizhao.web.context import catalogue
from duizhao.web.pages.record_view import RecordView

_SNIPPET, _SHORT_DATE = 110, 10


class Card:
    def __init__(self, item: Item, words: Sequence[Word] = ()) -> None:
        state = catalogue().state
        self.record = RecordView(state.projects[item.project], item)
        self.url = page_url(state.base, item.project, item.key)
        self._words = tuple(words)

    @property
    def thumbnail(self) -> str:
        return self.record.pictures[0].thumbnail if self.record.pictures else ""

    @property
    def initial(self) -> str:
        """Stands in for a picture."""
        return next((character for character in self.record.title if character.isalnum()), "")

    @property
    def date(self) -> str:
        """As the record gives it, unless that is long."""
        return self.record.date if len(self.record.date) <= _SHORT_DATE else self.record.years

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
        for _, values in record.fields():
            yield from (value for value in values if value not in record.title)


def cards(items: Iterable[Item], words: Sequence[Word] = ()) -> list[Card]:
    return [Card(item, words) for item in items]


def published_at(iri: str) -> Item | None:
    """The record with this IRI, if it is public."""
    view = catalogue()
    project, _, segment = iri.removeprefix(f"{view.state.base}id/").partition("/")
    item = view.item(project, key_of(unquote(segment)))
    return item if item and item.live else None


def _marked(text: str, found: list[tuple[int, int]]) -> Markup:
    pieces, done = [], 0
    for start, end in found:
        start = max(start, done)
        pieces += [escape(text[done:start]), Markup("<mark>{}</mark>").format(text[start:end])]
        done = end
    return Markup().join([*pieces, text[done:]])
