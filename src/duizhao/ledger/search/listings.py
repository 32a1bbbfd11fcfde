"""What the public records are counted, filtered and sorted by, held in memory until the next commit."""

from __future__ import annotations

import json
import sqlite3
import threading
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from duizhao.ledger import items
from duizhao.ledger.search.columns import Column, Values
from duizhao.ledger.search.entry import NAME_FACETS, tag
from duizhao.ledger.search.fields import PublicField, follow, public_fields
from duizhao.ledger.search.sets import RecordSet, members, record_set
from duizhao.project import Project
from duizhao.rdf.iris import SCHEMA
from duizhao.values.places.points import point_of

#: Each order but relevance. Undated records come last, and `newest` is by first publication here.
ORDERS = {
    "date": "earliest IS NULL, earliest, date_key, id",
    "date-desc": "latest IS NULL, latest DESC, date_key DESC, id",
    "title": "title_key, id",
    "newest": "id DESC",
}
_SETS_REMEMBERED = 500
#: How many fields that are not facets stay in memory. Each may hold a text for every record.
_FIELDS_REMEMBERED = 8
_FACET_SETS = """
    SELECT facets, ids FROM facet_sets
    JOIN (SELECT facet_set AS id, json_group_array(id) AS ids FROM listings GROUP BY facet_set) USING (id)
"""


class Span(NamedTuple):
    earliest: int
    latest: int

    @property
    def decades(self) -> range:
        """A record counts in each decade that its dates reach into."""
        return range(self.earliest // 10 * 10, self.latest + 1, 10)


class Box(NamedTuple):
    """A part of the map, in degrees. Its edges belong to it."""

    south: float
    west: float
    north: float
    east: float

    def __str__(self) -> str:
        return ",".join(f"{edge:.7f}".rstrip("0").rstrip(".") for edge in self)

    def holds(self, point: str) -> bool:
        latitude, longitude = map(float, point.split(","))
        return self.south <= latitude <= self.north and self.west <= longitude <= self.east


def points_in(project: Project, key: str, document: bytes) -> Values:
    """Return a record's point as `latitude,longitude`, if it has one."""
    point = f"{project.definition.core}point"
    axes = [follow(project, key, document, (point, SCHEMA + axis)) for axis in ("latitude", "longitude")]
    points = map(point_of, *axes)
    return tuple(",".join(point) for point in points if point)[:1]


def _field_values(
    db: sqlite3.Connection, project: Project, fields: list[PublicField]
) -> dict[str, dict[Values, list[int]]]:
    """Return, for each field, each combination of values with the ids of the records that have it."""
    found: dict[str, dict[Values, list[int]]] = {field.name: defaultdict(list) for field in fields}
    for item in items.published(db, project.name):
        document = item.rdf
        for field in fields:
            found[field.name][field.values(item.key, document)].append(item.id)
    return found


def ids_from(db: sqlite3.Connection, query: str, *arguments: object) -> list[int]:
    """Return the `id` column of a query, in no promised order. As one JSON array it comes faster than row by row."""
    (listed,) = db.execute(f"SELECT json_group_array(id) FROM ({query})", arguments).fetchone()
    ids: list[int] = json.loads(listed)
    return ids


def matching(db: sqlite3.Connection, expression: str) -> list[int]:
    """Return the ids that an FTS5 expression finds."""
    return ids_from(db, "SELECT rowid AS id FROM search(?)", expression)


class Listings:
    """One commit's listings. The `db` that a method is given must have that commit in view."""

    def __init__(self, db: sqlite3.Connection, projects: Mapping[str, Project]) -> None:
        #: Every public field, by its `PROJECT:TERM` name.
        self.fields = {name: field for project in projects.values() for name, field in public_fields(project).items()}
        self._projects = projects
        self.everything = record_set(ids_from(db, "SELECT id FROM listings"))
        self._spans = _spans(db)
        #: Facet → value → its records, for the facets that have few values.
        self.facets = _facets(db) | {"decade": _decades(self._spans)}
        self._orders: dict[str, Sequence[int]] = {}
        self._found: dict[tuple[str, str], RecordSet] = {}
        self._columns: dict[str, Column] = {}
        self._reading = threading.Lock()

    def having(self, facet: str, value: str) -> RecordSet:
        if facet == "lacks":
            return self.everything & ~self.having("has", value)
        return self.facets.get(facet, {}).get(value, 0)

    def overlapping(self, start: int | None, end: int | None) -> RecordSet:
        """Return the records whose dates reach into these years."""
        found: list[int] = []
        for span, ids in self._spans.items():
            if (start is None or span.latest >= start) and (end is None or span.earliest <= end):
                found += ids
        return record_set(found)

    def holders(self, db: sqlite3.Connection, facet: str, value: str) -> RecordSet:
        """Return the records that have a value in any facet or field. With no facet, those that link to a name."""
        if facet == "without":
            scope = self.having("project", self.fields[value].project.name) if value in self.fields else self.everything
            return scope & ~self.column(db, value).filled
        if facet and facet not in NAME_FACETS and facet not in self.fields:
            return self.having(facet, value)

        found = self._found.get((facet, value))
        if found is None:
            if facet in self.fields:
                found = self.column(db, facet).having({value})
            else:
                found = record_set(matching(db, f'"{tag(value, facet)}"*'))
            if len(self._found) >= _SETS_REMEMBERED:
                self._found.clear()
            self._found[facet, value] = found
        return found

    def column(self, db: sqlite3.Connection, name: str) -> Column:
        """Return every record's values in a facet or a field. Those of `point` are written `latitude,longitude`."""
        if column := self._columns.get(name):
            return column
        with self._reading:
            if name not in self._columns:
                self._columns = self._read_columns(db, name)
            return self._columns[name]

    def _read_columns(self, db: sqlite3.Connection, name: str) -> dict[str, Column]:
        """Return the columns to keep, with this one among them."""
        size = self.everything.bit_length()
        if name not in self.fields:
            return self._columns | {name: Column(size, self._holders_of_each(db, name))}

        # Fields are read from the documents, which is slow. So a project's facets are all read in one pass.
        project = self.fields[name].project
        fields = [field for field in public_fields(project).values() if field.field.facet or field.name == name]
        read = _field_values(db, project, [field for field in fields if field.name not in self._columns])
        others = [known for known in self._columns if known in self.fields and not self.fields[known].field.facet]
        kept = {known: column for known, column in self._columns.items() if known not in others[:-_FIELDS_REMEMBERED]}
        return kept | {field: Column(size, holders.items()) for field, holders in read.items()}

    def _holders_of_each(self, db: sqlite3.Connection, name: str) -> Iterator[tuple[Values, Sequence[int]]]:
        if name == "decade":
            for span, ids in self._spans.items():
                yield tuple(map(str, span.decades)), ids
        elif name == "point":
            for number in members(self.having("located", "yes")):
                item = items.by_id(db, number)
                yield points_in(self._projects[item.project], item.key, item.rdf), [number]
        elif name in NAME_FACETS:
            query = "SELECT json_extract(labels, ?), json_group_array(id) FROM listings GROUP BY 1"
            for labels, listed in db.execute(query, [f"$[{NAME_FACETS.index(name)}]"]):
                yield tuple(json.loads(labels)), json.loads(listed)
        else:
            for facets, listed in db.execute(_FACET_SETS):
                yield tuple(dict.fromkeys(json.loads(facets).get(name, ()))), json.loads(listed)

    def within(self, db: sqlite3.Connection, box: Box) -> RecordSet:
        """Return the records whose point lies in a box."""
        points = self.column(db, "point")
        return points.having({point for point in points.counts(self.everything) if box.holds(point)})

    def order(self, db: sqlite3.Connection, name: str) -> Sequence[int]:
        """Return every id, in one of ORDERS."""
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
        by_decades[span.decades] += ids

    found: dict[str, RecordSet] = defaultdict(int)
    for decades, listed in by_decades.items():
        records = record_set(listed)
        for decade in decades:
            found[str(decade)] |= records
    return dict(found)


def _facets(db: sqlite3.Connection) -> dict[str, dict[str, RecordSet]]:
    holders: dict[tuple[str, str], list[int]] = defaultdict(list)
    for facets, listed in db.execute(_FACET_SETS):
        ids = json.loads(listed)
        for facet, values in json.loads(facets).items():
            for value in values:
                holders[facet, value] += ids

    found: dict[str, dict[str, RecordSet]] = defaultdict(dict)
    for (facet, value), ids in holders.items():
        found[facet][value] = record_set(ids)
    return dict(found)
