"""Where rows wait until all files are read: a temporary SQLite database, so that memory stays flat."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from duizhao.messages import pack, unpack
from duizhao.model import Place, Record, to_json

#: What a run of rows has in common: its file, the unit of its row numbers, its sheet and its layout.
_Origin = tuple[str, str, str, str]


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
            for number, (key, (file, row, unit, sheet), layout, cells, fault, _) in enumerate(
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

    def repeated_keys(self) -> list[str]:
        return [key for (key,) in self._by_key("SELECT key FROM rows WHERE key != '' GROUP BY key HAVING count(*) > 1")]

    def of_key(self, key: str) -> dict[int, Record]:
        return dict(self._records(self._by_key("SELECT * FROM rows WHERE key = ? ORDER BY id", key)))

    def numbered(self) -> Iterator[tuple[int, Record]]:
        return self._records(self._db.execute("SELECT * FROM rows ORDER BY id"))

    def _records(self, stored: Iterable[Any]) -> Iterator[tuple[int, Record]]:
        for number, key, row, origin, cells, fault in stored:
            file, unit, sheet, layout = self._origin(origin)
            yield number, Record(key, Place(file, row, unit, sheet), layout, cells, fault and unpack(fault))

    def _by_key(self, statement: str, *arguments: object) -> sqlite3.Cursor:
        """The index is made only when it is needed, since making it in one go is quicker than row by row."""
        if not self._is_indexed:
            self._db.execute("CREATE INDEX by_key ON rows (key)")
            self._is_indexed = True
        return self._db.execute(statement, arguments)


def _store_origin(db: sqlite3.Connection, *origin: str) -> int | None:
    return db.execute("INSERT INTO origins (file, unit, sheet, layout) VALUES (?, ?, ?, ?)", origin).lastrowid


def _fetch_origin(db: sqlite3.Connection, number: int) -> _Origin:
    origin: _Origin = db.execute("SELECT file, unit, sheet, layout FROM origins WHERE id = ?", [number]).fetchone()
    return origin
