"""The names, places, series and subject terms that public records mention."""

import sqlite3
from collections.abc import Iterator, Mapping

from duizhao.rdf.names import Name

SCHEMA = """
-- `commit_id` is the commit that first mentioned the name.
CREATE TABLE names (
    label TEXT, kind TEXT, uses INTEGER NOT NULL, commit_id INTEGER NOT NULL, PRIMARY KEY (label, kind)
) WITHOUT ROWID;
"""


def in_use(db: sqlite3.Connection, since_commit: int = 0) -> Iterator[Name]:
    return map(Name._make, db.execute("SELECT kind, label FROM names WHERE uses AND commit_id >= ?", [since_commit]))


def unused(db: sqlite3.Connection) -> Iterator[Name]:
    """Return the names whose last mention the open transaction has taken away."""
    return map(Name._make, db.execute("SELECT kind, label FROM names WHERE NOT uses"))


def kinds_of(db: sqlite3.Connection, label: str) -> list[str]:
    return [kind for (kind,) in db.execute("SELECT kind FROM names WHERE label = ?", [label])]


def count_by_kind(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT kind, count(*) FROM names GROUP BY kind"))


def page(db: sqlite3.Connection, kind: str, start: str, limit: int) -> list[tuple[str, int]]:
    """Labels from `start` on, with how many records mention each."""
    query = "SELECT label, uses FROM names WHERE label >= :start AND kind = :kind ORDER BY label LIMIT :limit"
    return db.execute(query, {"start": start, "kind": kind, "limit": limit}).fetchall()


def add_uses(db: sqlite3.Connection, uses: Mapping[Name, int], commit: int) -> None:
    """Count mentions gained and, where negative, lost."""
    changed = sorted((name for name, count in uses.items() if count), key=lambda name: name.label)
    db.executemany(
        "INSERT INTO names (label, kind, uses, commit_id) VALUES (:label, :kind, :uses, :commit) "
        "ON CONFLICT DO UPDATE SET uses = uses + :uses",
        ({"label": name.label, "kind": name.kind, "uses": uses[name], "commit": commit} for name in changed),
    )


def drop_unused(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM names WHERE NOT uses")
