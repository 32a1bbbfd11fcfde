"""Items as a writer changes them. It sees its own uncommitted changes, which have no stamp yet."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from duizhao.ledger import packing
from duizhao.ledger.items import Item, select

_UNSTAMPED = (
    "SELECT items.id, project, key, 0, live, digest, dictionary, packed "
    "FROM items LEFT JOIN documents ON documents.id = items.id"
)


class Status(NamedTuple):
    """What a writer needs to know of an item before it changes it."""

    id: int
    live: int
    digest: bytes | None


class Version(NamedTuple):
    """A record as it is to be published."""

    #: Covers all that is published for the record, so its datestamp moves only when this does.
    digest: bytes
    elements: int
    triples: int
    dictionary: int
    packed: bytes


def status(db: sqlite3.Connection, project: str, key: str) -> Status | None:
    row = db.execute("SELECT id, live, digest FROM items WHERE project = ? AND key = ?", (project, key)).fetchone()
    return Status._make(row) if row else None


def current(db: sqlite3.Connection, project: str, key: str) -> Item | None:
    return next(select(db, f"{_UNSTAMPED} WHERE project = ? AND key = ?", (project, key)), None)


def live(db: sqlite3.Connection) -> Iterator[Item]:
    """Every published record, a project at a time."""
    return select(db, f"{_UNSTAMPED} WHERE live ORDER BY project, items.id")


def changed(db: sqlite3.Connection, commit: int) -> Iterator[Item]:
    """The items that a commit adds, changes or withdraws, a project at a time."""
    return select(db, f"{_UNSTAMPED} WHERE commit_id = ? ORDER BY project, items.id", [commit])


def put(db: sqlite3.Connection, number: int, project: str, key: str, commit: int, new: Version) -> None:
    # Not INSERT OR REPLACE: it opens a savepoint, at which the text index writes out all it has gathered.
    row = new._asdict() | {"id": number, "project": project, "key": key, "commit": commit}
    db.execute("DELETE FROM items WHERE id = :id", row)
    db.execute(
        "INSERT INTO items (id, project, key, commit_id, live, digest, elements, triples) "
        "VALUES (:id, :project, :key, :commit, 1, :digest, :elements, :triples)",
        row,
    )
    db.execute("INSERT INTO documents (id, dictionary, packed) VALUES (:id, :dictionary, :packed)", row)


def repack(db: sqlite3.Connection, number: int, new: Version) -> None:
    """The same publication, though perhaps by a rule of another name. Its datestamp stays."""
    query = "UPDATE documents SET dictionary = :dictionary, packed = :packed WHERE id = :id AND packed != :packed"
    db.execute(query, new._asdict() | {"id": number})


def bury(db: sqlite3.Connection, number: int, commit: int) -> None:
    db.execute("UPDATE items SET live = 0, digest = NULL, commit_id = ? WHERE id = ?", (commit, number))


def begin(db: sqlite3.Connection) -> None:
    """Make room for the documents that this transaction takes away, which the graph must then lose too."""
    db.execute("CREATE TEMP TABLE retracted (id INTEGER PRIMARY KEY, dictionary INTEGER, packed BLOB)")


def retract(db: sqlite3.Connection, number: int) -> None:
    db.execute(
        "INSERT OR IGNORE INTO temp.retracted SELECT id, dictionary, packed FROM documents WHERE id = ?", [number]
    )
    db.execute("DELETE FROM documents WHERE id = ?", [number])


def count_retracted(db: sqlite3.Connection) -> int:
    (count,) = db.execute("SELECT count(*) FROM temp.retracted").fetchone()
    return int(count)


def retracted(db: sqlite3.Connection, number: int) -> bytes:
    """The N-Triples that an item had before this transaction changed it. Empty if it was not public."""
    for dictionary, packed in db.execute("SELECT dictionary, packed FROM temp.retracted WHERE id = ?", [number]):
        return packing.unpack(packed, packing.fetch(db, dictionary)).rdf
    return b""
