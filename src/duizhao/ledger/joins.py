"""PRIVATE: the rows of projects' second tables, kept so that either side of a join can be loaded alone."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator

from duizhao.messages import pack, unpack
from duizhao.model import Location, Record, to_json

SCHEMA = """
-- `since` is the event that loaded a row. `until` is the one that replaced it; it stays while that can be undone.
CREATE TABLE joined_rows (
    project TEXT NOT NULL, name TEXT NOT NULL, key TEXT NOT NULL, since INTEGER NOT NULL, until INTEGER,
    file TEXT, row INTEGER, unit TEXT, sheet TEXT, layout TEXT NOT NULL, cells BLOB NOT NULL, fault TEXT NOT NULL
);
CREATE INDEX joined_rows_by_key ON joined_rows (project, name, key);
"""


def rows(db: sqlite3.Connection, project: str, name: str) -> Iterator[Record]:
    """Yield a table's rows, each with its id as its key."""
    found = db.execute(
        "SELECT key, file, row, unit, sheet, layout, cells, fault FROM joined_rows "
        "WHERE project = :project AND name = :name AND until IS NULL ORDER BY rowid",
        {"project": project, "name": name},
    )
    layouts: dict[str, str] = {}
    for key, file, row, unit, sheet, layout, cells, fault in found:
        yield Record(key, Location(file, row, unit, sheet), layouts.setdefault(layout, layout), cells, unpack(fault))


def replace(
    db: sqlite3.Connection, event: int, project: str, name: str, ids: Iterable[str], records: Iterable[Record]
) -> None:
    """Put these rows in place of all that have one of the ids."""
    table = {"event": event, "project": project, "name": name}
    undoable = "SELECT id FROM events WHERE standing = 'undoable'"
    db.execute(f"DELETE FROM joined_rows WHERE until < :event AND until NOT IN ({undoable})", table)

    db.execute(
        "UPDATE joined_rows SET until = :event WHERE project = :project AND name = :name AND until IS NULL "
        "AND key IN (SELECT value FROM json_each(:ids))",
        table | {"ids": to_json(list(ids))},
    )
    db.executemany(
        "INSERT INTO joined_rows (project, name, key, since, file, row, unit, sheet, layout, cells, fault) "
        "VALUES (:project, :name, :key, :event, :file, :row, :unit, :sheet, :layout, :cells, :fault)",
        (table | record._asdict() | record.place._asdict() | {"fault": pack(record.fault)} for record in records),
    )


def take_back(db: sqlite3.Connection, event: int) -> None:
    """Give back the rows that an event replaced, unless a later one has loaded their ids again."""
    db.execute("DELETE FROM joined_rows WHERE since = :event", {"event": event})
    db.execute(
        "UPDATE joined_rows SET until = NULL WHERE until = :event AND (project, name, key) NOT IN "
        "(SELECT project, name, key FROM joined_rows WHERE since > :event)",
        {"event": event},
    )


def ids(db: sqlite3.Connection, project: str, name: str) -> set[str]:
    """Return the ids of a table's rows, with those that only an undo could bring back."""
    return {key for (key,) in db.execute("SELECT key FROM joined_rows WHERE project = ? AND name = ?", (project, name))}


def erase(db: sqlite3.Connection, project: str, name: str, ids: Iterable[str]) -> None:
    """Remove every version of the rows with these ids."""
    statement = "DELETE FROM joined_rows WHERE project = ? AND name = ? AND key = ?"
    db.executemany(statement, [(project, name, key) for key in ids])
