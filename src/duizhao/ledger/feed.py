"""The latest change to each item, as the change feed lists them. Nothing is stored for it.

An item belongs to the commit that last changed it. A later change takes it out of that commit and into a new one,
so the changes of a commit can only become fewer.
"""

from __future__ import annotations

import sqlite3
from typing import Literal, NamedTuple


class Change(NamedTuple):
    item: int
    project: str
    key: str
    activity: Literal["Create", "Update", "Delete"]


def commits(db: sqlite3.Connection) -> list[int]:
    """Return the commits that are still the latest for some item, the oldest first."""
    return [commit for (commit,) in db.execute("SELECT DISTINCT commit_id FROM items ORDER BY 1")]


def blocks(db: sqlite3.Connection, commit: int, size: int) -> dict[int, int]:
    """Count a commit's changes in each block of `size` item ids. Blocks are numbered from 1."""
    query = "SELECT (id - 1) / ? + 1, count(*) FROM items WHERE commit_id = ? GROUP BY 1 ORDER BY 1"
    return dict(db.execute(query, (size, commit)))


def changes(db: sqlite3.Connection, commit: int, ids: range) -> list[Change]:
    query = (
        "SELECT id, project, key, CASE WHEN NOT live THEN 'Delete' WHEN since = commit_id THEN 'Create' "
        "ELSE 'Update' END FROM items WHERE commit_id = ? AND id >= ? AND id < ? ORDER BY id"
    )
    return list(map(Change._make, db.execute(query, (commit, ids.start, ids.stop))))
