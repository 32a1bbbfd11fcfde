"""The sound, film and PDF files that the site keeps in its `media` folder. The ledger lists them, and no more."""

from __future__ import annotations

import json
import sqlite3

from duizhao.values.photos import Recording

SCHEMA = """
-- PRIVATE unless in picture_uses. The id is a digest of the file that was loaded, and also the id of its poster
-- in `pictures`. `file` is the name of the copy that is served, and `facts` is JSON.
CREATE TABLE recordings (id TEXT PRIMARY KEY, file TEXT NOT NULL, facts TEXT NOT NULL);
"""
#: Within the site's folder.
FOLDER = "media"


def files(db: sqlite3.Connection) -> list[str]:
    """Return the names in the site's `media` folder that this ledger needs."""
    return [file for (file,) in db.execute("SELECT file FROM recordings ORDER BY id")]


def every(db: sqlite3.Connection) -> dict[str, Recording]:
    """Return what is known of each kept file, by its id."""
    return {digest: Recording(*json.loads(facts)) for digest, facts in db.execute("SELECT id, facts FROM recordings")}


def public(db: sqlite3.Connection, digest: str) -> Recording | None:
    """Return what is known of a file, but only while a published record links to it."""
    query = "SELECT facts FROM recordings WHERE id = :id AND EXISTS (SELECT 1 FROM picture_uses WHERE picture = :id)"
    row = db.execute(query, {"id": digest}).fetchone()
    return Recording(*json.loads(row[0])) if row else None


def add(db: sqlite3.Connection, digest: str, recording: Recording) -> None:
    statement = "INSERT OR REPLACE INTO recordings (id, file, facts) VALUES (?, ?, ?)"
    db.execute(statement, (digest, recording.file(digest), json.dumps(recording)))
