"""Format 3 adds holds, removed keys and recordings, and the history says who did what and which records went."""

import sqlite3

from duizhao.ledger import holds, recordings, schema
from duizhao.ledger.search import indexing

_NEW_COLUMNS = (
    ("events", "user", "TEXT NOT NULL DEFAULT ''"),
    ("events", "withdrawals", "TEXT NOT NULL DEFAULT '[]'"),
    ("items", "since", "INTEGER NOT NULL DEFAULT 0"),
)


def migrate(db: sqlite3.Connection) -> None:
    for table in ("search", "listings", "facet_sets"):  # the index is derived again after the last step
        db.execute(f"DROP TABLE IF EXISTS {table}")
    schema.create(db, indexing, holds, recordings)

    for table, column, declaration in _NEW_COLUMNS:
        # The step to format 2 makes these tables as they are today.
        if not db.execute("SELECT 1 FROM pragma_table_info(?) WHERE name = ?", (table, column)).fetchone():
            db.execute(f"ALTER TABLE {table} ADD COLUMN {column} {declaration}")
    db.execute("UPDATE items SET since = commit_id")

    deleted = db.execute(
        "SELECT project, key FROM items WHERE NOT live "
        "AND NOT EXISTS (SELECT 1 FROM sources WHERE sources.project = items.project AND sources.key = items.key)"
    )
    for project, key in deleted.fetchall():
        holds.note_removed(db, project, [key], 0)
