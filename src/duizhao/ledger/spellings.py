"""The links to names that the rules made, for each record whose links the curator's decisions have changed."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Mapping

from duizhao.ledger import items
from duizhao.ledger.search.entry import tag
from duizhao.ledger.search.listings import matching
from duizhao.rdf import names
from duizhao.rdf.names import Name

SCHEMA = """
-- A row for each name that such a record's rules linked to, with those links as N-Triples.
CREATE TABLE spellings (
    project TEXT, key TEXT, kind TEXT, label TEXT, links BLOB NOT NULL, PRIMARY KEY (project, key, kind, label)
) WITHOUT ROWID;
CREATE INDEX spellings_by_label ON spellings (label, kind);
"""
_OF_RECORD = "project = :project AND key = :key"


def of_record(db: sqlite3.Connection, project: str, key: str) -> dict[Name, bytes]:
    rows = db.execute(f"SELECT kind, label, links FROM spellings WHERE {_OF_RECORD}", {"project": project, "key": key})
    return {Name(kind, label): links for kind, label, links in rows}


def put(db: sqlite3.Connection, project: str, key: str, links: Mapping[Name, bytes]) -> None:
    """Store a record's links in place of those that it had."""
    record = {"project": project, "key": key}
    db.execute(f"DELETE FROM spellings WHERE {_OF_RECORD}", record)
    db.executemany(
        "INSERT INTO spellings (project, key, kind, label, links) VALUES (:project, :key, :kind, :label, :links)",
        (record | name._asdict() | {"links": own} for name, own in links.items()),
    )


def drop_withdrawn(db: sqlite3.Connection) -> None:
    db.execute(
        "DELETE FROM spellings WHERE NOT EXISTS "
        "(SELECT 1 FROM items WHERE live AND items.project = spellings.project AND items.key = spellings.key)"
    )


def is_spelled(db: sqlite3.Connection, name: Name) -> bool:
    return (
        db.execute("SELECT 1 FROM spellings WHERE label = :label AND kind = :kind", name._asdict()).fetchone()
        is not None
    )


def is_linked(db: sqlite3.Connection, name: Name) -> bool:
    """Return whether a public record links to the name. A writer must have counted its mentions first."""
    query = "SELECT 1 FROM names WHERE label = :label AND kind = :kind AND uses"
    return db.execute(query, name._asdict()).fetchone() is not None


def records_spelling(db: sqlite3.Connection, name: Name) -> list[tuple[str, str]]:
    """Return the project and key of each record here whose rules linked to the name."""
    query = "SELECT project, key FROM spellings WHERE label = :label AND kind = :kind"
    return db.execute(query, name._asdict()).fetchall()


def records_linking(db: sqlite3.Connection, base: str, wanted: set[Name], indexed: bool) -> Iterator[tuple[str, str]]:
    """Yield the project and key of each public record that links to one of these names.

    Unless the search index is up to date, every record is read.
    """
    for item in _tagged(db, wanted) if indexed else items.live(db):
        if not wanted.isdisjoint(names.mentioned(base, item.rdf)):
            yield item.project, item.key


def _tagged(db: sqlite3.Connection, wanted: set[Name]) -> Iterator[items.Item]:
    ids = {number for name in wanted for number in matching(db, f'"{tag(name.label)}"*')}
    for number in sorted(ids):
        project, key = db.execute("SELECT project, key FROM items WHERE id = ?", [number]).fetchone()
        if item := items.current(db, project, key):
            yield item
