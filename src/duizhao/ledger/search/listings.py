"""What the public records are counted, filtered and sorted by, held in memory as sets until the next commit.

`&` intersects two and `bit_count()` counts one, each in microseconds for 100,000 records. Python has no quick way
to set or list many bits, but reads and writes binary numerals quickly, so the functions here go by way of those.
"""

from __future__ import annotations

import json
import sqlite3
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count
from typing import NamedTuple

from duizhao.ledger.search.entry import NAME_FACETS, tag

RecordSet = int

_ONE = ord("1")
_FLAGS = bytes.maketrans(b"01", b"\0\1")


def record_set(ids: Sequence[int]) -> RecordSet:
    digits = bytearray(b"0") * (max(ids, default=0) + 1)
    for number in ids:
        digits[number] = _ONE
    return int(digits[::-1], 2)


def holds(records: RecordSet, number: int) -> bool:
    return bool(records >> number & 1)


def members(records: RecordSet) -> Iterator[int]:
    """The ids, lowest first."""
    return compress(count(), _flags(records))


def among(records: RecordSet, ids: Iterable[int]) -> Iterator[int]:
    """Those of the ids that are in the set, in their own order."""
    flags = _flags(records)
    size = len(flags)
    return (number for number in ids if number < size and flags[number])


def _flags(records: RecordSet) -> bytes:
    """A byte for each id: 1 if it is in the set."""
    return f"{records:b}".encode()[::-1].translate(_FLAGS)


#: Each order but relevance. Undated records come last, and `newest` is by first publication here.
ORDERS = {
    "date": "earliest IS NULL, earliest, date_key, id",
    "date-desc": "latest IS NULL, latest DESC, date_key DESC, id",
    "title": "title_key, id",
    "newest": "id DESC",
}
_NAMES_REMEMBERED = 500


class Span(NamedTuple):
    earliest: int
    latest: int


def ids_from(db: sqlite3.Connection, query: str, *arguments: object) -> list[int]:
    """The `id` column of a query, in no promised order. As one JSON array it comes faster than row by row."""
    (listed,) = db.execute(f"SELECT json_group_array(id) FROM ({query})", arguments).fetchone()
    ids: list[int] = json.loads(listed)
    return ids


def matching(db: sqlite3.Connection, expression: str) -> list[int]:
    """The ids that an FTS5 expression finds."""
    return ids_from(db, "SELECT rowid AS id FROM search(?)", expression)


class Listings:
    """One commit's listings. The `db` that a method is given must have that commit in view."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.everything = record_set(ids_from(db, "SELECT id FROM listings"))
        self._spans = _spans(db)
        #: Facet → value → its records, for the facets that have few values.
        self.facets = _facets(db) | {"decade": _decades(self._spans)}
        self._orders: dict[str, Sequence[int]] = {}
        self._named: dict[tuple[str, str], RecordSet] = {}

    def having(self, facet: str, value: str) -> RecordSet:
        if facet == "lacks":
            return self.everything & ~self.having("has", value)
        return self.facets.get(facet, {}).get(value, 0)

    def overlapping(self, start: int | None, end: int | None) -> RecordSet:
        """The records whose dates reach into these years."""
        found: list[int] = []
        for span, ids in self._spans.items():
            if (start is None or span.latest >= start) and (end is None or span.earliest <= end):
                found += ids
        return record_set(found)

    def named(self, db: sqlite3.Connection, label: str, facet: str = "") -> RecordSet:
        """The records that have a name in one facet, or that link to it at all."""
        found = self._named.get((label, facet))
        if found is None:
            if len(self._named) >= _NAMES_REMEMBERED:
                self._named.clear()
            found = self._named[label, facet] = record_set(matching(db, f'"{tag(label, facet)}"*'))
        return found

    def order(self, db: sqlite3.Connection, name: str) -> Sequence[int]:
        """Every id, in one of ORDERS."""
        if name not in self._orders:
            rows = db.execute(f"SELECT id FROM listings ORDER BY {ORDERS[name]}")
            self._orders[name] = array("L", (number for (number,) in rows))
        return self._orders[name]


def count_labels(db: sqlite3.Connection, ids: list[int]) -> dict[str, Counter[str]]:
    """Each of NAME_FACETS → label → how many of these records have it."""
    query = "SELECT group_concat(labels) FROM listings WHERE id IN (SELECT value FROM json_each(?))"
    (listed,) = db.execute(query, [json.dumps(ids)]).fetchone()

    labels: dict[str, list[str]] = {facet: [] for facet in NAME_FACETS}
    for record in json.loads(f"[{listed or ''}]"):
        for facet, own in zip(NAME_FACETS, record, strict=True):
            labels[facet] += own
    return {facet: Counter(found) for facet, found in labels.items()}


def _spans(db: sqlite3.Connection) -> dict[Span, Sequence[int]]:
    query = "SELECT earliest, latest, json_group_array(id) FROM listings WHERE earliest IS NOT NULL GROUP BY 1, 2"
    return {Span(earliest, latest): array("L", json.loads(ids)) for earliest, latest, ids in db.execute(query)}


def _decades(spans: dict[Span, Sequence[int]]) -> dict[str, RecordSet]:
    by_decades: dict[range, list[int]] = defaultdict(list)
    for span, ids in spans.items():
        by_decades[range(span.earliest // 10 * 10, span.latest + 1, 10)] += ids

    found: dict[str, RecordSet] = defaultdict(int)
    for decades, listed in by_decades.items():
        records = record_set(listed)
        for decade in decades:
            found[str(decade)] |= records
    return dict(found)


def _facets(db: sqlite3.Connection) -> dict[str, dict[str, RecordSet]]:
    query = """
        SELECT facets, ids FROM facet_sets
        JOIN (SELECT facet_set AS id, json_group_array(id) AS ids FROM listings GROUP BY facet_set) USING (id)
    """
    holders: dict[tuple[str, str], list[int]] = defaultdict(list)
    for facets, listed in db.execute(query):
        ids = json.loads(listed)
        for facet, values in json.loads(facets).items():
            for value in values:
                holders[facet, value] += ids

    found: dict[str, dict[str, RecordSet]] = defaultdict(dict)
    for (facet, value), ids in holders.items():
        found[facet][value] = record_set(ids)
    return dict(found)
