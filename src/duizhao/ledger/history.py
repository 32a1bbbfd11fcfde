"""PRIVATE: what was done to the site, and the rows that recent loads replaced, so that they can be taken back."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from duizhao.ledger import sources
from duizhao.ledger.sources import COLUMNS, StoredRow
from duizhao.messages import Message, pack, unpack, verbatim
from duizhao.model import to_json

SCHEMA = """
-- `files`, `counts` and `withdrawals` are JSON. `rules` holds the project's earlier files, if the event changed them.
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, stamp INTEGER NOT NULL, action TEXT NOT NULL, project TEXT NOT NULL,
    files TEXT NOT NULL, counts TEXT NOT NULL, standing TEXT NOT NULL, rules BLOB,
    user TEXT NOT NULL DEFAULT '', withdrawals TEXT NOT NULL DEFAULT '[]'
);

-- The keys whose rows a load changed, and the rows that they had before. Only while it can be undone.
CREATE TABLE undo_keys (event INTEGER, key TEXT, PRIMARY KEY (event, key)) WITHOUT ROWID;
CREATE TABLE undo_rows (
    event INTEGER NOT NULL, project TEXT, key TEXT, kept INTEGER, fate TEXT, digest BLOB, file TEXT, row INTEGER,
    unit TEXT, sheet TEXT, findings TEXT, fault TEXT, layout INTEGER, cells BLOB
);
CREATE INDEX undo_rows_by_key ON undo_rows (event, key);
"""
#: The events listed, and the loads of one project that can be undone. Its last load always can; the ones
#: before it only while all of them together keep fewer than this many rows.
MOST_EVENTS, MOST_UNDOABLE, MOST_ROWS = 500, 10, 50_000

Action = Literal["load", "delete", "rebuild", "undo", "answer", "hold", "lift", "remove"]
Standing = Literal["undoable", "undone", "final"]


class Withdrawal(NamedTuple):
    """Public records that went for one reason. `keys` has the first thousand of them."""

    reason: Message
    count: int  # type: ignore[assignment]
    keys: list[str]


class Event(NamedTuple):
    """One thing that was done to a project, at the Unix time `stamp`. `user` is empty if nobody had signed in."""

    id: int
    stamp: int
    action: Action
    project: str
    files: list[str]
    counts: dict[str, int]
    standing: Standing
    user: str
    withdrawals: list[Withdrawal]


def events(db: sqlite3.Connection, project: str | None = None) -> list[Event]:
    """Return the events of one project, or of all, with the newest first."""
    found = db.execute(
        "SELECT id, stamp, action, project, files, counts, standing, user, withdrawals FROM events "
        "WHERE project = coalesce(?, project) ORDER BY id DESC",
        [project],
    )
    return [
        Event(
            number, stamp, action, name, json.loads(files), json.loads(counts), standing, user, _unpacked(withdrawals)
        )
        for number, stamp, action, name, files, counts, standing, user, withdrawals in found
    ]


def _unpacked(withdrawals: str) -> list[Withdrawal]:
    return [Withdrawal(verbatim(unpack(reason)), count, keys) for reason, count, keys in json.loads(withdrawals)]


def last_id(db: sqlite3.Connection) -> int:
    (number,) = db.execute("SELECT max(id) FROM events").fetchone()
    return int(number or 0)


def begin(db: sqlite3.Connection, stamp: int, action: Action, project: str, files: list[str], user: str) -> int:
    cursor = db.execute(
        "INSERT INTO events (stamp, action, project, files, counts, standing, user) "
        "VALUES (:stamp, :action, :project, :files, '{}', 'final', :user)",
        {"stamp": stamp, "action": action, "project": project, "files": json.dumps(files), "user": user},
    )
    return cursor.lastrowid or 0


def finish(
    db: sqlite3.Connection,
    event: int,
    counts: dict[str, int],
    withdrawals: Iterable[Withdrawal] = (),
    rules_before: str = "",
) -> None:
    """Record the outcome. The event can be undone if it saved any rows or rules."""
    saved = rules_before or db.execute("SELECT 1 FROM undo_keys WHERE event = ?", [event]).fetchone()
    db.execute(
        "UPDATE events SET counts = :counts, withdrawals = :withdrawals, standing = :standing, rules = :rules "
        "WHERE id = :id",
        {
            "id": event,
            "counts": to_json(counts),
            "withdrawals": to_json([(pack(reason), count, keys) for reason, count, keys in withdrawals]),
            "standing": "undoable" if saved else "final",
            "rules": zlib.compress(rules_before.encode()) if rules_before else None,
        },
    )
    _prune(db)


def save(db: sqlite3.Connection, event: int, project: str, keys: Iterable[str]) -> None:
    """Keep these keys' rows as they are now, unless this event has kept them already. Event 0 keeps nothing."""
    if not (event and (keys := list(keys))):
        return
    arguments = {"event": event, "project": project, "keys": to_json(keys)}
    new_keys = (
        "SELECT DISTINCT value FROM json_each(:keys) "
        "WHERE NOT EXISTS (SELECT 1 FROM undo_keys WHERE event = :event AND undo_keys.key = value)"
    )
    db.execute(
        f"INSERT INTO undo_rows (event, {COLUMNS}) "
        f"SELECT :event, {COLUMNS} FROM sources WHERE project = :project AND key IN ({new_keys}) ORDER BY id",
        arguments,
    )
    db.execute(f"INSERT INTO undo_keys (event, key) SELECT :event, value FROM ({new_keys})", arguments)


def saved_keys(db: sqlite3.Connection, event: int) -> list[str]:
    return [key for (key,) in db.execute("SELECT key FROM undo_keys WHERE event = ?", [event])]


def saved_rows(db: sqlite3.Connection, event: int) -> Iterator[StoredRow]:
    return sources.select(db, "WHERE event = :event ORDER BY rowid", {"event": event}, "undo_rows")


def saved_rules(db: sqlite3.Connection, event: int) -> str:
    (rules,) = db.execute("SELECT rules FROM events WHERE id = ?", [event]).fetchone()
    return zlib.decompress(rules).decode() if rules else ""


def forget(db: sqlite3.Connection, project: str, keys: Iterable[str]) -> None:
    """No undo will bring these keys back, and none of their rows is kept."""
    where = "event IN (SELECT id FROM events WHERE project = :project) AND key IN (SELECT value FROM json_each(:keys))"
    for table in ("undo_keys", "undo_rows"):
        db.execute(f"DELETE FROM {table} WHERE {where}", {"project": project, "keys": to_json(list(keys))})


def holds(db: sqlite3.Connection, project: str, key: str) -> bool:
    """Return whether some undo would bring back a row with this key."""
    query = "SELECT 1 FROM undo_rows WHERE event IN (SELECT id FROM events) AND key = ? AND project = ?"
    return db.execute(query, (key, project)).fetchone() is not None


def forget_rules(db: sqlite3.Connection, project: str) -> None:
    """Undoing an earlier load will leave the project's rules as they are now."""
    db.execute("UPDATE events SET rules = NULL WHERE project = ?", [project])


def close(db: sqlite3.Connection, event: int, standing: Standing) -> None:
    """The event can no longer be undone."""
    db.execute("UPDATE events SET standing = ?, rules = NULL WHERE id = ?", (standing, event))
    for table in ("undo_keys", "undo_rows"):
        db.execute(f"DELETE FROM {table} WHERE event = ?", [event])


def _prune(db: sqlite3.Connection) -> None:
    depth: dict[str, int] = {}
    rows: dict[str, int] = {}
    for age, event in enumerate(events(db)):
        if event.standing == "undoable":
            (count,) = db.execute("SELECT count(*) FROM undo_rows WHERE event = ?", [event.id]).fetchone()
            depth[event.project] = depth.get(event.project, 0) + 1
            rows[event.project] = rows.get(event.project, 0) + count
            if depth[event.project] > MOST_UNDOABLE or (depth[event.project] > 1 and rows[event.project] > MOST_ROWS):
                close(db, event.id, "final")
        elif age >= MOST_EVENTS:
            db.execute("DELETE FROM events WHERE id = ?", [event.id])
