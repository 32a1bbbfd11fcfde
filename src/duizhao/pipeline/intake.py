"""Reading files to their end before any record is judged.

Only then is it known which keys repeat, and that no file is broken. Rows wait in a temporary
SQLite database, so memory stays flat however long the files are.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from duizhao.model import Finding, Place, Record, Row, pack_cells
from duizhao.model.progress import Progress
from duizhao.pipeline.cells import Cells, key_of
from duizhao.pipeline.columns import check_columns
from duizhao.project import Project
from duizhao.readers import ReadOptions, Source, read

T = TypeVar("T")
#: What a run of rows has in common: its file, the unit of its row numbers, its sheet and its layout.
Origin = tuple[str, str, str, str]


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    items = iter(items)
    while batch := list(islice(items, size)):
        yield batch


class Intake:
    def __init__(self, project: Project, foresee: Callable[[Iterable[Record]], None] = lambda records: None) -> None:
        """`foresee` is shown the rows as they are read, each as its record will be unless its key repeats."""
        self.project, self._foresee = project, foresee
        #: Findings about whole files, and one for each row that only repeats another.
        self.findings: list[Finding] = []
        self.repeats = 0
        #: Key → the spelling, with invisible characters, under which a site has already published it.
        self.spellings: dict[str, str] = {}
        self.count = 0
        self._db = sqlite3.connect("")  # SQLite deletes this file itself, even after a crash
        self._db.executescript("""
            PRAGMA page_size = 16384;
            PRAGMA journal_mode = OFF;
            CREATE TABLE origins (id INTEGER PRIMARY KEY, file, unit, sheet, layout);
            CREATE TABLE rows (id INTEGER PRIMARY KEY, key, row, origin, cells, fault);
        """)
        # Bounded, since XML records may each have their own layout. Records that share the
        # very same strings are also much cheaper to send to a worker.
        self._number = lru_cache(maxsize=1000)(partial(_store_origin, self._db))
        self._origin = lru_cache(maxsize=1000)(partial(_fetch_origin, self._db))

    def close(self) -> None:
        self._db.close()

    def read(self, paths: Iterable[Path], options: ReadOptions, progress: Progress) -> None:
        """Raises DuizhaoError if a file is unreadable or lacks a column that cannot be done without."""
        for path in paths:
            source = Source(path, options.over(self.project.definition.source), self.project.headers.recognise)
            progress.start(f"Reading {path.name}")
            for rows in batched(check_columns(self.project, source, read(source)), 1000):
                self.add(rows)
                self._foresee(self._after(self.count - len(rows)))
                progress.advance(len(rows))
            self.findings += source.warnings
        self._index()

    def _after(self, number: int) -> Iterator[Record]:
        for row in self._db.execute("SELECT * FROM rows WHERE id > ? ORDER BY id", [number]):
            yield self._record(row)

    def _index(self) -> None:
        """Made in one go after the files are read, which is quicker than row by row."""
        self._db.execute("CREATE INDEX IF NOT EXISTS by_key ON rows (key)")

    def add(self, rows: Iterable[Row], unless_present: bool = False) -> None:
        entries = [
            (
                self._key(layout, values),
                row,
                self._number(file, unit, sheet, layout),
                pack_cells(values),
                fault,
            )
            for (file, row, unit, sheet), layout, values, fault in rows
        ]
        if unless_present:
            self._index()
            entries = [entry for entry in entries if not self._from_files(entry[0])]
        else:
            self.count += len(entries)
        self._db.executemany("INSERT INTO rows VALUES (NULL, ?, ?, ?, ?, ?)", entries)

    def _key(self, layout: str, values: list[str]) -> str:
        key, _ = key_of(self.project, layout, values)
        return self.spellings.get(key, key)

    def _from_files(self, key: object) -> bool:
        return bool(
            key and self._db.execute("SELECT 1 FROM rows WHERE key = ? AND id <= ?", [key, self.count]).fetchone()
        )

    def __contains__(self, key: str) -> bool:
        return self._db.execute("SELECT 1 FROM rows WHERE key = ?", [key]).fetchone() is not None

    def __len__(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(id), 0) FROM rows").fetchone()[0])

    def records(self) -> Iterator[Record]:
        """Every row in file order. Rows that share a key but differ each get a `clash`; exact repeats go."""
        clashes: dict[int, str] = {}
        repeats: set[int] = set()
        for (key,) in self._db.execute(
            "SELECT key FROM rows WHERE key != '' GROUP BY key HAVING count(*) > 1"
        ).fetchall():
            found = self._db.execute("SELECT * FROM rows WHERE key = ? ORDER BY id", [key])
            rows = {row[0]: self._record(row) for row in found}
            first, *others = rows.values()
            content = self._content(first)
            if all(self._content(other) == content for other in others):
                repeats.update(list(rows)[1:])
                for other in others:
                    message = f"repeats {_short(first.place, other.place)} exactly, so {key} is taken once"
                    self.findings.append(Finding("warning", "repeated row", message, other.place, key))
                continue
            for number, record in rows.items():
                rivals = [_short(r.place, record.place) for n, r in islice(rows.items(), 6) if n != number][:5]
                more = f" and {len(rows) - 6} more" if len(rows) > 6 else ""
                clashes[number] = (
                    f"the key {key} is also on {', '.join(rivals)}{more}, with other values. "
                    "Merge the rows, or give each its own key"
                )
        self.repeats = len(repeats)
        for row in self._db.execute("SELECT * FROM rows ORDER BY id"):
            if row[0] not in repeats:
                yield self._record(row, clashes.get(row[0], ""))

    def _record(self, stored: tuple[Any, ...], clash: str = "") -> Record:
        _, key, row, origin, cells, fault = stored
        file, unit, sheet, layout = self._origin(origin)
        return Record(key, Place(file, row, unit, sheet), layout, cells, fault, clash)

    def _content(self, record: Record) -> object:
        """What a row says, whatever its file's format and column order."""
        cells = Cells(self.project, record)
        lists = {field: [p.strip() for v in cells.of(field) for p in (field.split.split(v) if field.split else [v])]
                 for field in self.project.fields}  # fmt: skip
        unknown = set(cells.binding.unknown)
        rest = sorted(
            (c.name, v) for c, v in zip(cells.binding.columns, cells.values, strict=False) if v and c in unknown
        )
        return lists, rest, record.fault


def _store_origin(db: sqlite3.Connection, *origin: str) -> int | None:
    return db.execute("INSERT INTO origins VALUES (NULL, ?, ?, ?, ?)", origin).lastrowid


def _fetch_origin(db: sqlite3.Connection, number: int) -> Origin:
    origin: Origin = db.execute("SELECT file, unit, sheet, layout FROM origins WHERE id = ?", [number]).fetchone()
    return origin


def _short(place: Place, seen_from: Place) -> str:
    same = (place.file, place.sheet) == (seen_from.file, seen_from.sheet)
    return f"{place.unit} {place.row}" if same else str(place)
