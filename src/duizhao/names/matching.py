"""Which of the site's names and records a stranger's text may stand for."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import accumulate, islice
from typing import NamedTuple

from duizhao.ledger.search.query import Search, search
from duizhao.names.decide import uses_of
from duizhao.names.similar import bare, forms
from duizhao.rdf.authorities import authorities_of
from duizhao.rdf.names import Name
from duizhao.site.catalogue import Catalogue, Item
from duizhao.values.folding import fold

#: Scores. Only the first two are sure enough to be matched unasked.
EXACT, SAME_BUT_FOR_SPELLING, SAME_FORM, AT_MOST_IF_ALIKE = 100, 95, 85, 80
_LEAST = 40
#: Labels that are compared closely for each part of a text, and records for each search.
_COMPARED = 200
_RECORDS_COMPARED = 50


class Match(NamedTuple):
    found: Name | Item
    score: float


def likeness(text: str, label: str) -> float:
    if text == label:
        return EXACT
    ours, theirs = bare(label), bare(text)
    if ours and ours == theirs and _numbers(text) == _numbers(label):
        return SAME_BUT_FOR_SPELLING
    return round(AT_MOST_IF_ALIKE * SequenceMatcher(None, theirs, ours[:300]).ratio(), 1) if ours else 0


def _numbers(text: str) -> list[str]:
    """Punctuation between digits is not spelling: 1-11 is not 11-1."""
    return re.findall(r"\d+", fold(text))


class NameIndex:
    """One commit's names of one kind, under every form of each of their spellings."""

    def __init__(self, view: Catalogue, kind: str) -> None:
        self._kind = kind
        self._known = authorities_of(view.state.base, view.state.authorities)
        self.uses = uses_of(view, kind)

        self._by_form: dict[str, list[Name]] = defaultdict(list)
        for name in self.uses:
            for spelling in self._spellings(name):
                for form in forms(spelling):
                    self._by_form[form].append(name)

        # All the forms in one string, shortest first, which `find` searches far faster than a loop could.
        self._forms = sorted(self._by_form, key=len)
        self._text = "\n".join(["", *self._forms, ""])
        self._starts = list(accumulate((len(form) + 1 for form in self._forms), initial=0))

    def matches(self, text: str) -> list[Match]:
        """Best first, and of equals the most used."""
        asked, wanted = Name(self._kind, text), bare(text)
        same = {name for form in forms(asked) for name in self._by_form.get(form, ())}

        # A label with one slip in it still holds one half of the text.
        middle = len(wanted) // 2
        pieces = {wanted, wanted[:middle], wanted[middle:]} if middle > 1 else {wanted, wanted[:2], wanted[-2:]}
        alike = {name for piece in pieces if piece for name in self._holding(piece)} | set(self._within(wanted))

        found = []
        for name in same | alike | ({asked} & self.uses.keys()):
            score = max(likeness(text, spelling.label) for spelling in self._spellings(name))
            found.append((max(score, SAME_FORM) if name in same else score, name))

        found.sort(key=lambda pair: (-pair[0], -self.uses[pair[1]], pair[1]))
        return [Match(name, score) for score, name in found if score >= _LEAST]

    def completions(self, prefix: str) -> list[Name]:
        """Return the names that start with what has been typed, then those that hold it."""
        wanted = bare(prefix)
        found = [*self._holding(f"\n{wanted}"), *self._holding(wanted)] if wanted else []
        return list(dict.fromkeys(found))

    def _spellings(self, name: Name) -> list[Name]:
        return [name, *self._known.spellings(name)]

    def _holding(self, piece: str) -> list[Name]:
        numbers = (bisect_right(self._starts, place) - 1 for place in islice(_places(self._text, piece), _COMPARED))
        return [name for number in numbers for name in self._by_form[self._forms[number]]]

    def _within(self, text: str) -> Iterator[Name]:
        """Yield the names that the text starts or ends with, as 臺南市 does with 臺南."""
        for length in range(2, len(text)):
            yield from self._by_form.get(text[:length], ())
            yield from self._by_form.get(text[-length:], ())


def _places(text: str, piece: str) -> Iterator[int]:
    place = text.find(piece)
    while place >= 0:
        yield place
        place = text.find(piece, place + 1)


def record_matches(view: Catalogue, text: str, properties: Mapping[str, list[str]]) -> list[Match]:
    """Records by title or identifier, best first. Each property that a record does not bear out lowers its score."""
    sought = text or next((values[0] for name, values in properties.items() if name != "project" and values), "")
    projects = [name for name in properties.get("project", ()) if name in view.state.projects]
    filters = {"project": projects[0]} if len(projects) == 1 else {}

    by_key = (view.item(project, sought) for project in view.state.projects)
    by_text = search(view, Search(text=sought, filters=filters), 0, _RECORDS_COMPARED).items if sought.strip() else []
    items = {item.id: item for item in (*by_key, *by_text) if item and item.live}

    found = []
    for item in items.values():
        values = {**item.dc, "project": [item.project]}
        values["identifier"] = [item.key, *values.get("identifier", ())]

        score = max(likeness(sought, label) for label in (*values.get("title", ()), *values["identifier"]))
        for name, wanted in properties.items():
            if not _bears_out(values.get(name, ()), wanted):
                score = round(score * 0.7, 1)
        found.append(Match(item, score))

    return sorted(found, key=lambda match: -match.score)


def _bears_out(values: Iterable[str], wanted: list[str]) -> bool:
    """Values often have a label before them, so it is enough for one to hold what is wanted."""
    return any(bare(text) in bare(value) for value in values for text in wanted)
