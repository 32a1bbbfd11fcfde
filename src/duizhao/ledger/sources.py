"""PRIVATE: the source rows, every column as it was read, with their statuses and findings."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from duizhao.messages import pack, unpack
from duizhao.model import Finding, Location, Record, Status, pack_findings, to_json, unpack_findings

SCHEMA = """
-- The latest row of each key. A key has several rows when they clash, and a `kept` row holds its last good
-- version while the latest is rejected.
CREATE TABLE sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT, project TEXT NOT NULL, key TEXT NOT NULL, kept INTEGER NOT NULL,
    fate TEXT NOT NULL, digest BLOB NOT NULL, file TEXT, row INTEGER, unit TEXT, sheet TEXT,
    findings TEXT NOT NULL, fault TEXT NOT NULL, layout INTEGER NOT NULL, cells BLOB NOT NULL
);
CREATE INDEX sources_by_key ON sources (project, key);

-- The columns that rows share. The id is a digest of them.
CREATE TABLE layouts (id INTEGER PRIMARY KEY, columns TEXT NOT NULL);
"""
#: All but a row's id. The history keeps the same columns.
COLUMNS = "project, key, kept, fate, digest, file, row, unit, sheet, findings, fault, layout, cells"
_IN_KEYS = "key IN (SELECT value FROM json_each(:keys))"
#: Stands in the packed findings of a row that waits. Inside a value, JSON would escape its quotes.
_QUESTION = '"question":"['


class StoredRow(NamedTuple):
    id: int
    record: Record
    fate: Status
    #: Whether it is the last good version of a key whose latest row is rejected.
    kept: bool
    digest: bytes
    packed_findings: str

    @property
    def findings(self) -> list[Finding]:
        return unpack_findings(self.packed_findings, self.record.place)

    @property
    def is_waiting(self) -> bool:
        """Whether the row, or one of its fields, waits for a curator's answer."""
        return _QUESTION in self.packed_findings


@lru_cache(maxsize=256)
def layout_id(layout: str) -> int:
    return int.from_bytes(hashlib.sha256(layout.encode()).digest()[:8]) >> 1


def digest_of(record: Record) -> bytes:
    """Covers all that decides a row's status, given the project's files."""
    bar = record.bar.message if record.bar else ""
    parts = record.layout.encode(), record.cells, (record.fault + record.clash + bar).encode()
    return hashlib.sha256(b"\0".join(parts)).digest()[:16]


def select(
    db: sqlite3.Connection, clauses: str, arguments: dict[str, Any], table: str = "sources"
) -> Iterator[StoredRow]:
    """Yield the rows of a table that has COLUMNS. It is for this package only."""

    @lru_cache(maxsize=256)
    def columns_of(layout: int) -> str:
        (columns,) = db.execute("SELECT columns FROM layouts WHERE id = ?", [layout]).fetchone()
        return str(columns)

    found = db.execute(f"SELECT rowid, {COLUMNS} FROM {table} {clauses}", arguments)
    for number, _, key, kept, fate, digest, file, row, unit, sheet, findings, fault, layout, cells in found:
        record = Record(key, Location(file, row, unit, sheet), columns_of(layout), cells, unpack(fault))
        yield StoredRow(number, record, fate, bool(kept), digest, findings)


class Sources:
    """One project's rows."""

    def __init__(self, db: sqlite3.Connection, project: str) -> None:
        self.db, self.project = db, project
        self._store_layout = lru_cache(maxsize=1000)(self._layout)

    def _select(self, clauses: str, **arguments: object) -> Iterator[StoredRow]:
        return select(self.db, f"WHERE project = :project {clauses}", {"project": self.project, **arguments})

    def _run(self, statement: str, **arguments: object) -> sqlite3.Cursor:
        return self.db.execute(statement, {"project": self.project, **arguments})

    def latest(self) -> Iterator[StoredRow]:
        """Return every row but the last good versions, in the order they came."""
        return self._select("AND NOT kept ORDER BY id")

    def every(self) -> Iterator[StoredRow]:
        return self._select("ORDER BY id")

    def of_keys(self, keys: Iterable[str]) -> list[StoredRow]:
        """Return their latest rows, then their last good versions."""
        return list(self._select(f"AND {_IN_KEYS} ORDER BY kept, id", keys=to_json(list(keys))))

    def with_findings(self) -> Iterator[StoredRow]:
        return self._select("AND NOT kept AND findings != '' ORDER BY file, row")

    def waiting(self) -> Iterator[StoredRow]:
        return self._select("AND NOT kept AND instr(findings, :mark) ORDER BY file, sheet, row", mark=_QUESTION)

    def maybe_barred(self) -> Iterator[StoredRow]:
        """Yield the rows whose keys have a likeness, and those that may wait because they had one."""
        earlier = "SELECT earlier FROM respelt_keys WHERE project = :project AND same IS NULL"
        waits = "fate = 'withheld' AND instr(findings, :mark)"
        return self._select(f"AND NOT kept AND (key IN ({earlier}) OR {waits})", mark=_QUESTION + '\\"key')

    def matching(self, text: str, fate: str, offset: int, limit: int) -> list[StoredRow]:
        """Latest rows that hold this text in their key or any cell. An empty text or status matches all."""
        found = "(instr(lower(key), lower(:text)) OR instr(cells, CAST(:text AS BLOB)))"
        clauses = f"AND NOT kept AND :fate IN ('', fate) AND {found} ORDER BY id LIMIT :limit OFFSET :offset"
        return list(self._select(clauses, text=text, fate=fate, limit=limit, offset=offset))

    def keys(self) -> list[str]:
        return [key for (key,) in self._run("SELECT DISTINCT key FROM sources WHERE project = :project")]

    def kept_keys(self) -> list[str]:
        return [key for (key,) in self._run("SELECT key FROM sources WHERE project = :project AND kept")]

    def keys_from(self, start: str, limit: int) -> list[str]:
        query = "SELECT key FROM sources WHERE project = :project AND key >= :start ORDER BY key LIMIT :limit"
        return [key for (key,) in self._run(query, start=start, limit=limit)]

    def files(self) -> list[str]:
        return [file for (file,) in self._run("SELECT DISTINCT file FROM sources WHERE project = :project")]

    def files_with_keys(self) -> set[str]:
        query = "SELECT DISTINCT file FROM sources WHERE project = :project AND key != '' AND NOT kept"
        return {file for (file,) in self._run(query)}

    def count_fates(self) -> dict[str, int]:
        """Rows by status. Last good versions count as `kept`."""
        query = "SELECT iif(kept, 'kept', fate), count(*) FROM sources WHERE project = :project GROUP BY 1"
        return dict(self._run(query))

    def last_id(self) -> int:
        """Rows added from now on have higher ids. It is 0 if the project has no rows."""
        query = "SELECT max(id) FROM sources WHERE EXISTS (SELECT 1 FROM sources WHERE project = :project)"
        (number,) = self._run(query).fetchone()
        return int(number or 0)

    def add(self, record: Record, fate: Status, findings: list[Finding], kept: bool = False) -> None:
        self._run(
            f"INSERT INTO sources ({COLUMNS}) VALUES (:project, :key, :kept, :fate, :digest, "
            ":file, :row, :unit, :sheet, :findings, :fault, :layout, :cells)",
            key=record.key,
            kept=kept,
            fate=fate,
            digest=digest_of(record),
            findings=pack_findings(findings),
            fault=pack(record.fault),
            layout=self._store_layout(record.layout),
            cells=record.cells,
            **record.place._asdict(),
        )

    def _layout(self, layout: str) -> int:
        number = layout_id(layout)
        if not self.db.execute("SELECT 1 FROM layouts WHERE id = ?", [number]).fetchone():
            self.db.execute("INSERT INTO layouts (id, columns) VALUES (?, ?)", (number, layout))
        return number

    def move(self, number: int, place: Location) -> None:
        statement = "UPDATE sources SET file = :file, row = :row, unit = :unit, sheet = :sheet WHERE id = :id"
        self._run(statement, id=number, **place._asdict())

    def set_cells(self, number: int, record: Record) -> None:
        statement = "UPDATE sources SET layout = :layout, cells = :cells WHERE id = :id"
        self._run(statement, id=number, layout=self._store_layout(record.layout), cells=record.cells)

    def supersede(self, key: str, up_to: int, keep_last_good: bool) -> None:
        """Remove a key's rows with ids `up_to` that one, but perhaps keep the one that is published."""
        earlier = "project = :project AND key = :key AND id <= :up_to"
        if keep_last_good:
            self._run(f"UPDATE sources SET kept = 1 WHERE {earlier} AND fate = 'published'", key=key, up_to=up_to)
            earlier += " AND NOT kept"
        self._run(f"DELETE FROM sources WHERE {earlier}", key=key, up_to=up_to)

    def remove(self, key: str) -> None:
        self._run("DELETE FROM sources WHERE project = :project AND key = :key", key=key)

    def remove_row(self, number: int) -> None:
        self._run("DELETE FROM sources WHERE id = :id", id=number)


def drop_unused_layouts(db: sqlite3.Connection) -> None:
    """Tables have few layouts, which are not worth a scan. XML and JSON may have one for each record."""
    (count,) = db.execute("SELECT count(*) FROM layouts").fetchone()
    if count > 100:
        db.execute(
            "DELETE FROM layouts WHERE id NOT IN (SELECT layout FROM sources UNION SELECT layout FROM undo_rows)"
        )
