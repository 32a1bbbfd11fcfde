"""PRIVATE: what a site remembers of keys apart from their rows: holds, removals and likenesses."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Callable, Iterable
from typing import NamedTuple

from duizhao.model import folded_key

SCHEMA = """
-- The records that a curator has hidden, whatever their rows say. A hold outlasts its record's rows.
CREATE TABLE holds (
    project TEXT, key TEXT, reason TEXT NOT NULL, stamp INTEGER NOT NULL, user TEXT NOT NULL, PRIMARY KEY (project, key)
) WITHOUT ROWID;

-- The keys whose rows were once removed. It keeps digests, since a key that was never public may itself say too
-- much. `event` is the load that an undo would take the removal back with, or 0.
CREATE TABLE removed_keys (
    project TEXT, digest BLOB, event INTEGER NOT NULL, PRIMARY KEY (project, digest)
) WITHOUT ROWID;

-- The keys that first came looking like another spelling of an `earlier` one, as 2 does of 002. See `Respelling`.
CREATE TABLE respelt_keys (
    project TEXT, key TEXT, earlier TEXT NOT NULL, hides INTEGER NOT NULL, same INTEGER, PRIMARY KEY (project, key)
) WITHOUT ROWID;
"""


class Hold(NamedTuple):
    """A record that stays hidden until its hold is lifted. `stamp` is the Unix time at which it was placed."""

    project: str
    key: str
    reason: str
    stamp: int
    user: str


def every(db: sqlite3.Connection, project: str | None = None) -> list[Hold]:
    """Return the holds of one project, or of all, in the order of their keys."""
    query = "SELECT project, key, reason, stamp, user FROM holds WHERE project = coalesce(?, project) ORDER BY 1, 2"
    return list(map(Hold._make, db.execute(query, [project])))


def by_key(db: sqlite3.Connection, project: str) -> dict[str, Hold]:
    return {hold.key: hold for hold in every(db, project)}


def place(db: sqlite3.Connection, holds: Iterable[Hold]) -> None:
    db.executemany("INSERT OR REPLACE INTO holds (project, key, reason, stamp, user) VALUES (?, ?, ?, ?, ?)", holds)


def lift(db: sqlite3.Connection, project: str, keys: Iterable[str]) -> None:
    db.executemany("DELETE FROM holds WHERE project = ? AND key = ?", ((project, key) for key in keys))


def note_removed(db: sqlite3.Connection, project: str, keys: Iterable[str], event: int) -> None:
    """Remember that these keys have lost their rows. The earliest removal counts, and one with no event is final."""
    db.executemany(
        "INSERT INTO removed_keys (project, digest, event) VALUES (?, ?, ?) "
        "ON CONFLICT DO UPDATE SET event = min(event, excluded.event)",
        ((project, _digest(key), event) for key in keys if key),
    )


def was_removed(db: sqlite3.Connection, project: str, key: str) -> bool:
    """Say whether this key, however it was spelt, has ever lost its rows. It may have others now."""
    query = "SELECT 1 FROM removed_keys WHERE project = ? AND digest = ?"
    return db.execute(query, (project, _digest(key))).fetchone() is not None


def has_removed(db: sqlite3.Connection, project: str) -> bool:
    return db.execute("SELECT 1 FROM removed_keys WHERE project = ?", [project]).fetchone() is not None


def take_back_removals(db: sqlite3.Connection, event: int) -> None:
    db.execute("DELETE FROM removed_keys WHERE event = ?", [event])


class Respelling(NamedTuple):
    """A key that looks like an earlier one."""

    key: str
    earlier: str
    #: Whether its row hides something, so that the earlier record must wait too.
    hides: bool = False
    #: Whether a curator has said that the two are one record. None until she has answered.
    same: bool | None = None


def respellings(db: sqlite3.Connection, project: str) -> list[Respelling]:
    found = db.execute("SELECT key, earlier, hides, same FROM respelt_keys WHERE project = ?", [project])
    return [Respelling(key, old, bool(hides), None if same is None else bool(same)) for key, old, hides, same in found]


def note_respellings(db: sqlite3.Connection, project: str, found: Iterable[Respelling]) -> None:
    db.executemany("INSERT OR REPLACE INTO respelt_keys VALUES (?, ?, ?, ?, ?)", [(project, *one) for one in found])


def drop_respellings(db: sqlite3.Connection, project: str, has_rows: Callable[[str], bool]) -> None:
    """Forget the unanswered likenesses of which one side is gone. A held key counts even when it has no rows."""
    held = by_key(db, project)
    for one in respellings(db, project):
        if one.same is None and not (has_rows(one.key) and (one.earlier in held or has_rows(one.earlier))):
            db.execute("DELETE FROM respelt_keys WHERE project = ? AND key = ?", (project, one.key))


def _digest(key: str) -> bytes:
    return hashlib.sha256(folded_key(key).encode("utf-8", "surrogatepass")).digest()[:16]
