"""Reading files to their end before any record is evaluated. Rows wait in a temporary database, so memory stays flat.

Only then is it known which keys repeat, what a second table holds, and that no file is broken.
"""

from __future__ import annotations

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, groupby, islice
from pathlib import Path, PurePath
from typing import Any, TypeVar

from duizhao.messages import Message, pack, unpack
from duizhao.model import Finding, Location, Progress, Record, Row, pack_cells, to_json
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import key_in, key_of
from duizhao.pipeline.intake import multi_row, surroundings, workbook_roundtrip
from duizhao.pipeline.intake.columns import ColumnCheck
from duizhao.pipeline.intake.duplicate_keys import settle
from duizhao.pipeline.intake.joins import Tables
from duizhao.pipeline.privacy.bars import Bars, Memory
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.readers import ReadOptions, Roles, Source, open_sources, read
from duizhao.readers.trees.selectors import is_selector
from duizhao.values.notes import origin_of

#: What a run of rows has in common: its file, the unit of its row numbers, its sheet and its layout.
_Origin = tuple[str, str, str, str]
#: XML and JSON may have a layout for each record.
_MOST_LAYOUTS = 2000


class Spool:
    """Records, numbered from 1 in the order that they were added."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")  # SQLite deletes this file itself, even after a crash
        self._db.executescript("""
            PRAGMA page_size = 16384;
            PRAGMA journal_mode = OFF;
            CREATE TABLE origins (id INTEGER PRIMARY KEY, file, unit, sheet, layout);
            CREATE TABLE rows (id INTEGER PRIMARY KEY, key, row, origin, cells, fault);
        """)
        self.last_number = 0
        self._is_indexed = False
        # Bounded, since XML records may each have their own layout. Records that share the
        # very same strings are also much cheaper to send to a worker.
        self._origin_id = lru_cache(maxsize=1000)(partial(_store_origin, self._db))
        self._origin = lru_cache(maxsize=1000)(partial(_fetch_origin, self._db))

    def close(self) -> None:
        self._db.close()

    def add(self, records: Iterable[Record]) -> None:
        entries = [
            (number, key, row, self._origin_id(file, unit, sheet, layout), cells, fault and pack(fault))
            for number, (key, (file, row, unit, sheet), layout, cells, fault, *_) in enumerate(
                records, self.last_number + 1
            )
        ]
        self._db.executemany("INSERT INTO rows (id, key, row, origin, cells, fault) VALUES (?, ?, ?, ?, ?, ?)", entries)
        self.last_number += len(entries)

    def remove(self, keys: Iterable[str], up_to: int) -> None:
        """Remove these keys' rows, but for those that came after number `up_to`."""
        statement = "DELETE FROM rows WHERE key IN (SELECT value FROM json_each(?)) AND key != '' AND id <= ?"
        self._by_key(statement, to_json(list(keys)), up_to)

    def holds(self, key: str, up_to: int) -> bool:
        return self._by_key("SELECT 1 FROM rows WHERE key = ? AND id <= ?", key, up_to).fetchone() is not None

    def __len__(self) -> int:
        (count,) = self._db.execute("SELECT count(*) FROM rows").fetchone()
        return int(count)

    def keys(self) -> list[str]:
        return [key for (key,) in self._by_key("SELECT DISTINCT key FROM rows WHERE key != ''")]

    def repeated_keys(self) -> list[str]:
        return [key for (key,) in self._by_key("SELECT key FROM rows WHERE key != '' GROUP BY key HAVING count(*) > 1")]

    def of_key(self, key: str) -> dict[int, Record]:
        return dict(self._records(self._by_key("SELECT * FROM rows WHERE key = ? ORDER BY id", key)))

    def numbered(self) -> Iterator[tuple[int, Record]]:
        return self._records(self._db.execute("SELECT * FROM rows ORDER BY id"))

    def _records(self, stored: Iterable[Any]) -> Iterator[tuple[int, Record]]:
        for number, key, row, origin, cells, fault in stored:
            file, unit, sheet, layout = self._origin(origin)
            yield number, Record(key, Location(file, row, unit, sheet), layout, cells, fault and unpack(fault))

    def _by_key(self, statement: str, *arguments: object) -> sqlite3.Cursor:
        """Run a statement that needs the index of keys, which is quicker to make in one go than row by row."""
        if not self._is_indexed:
            self._db.execute("CREATE INDEX by_key ON rows (key)")
            self._is_indexed = True
        return self._db.execute(statement, arguments)


def _store_origin(db: sqlite3.Connection, *origin: str) -> int | None:
    return db.execute("INSERT INTO origins (file, unit, sheet, layout) VALUES (?, ?, ?, ?)", origin).lastrowid


def _fetch_origin(db: sqlite3.Connection, number: int) -> _Origin:
    origin: _Origin = db.execute("SELECT file, unit, sheet, layout FROM origins WHERE id = ?", [number]).fetchone()
    return origin


T = TypeVar("T")


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    items = iter(items)
    while batch := list(islice(items, size)):
        yield batch


class Intake:
    """The rows of one load, conversion or trial, from their reading until they are evaluated."""

    def __init__(self, project: Project) -> None:
        self.project = project
        #: This is shown the rows as they are read, each as its record will be unless its key repeats.
        self.foresee: Callable[[Iterable[Record]], None] = lambda records: None
        #: Key → the spelling, with invisible characters, under which a site has already published it.
        self.spellings: dict[str, str] = {}
        self.tables = Tables(project)
        #: What earlier loads have left, where the rows are read for a site.
        self.memory = Memory()

        #: The files and sheets that were read, and whether any of them was not a second table.
        self.sources: list[Source] = []
        self.has_records_file = False
        #: The keys that the files say are deleted.
        self.deletions: set[str] = set()
        #: Findings about whole files, and one for each row that only repeats another.
        self.findings: list[Finding] = []
        #: How many such rows each key has. It is known once `records` has begun.
        self.repeated: Counter[str] = Counter()

        #: The first layouts of the rows, after the project's selectors have acted.
        self.layouts: set[str] = set()

        self._spool, self._columns = Spool(), ColumnCheck(project)
        #: A harvested record's identifier → the keys of the records that were nested in it.
        self._parts: dict[str, list[str]] = defaultdict(list)
        #: Rows up to this number are not stored ones.
        self._last_given = 0

    def close(self) -> None:
        self._spool.close()

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(source.name for source in self.sources))

    def __contains__(self, key: str) -> bool:
        return self._spool.holds(key, self._spool.last_number)

    def __len__(self) -> int:
        return len(self._spool)

    def keys(self) -> list[str]:
        return self._spool.keys()

    def absent_fields(self) -> list[Field]:
        """Return the fields for which none of the files of records has a column."""
        is_whole = self.has_records_file and not any(source.found.standard for source in self.sources)
        return self._columns.absent_fields() if is_whole else []

    def unknown_columns(self) -> list[str]:
        return self._columns.unknown_names

    def first_records(self, count: int) -> Iterator[Record]:
        """Yield the first rows as they were read."""
        return (record for _, record in islice(self._spool.numbered(), count))

    def bars(self) -> Bars:
        return Bars(self.project, self.memory, self.rows_of)

    def rows_of(self, key: str) -> list[Record]:
        """Return a key's rows as they were read, with the cells that they refer to."""
        rows = self._spool.of_key(key).values()
        return list(map(self.tables.join, rows) if self.tables else rows)

    def check_replace(self) -> None:
        """Raise unless the files can stand for all of the project's records."""
        for source in self.sources:
            if refusal := source.replace_refusal():
                raise refusal

    def read(
        self,
        paths: Iterable[Path],
        options: ReadOptions,
        progress: Progress,
        rows_of: Callable[[Source], Iterator[Row]] = read,
    ) -> None:
        """Raises DuizhaoError if a file is unreadable or lacks a column that cannot be done without.

        `rows_of` lets a caller who has read a source before give its rows again.
        """
        options = options.over(self.project.definition.source)
        recognise = self.project.headers.recognise
        if self.tables:  # one may be another sheet of the records' workbook
            options, recognise = replace(options, sheet=options.sheet or "*"), self.tables.recognise

        with open_sources(paths, options, recognise, self._roles()) as sources:
            for given, members in groupby(sources, lambda source: source.given):
                progress.start(Message("intake.reading", name=PurePath(given).name or given))
                for source in members:
                    self._read_source(source, rows_of(source), progress)
                self._columns.finish()

        self._last_given = self._spool.last_number
        self.deletions = {key for key in self.deletions if key not in self}
        self.findings += self._columns.take_warnings()

    def _roles(self) -> Roles:
        project, tested = self.project, privacy.tested_fields(self.project)
        by_selector = any(is_selector(name) for field in tested for name in (field.column, *field.aliases))
        return Roles(
            keys=frozenset(field.name for field in project.definition.key),
            tested=frozenset(field.name for field in tested),
            private=frozenset(field.name for field in project.fields if field.private or field.private_if),
            select=project.select if by_selector else None,
            standard=project.definition.standard,
        )

    def _read_source(self, source: Source, rows: Iterator[Row], progress: Progress) -> None:
        head = list(islice(rows, 1))
        if table := self.tables.identify(source, head):
            self.findings += self.tables.read(table, self._columns.of_table(table, source, chain(head, rows)))
        else:
            self._read_records(source, chain(head, rows), progress)

        self.sources.append(source)
        self.findings += source.warnings

    def _read_records(self, source: Source, rows: Iterator[Row], progress: Progress) -> None:
        self.has_records_file = True
        earlier = self._spool.last_number
        if source.header:
            rows = workbook_roundtrip.restored(rows)
        rows = surroundings.noted_on(source, rows)
        records = self._keyed(source, multi_row.with_dittos(self.project, rows))
        for batch in batched(multi_row.with_continuations(self.project, records), 1000):
            self._spool.add(batch)
            if source.harvested:  # a later response has the newer version
                self._spool.remove(self._with_parts(record.key for record in batch), earlier)
                self._note_parts(batch)
            if not (self.tables or self.project.definition.parent):
                self.foresee(batch)
            progress.advance(len(batch))

        for row in source.deletions:
            self._delete(row, earlier)

    def _note_parts(self, records: list[Record]) -> None:
        for record in records if self.project.has_nested_records else []:
            if (origin := origin_of(record.values)) and origin.identifier != record.key:
                self._parts[origin.identifier].append(record.key)

    def _with_parts(self, keys: Iterable[str]) -> list[str]:
        return [found for key in keys for found in (key, *self._parts.get(key, ()))]

    def _keyed(self, source: Source, rows: Iterator[Row]) -> Iterator[Record]:
        project, seen = self.project, None
        for place, layout, values, fault in rows:
            selected_layout, selected = project.select(layout, values) if project.has_selectors else (layout, values)
            if selected_layout is not seen:
                seen, binding = selected_layout, project.headers.bind(selected_layout)
                self._columns.note(source, place, binding)
                self._note_layout(selected_layout)

            key, _ = key_in(project.definition, binding, selected)
            yield Record(self.spellings.get(key, key), place, layout, pack_cells(values), fault)

        if seen is None and source.header:
            place, layout = source.header
            self._columns.note(source, place, project.headers.bind(layout))

    def _note_layout(self, layout: str) -> None:
        if len(self.layouts) < _MOST_LAYOUTS:
            self.layouts.add(layout)

    def _delete(self, row: Row, earlier: int) -> None:
        """Drop a key's rows, unless it comes again further down the same file.

        Rows up to `earlier` are other files'.
        """
        if not (key := self._record(row).key):
            cause, message = Message("intake.keyless-deletion-cause"), Message("intake.keyless-deletion")
            self.findings.append(Finding("warning", cause, message, row.place))
            return

        rows = self._spool.of_key(key)
        again = [number for number, record in rows.items() if number > earlier and record.place.row > row.place.row]
        self._spool.remove(self._with_parts([key]), again[0] - 1 if again else self._spool.last_number)
        self.deletions.add(key)

    def add(self, rows: Iterable[Row], unless_present: bool = False) -> None:
        """Add rows that come from no file. With `unless_present`, what the files say of a key wins."""
        records = list(map(self._record, rows))
        if unless_present:
            self._spool.add(record for record in records if not self._is_given(record.key))
        else:
            self._spool.add(records)
            self._last_given = self._spool.last_number

    def _record(self, row: Row) -> Record:
        key, _ = key_of(self.project, row.layout, row.values)
        if not self.project.has_selectors:
            self._note_layout(row.layout)
        return Record(self.spellings.get(key, key), row.place, row.layout, pack_cells(row.values), row.fault)

    def _is_given(self, key: str) -> bool:
        return bool(key) and (key in self.deletions or self._spool.holds(key, self._last_given))

    def records(self) -> Iterator[Record]:
        """Yield every record in file order.

        Rows that share a key are merged, or taken once, or each given a `clash`.
        """
        changed: dict[int, Record | None] = {}
        self.repeated.clear()
        for key in self._spool.repeated_keys():
            settlement = settle(self.project, self._spool.of_key(key))
            changed |= settlement.records
            self.findings += settlement.repeats
            self.repeated.update(finding.key for finding in settlement.repeats)

        joins, bars = bool(self.tables), self.bars()
        for number, stored in self._spool.numbered():
            if record := changed.get(number, stored):
                yield bars.put_on(self.tables.join(record) if joins else record)
