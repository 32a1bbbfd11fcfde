"""Searching the published records: how a query's text is read and ranked, and how facets narrow it."""

from __future__ import annotations

import math
import sqlite3
import threading
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

from duizhao.ledger.items import Item
from duizhao.ledger.search.entry import NAME_FACETS, part_tag, tag
from duizhao.ledger.search.listings import ORDERS, Box, Listings, count_labels, matching
from duizhao.ledger.search.sets import RecordSet, among, members, record_set
from duizhao.project import Project
from duizhao.values.search_words import Phrase, Word, segmented, words_of

#: Scoring costs time for each match. Past this many, only the field that matches decides the rank.
_SCORED = 3000
#: A word that this many records hold is common enough: counting further would not change how a query is cut.
_COMMON = 500
_MOST_WORDS = 30


class TextSearch:
    def __init__(self, db: sqlite3.Connection, text: str) -> None:
        self._db = db
        self.typed = words_of(text)
        #: What a record must hold: the typed words, with unspaced runs cut up.
        self.words = self._segmented()
        self._exact = " AND ".join(_phrase(word.phrase) for word in self.typed)
        self._loose = _all_of(self.words)
        self.ids = matching(db, self._loose) if self.words else []

        if self.words != self.typed and self.ids and _count(db, _all_of(self.typed), len(self.ids)) == len(self.ids):
            self.words = self.typed  # cutting found nothing more, so there is nothing to explain

    def _segmented(self) -> list[Word]:
        @cache
        def count(*words: Word) -> int:
            return _count(self._db, " AND ".join(_phrase(word.phrase) for word in words), _COMMON)

        words: list[Word] = []
        for word in self.typed:
            words += segmented(word, count) if len(words) < _MOST_WORDS else [word]
        return list(dict.fromkeys(words))

    def ranked(self) -> Iterator[int]:
        """Yield the matches, best first: what holds the query as typed comes before what holds only its words."""
        seen: set[int] = set()
        for expression in dict.fromkeys([self._exact, self._loose]):
            for number in self._ranked(expression):
                if number not in seen:
                    seen.add(number)
                    yield number

    def _ranked(self, expression: str) -> Iterator[int]:
        if len(self.ids) <= _SCORED:
            scored = "SELECT rowid FROM search(?) ORDER BY bm25(search, 12, 4, 1, 0), rowid"
            yield from (number for (number,) in self._db.execute(scored, [expression]).fetchall())
            return
        for columns in ("title", "title names", "title names text"):
            yield from self._in_order(f"{{{columns}}}: ({expression})")

    def _in_order(self, expression: str) -> Iterator[int]:
        """Matches by id, fetched in growing batches, since few are usually wanted."""
        query = "SELECT rowid FROM search(?) WHERE rowid > ? ORDER BY rowid LIMIT ?"
        last, size = 0, 256
        while batch := [number for (number,) in self._db.execute(query, (expression, last, size))]:
            yield from batch
            last, size = batch[-1], size * 8


def _count(db: sqlite3.Connection, expression: str, most: int) -> int:
    (count,) = db.execute("SELECT count(*) FROM (SELECT 1 FROM search(?) LIMIT ?)", (expression, most)).fetchone()
    return int(count)


def _phrase(phrase: Phrase) -> str:
    """Return the words in FTS5's syntax. Tokens hold no quotes, so nothing typed is ever taken as an operator."""
    return f'"{" ".join(phrase.tokens)}"' + ("*" if phrase.is_prefix else "")


def _all_of(words: list[Word]) -> str:
    """Return every word, in any of its forms."""
    required = []
    for word in words:
        forms = [_phrase(form) for form in word.forms()]
        required.append(f"({' OR '.join(forms)})" if len(forms) > 1 else forms[0])
    return " AND ".join(required)


#: The facets that have few values. All of those are counted.
FACETS = ("project", "type", "decade", "language", "licence", "county", "township", "picture")
#: How many of a name facet's commonest values are counted.
NAMES_COUNTED = 12
#: In a larger result, the commonest names are picked from an even sample of this size. Their counts are still exact.
_SAMPLE = 800
#: So many of the records that share a name are weighed as related ones.
_NEIGHBOURS = 40
#: A name with no more records than this is seldom asked for, so its ids are not kept.
_FEW = 10

_listings: WeakKeyDictionary[object, Listings] = WeakKeyDictionary()
_tags: WeakKeyDictionary[object, dict[str, Sequence[int]]] = WeakKeyDictionary()
_reading = threading.Lock()


class Commit(Protocol):
    @property
    def projects(self) -> Mapping[str, Project]: ...


class View(Protocol):
    """One consistent view of the ledger."""

    @property
    def db(self) -> sqlite3.Connection: ...
    @property
    def state(self) -> Commit:
        """The same object for every view of one commit."""

    def by_ids(self, ids: list[int]) -> list[Item]: ...


def listings_of(view: View) -> Listings:
    with _reading:
        if view.state not in _listings:
            _listings[view.state] = Listings(view.db, view.state.projects)
        return _listings[view.state]


class Search(NamedTuple):
    text: str = ""
    #: One of FACETS or a field's `PROJECT:TERM` → the value that records must have. `has` and `lacks` take a Dublin
    #: Core element, and `without` takes a facet or a field.
    filters: Mapping[str, str] = {}
    #: Only records that link to a name with this label.
    label: str = ""
    #: More such pairs, all of which records must have. Here a facet may come twice, and may be one of NAME_FACETS.
    required: Sequence[tuple[str, str]] = ()
    #: Only records whose dates reach into these years. Either end may be open.
    years: tuple[int | None, int | None] = (None, None)
    #: Only the parts of the record with this IRI.
    part_of: str = ""
    #: One of ORDERS. Anything else is relevance, or with no text the order of loading.
    order: str = ""
    #: Only records whose point lies here.
    within: Box | None = None

    @property
    def conditions(self) -> list[tuple[str, str]]:
        return [*self.filters.items(), *self.required]


class Matches:
    """All that a search finds."""

    def __init__(self, view: View, wanted: Search) -> None:
        self._view, self._wanted, self._listings = view, wanted, listings_of(view)
        self.text = TextSearch(view.db, wanted.text)
        self._unfiltered = self._before_filters()
        self.records = self._filtered()
        self.total = self.records.bit_count()

    def _before_filters(self) -> RecordSet:
        db, wanted, listings = self._view.db, self._wanted, self._listings
        records = record_set(self.text.ids) if wanted.text.strip() else listings.everything
        if wanted.label:
            records &= listings.holders(db, "", wanted.label)
        for facet, value in wanted.required:
            records &= listings.holders(db, facet, value)
        if wanted.within:
            records &= listings.within(db, wanted.within)
        if wanted.years != (None, None):
            records &= listings.overlapping(*wanted.years)
        if wanted.part_of:
            records &= record_set(matching(db, f'"{part_tag(wanted.part_of)}"'))
        return records

    def _filtered(self, but: str = "") -> RecordSet:
        records = self._unfiltered
        for facet, value in self._wanted.filters.items():
            if facet != but:
                records &= self._listings.holders(self._view.db, facet, value)
        return records

    def page(self, offset: int, limit: int) -> list[Item]:
        if offset >= self.total:
            return []
        end = min(offset + limit, self.total)
        return self._view.by_ids(list(islice(self.in_order(), offset, end)))

    def spread(self, count: int) -> list[Item]:
        """Return that many records, evenly spaced among the matches."""
        step = max(1, self.total // count)
        return self._view.by_ids(list(islice(members(self.records), 0, step * count, step)))

    def in_order(self) -> Iterator[int]:
        """Return the ids of all the matches, in the order that was asked for."""
        if self._wanted.order in ORDERS:
            return among(self.records, self._listings.order(self._view.db, self._wanted.order))
        if self.text.words:
            return among(self.records, self.text.ranked())
        return members(self.records)

    def count_with(self, facet: str, value: str) -> int:
        return (self.records & self._listings.having(facet, value)).bit_count()

    def counts(self, facet: str) -> dict[str, int]:
        """Return each value of a facet or field, with how many records there would be if it were chosen instead."""
        records = self._filtered(but=facet)
        if facet in self._listings.fields:
            in_project = records & self._listings.having("project", self._listings.fields[facet].project.name)
            return self._listings.column(self._view.db, facet).counts(in_project) if in_project else {}
        counts = {}
        for value, holders in self._listings.facets.get(facet, {}).items():
            if count := (records & holders).bit_count():
                counts[value] = count
        return counts

    def name_counts(self) -> dict[str, dict[str, int]]:
        """Each of NAME_FACETS → its commonest labels → how many of these records have each."""
        db, step = self._view.db, math.ceil(self.total / _SAMPLE) or 1
        sample = list(islice(members(self.records), 0, None, step))

        found = {}
        for facet, counted in count_labels(db, sample).items():
            counts = dict(counted.most_common(NAMES_COUNTED))
            if step > 1:
                for label in counts:
                    counts[label] = (self.records & self._listings.holders(db, facet, label)).bit_count()
            found[facet] = counts
        return found


class Hits(NamedTuple):
    total: int
    items: list[Item]


def search(view: View, wanted: Search, offset: int, limit: int) -> Hits:
    matches = Matches(view, wanted)
    return Hits(matches.total, matches.page(offset, limit))


def parts(view: View, whole: str, limit: int) -> Hits:
    """Return the records that are part of the one with this IRI, in the order of loading."""
    ids = sorted(matching(view.db, f'"{part_tag(whole)}"'))
    return Hits(len(ids), view.by_ids(ids[:limit]))


def related(view: View, item: Item, limit: int, other_than: Sequence[int] = ()) -> list[Item]:
    """Return the records that share most of this one's creators, subjects and places. A rare name counts for more."""
    scores: dict[int, float] = defaultdict(float)
    labels = count_labels(view.db, [item.id])
    for facet in NAME_FACETS:
        for label in islice(labels[facet], 8):
            neighbours = _neighbours(_tagged(view, tag(label, facet)), item.id)
            weight = 1 / math.sqrt(len(neighbours) or 1)
            for number in neighbours:
                scores[number] += weight

    for number in other_than:
        scores.pop(number, None)
    least = min(sorted(scores.values())[-limit:], default=0)
    best = [number for number, score in scores.items() if score >= least]
    best.sort(key=lambda number: (-scores[number], abs(number - item.id)))
    return view.by_ids(best[:limit])


def _tagged(view: View, token: str) -> Sequence[int]:
    """Return the ids of the records that have a tag, in order. They are kept until the next commit."""
    known = _tags.setdefault(view.state, {})
    ids = known.get(token) or array("I", sorted(matching(view.db, f'"{token}"')))
    if len(ids) > _FEW:
        known[token] = ids
    return ids


def _neighbours(ids: Sequence[int], item_id: int) -> list[int]:
    """Return the others among these ordered ids. Of a great many, only those just after or just before this one."""
    after = ids[(end := bisect_right(ids, item_id)) : end + _NEIGHBOURS]
    start = bisect_left(ids, item_id)
    return [*after, *reversed(ids[max(0, start + len(after) - _NEIGHBOURS) : start])]
