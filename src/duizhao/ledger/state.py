"""The site as a whole: its named values, and the commits that changed what is public."""

import sqlite3
from typing import NamedTuple

SCHEMA = """
-- base, snapshot, authorities and the like. `state` changes whenever anything public does.
CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- Each change to what is public. The stamp is the datestamp of the items that it touched.
CREATE TABLE commits (id INTEGER PRIMARY KEY, stamp INTEGER NOT NULL);
"""


class Commit(NamedTuple):
    id: int
    stamp: int


def value(db: sqlite3.Connection, name: str) -> str:
    """Return a named value, or "" if it was never set."""
    for (found,) in db.execute("SELECT value FROM meta WHERE name = ?", [name]):
        return str(found)
    return ""


def set_value(db: sqlite3.Connection, name: str, new: str) -> bool:
    """Returns whether that was a change."""
    changed = value(db, name) != new
    if changed:
        db.execute("INSERT OR REPLACE INTO meta (name, value) VALUES (?, ?)", (name, new))
    return changed


def last_commit(db: sqlite3.Connection) -> Commit:
    return Commit(*db.execute("SELECT coalesce(max(id), 0), coalesce(max(stamp), 0) FROM commits").fetchone())


def add_commit(db: sqlite3.Connection, commit: Commit) -> None:
    db.execute("INSERT INTO commits (id, stamp) VALUES (:id, :stamp)", commit._asdict())


def stamps(db: sqlite3.Connection) -> dict[int, int]:
    """Return each commit's datestamp."""
    return dict(db.execute("SELECT id, stamp FROM commits"))
