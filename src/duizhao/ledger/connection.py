"""The SQLite ledger: its schema, its format version and how to open it."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from duizhao.errors import DuizhaoError
from duizhao.project import Project, compiled
from duizhao.project.files import File

#: Kept in SQLite's user_version. A change to the schema raises it and comes with a migration.
FORMAT = 1

_SCHEMA = """
-- base, snapshot, authorities, and `state`, which changes whenever anything public does.
CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- Each change to what is public. The stamp is the datestamp of the items that it touched.
CREATE TABLE commits (id INTEGER PRIMARY KEY, stamp INTEGER NOT NULL);

-- The files that made a project's records, so that a site is served without them, and its counts.
CREATE TABLE projects (name TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, files TEXT NOT NULL, stats TEXT NOT NULL);

-- PRIVATE: the latest source row of each key, every column as read. A key has several rows when they
-- clash, and a `kept` row holds its last good version while the latest is rejected.
CREATE TABLE sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT, project TEXT NOT NULL, key TEXT NOT NULL, kept INTEGER NOT NULL,
    fate TEXT NOT NULL, digest BLOB NOT NULL, file TEXT, row INTEGER, unit TEXT, sheet TEXT,
    findings TEXT NOT NULL, fault TEXT NOT NULL, layout TEXT NOT NULL, cells BLOB NOT NULL
);
CREATE INDEX sources_by_key ON sources (project, key);

-- PRIVATE: findings about whole files.
CREATE TABLE notices (project TEXT NOT NULL, file TEXT, row INTEGER, unit TEXT, sheet TEXT, finding TEXT);

-- Every record that is or was public. An item never loses its row: `id` orders harvests, and a row that is
-- not `live` is a tombstone. `elements` has a bit for each DC element present.
CREATE TABLE items (
    id INTEGER PRIMARY KEY, project TEXT NOT NULL, key TEXT NOT NULL, commit_id INTEGER NOT NULL,
    live INTEGER NOT NULL, digest BLOB, lifted BLOB, elements INTEGER, triples INTEGER, facet INTEGER,
    UNIQUE (project, key)
);
CREATE INDEX items_by_project ON items (project);

-- A live item's Dublin Core and the rule behind each value, as JSON, and its N-Triples, zlib-compressed.
CREATE TABLE documents (id INTEGER PRIMARY KEY, dc TEXT NOT NULL, rules TEXT NOT NULL, rdf BLOB NOT NULL);

CREATE TABLE names (
    label TEXT, kind TEXT, uses INTEGER NOT NULL, commit_id INTEGER NOT NULL, PRIMARY KEY (label, kind)
) WITHOUT ROWID;

-- Each combination of facet values, as JSON, and the text index. See search.py.
CREATE TABLE facets (id INTEGER PRIMARY KEY, value TEXT NOT NULL UNIQUE);
CREATE VIRTUAL TABLE search USING fts5(title, names, text, links, tokenize = 'ascii');
"""


def create(site: Path) -> None:
    """Make the ledger if there is none. The caller holds the writer's lock."""
    with closing(sqlite3.connect(site / "ledger.sqlite", isolation_level=None)) as db:
        if not db.execute("PRAGMA user_version").fetchone()[0]:
            db.execute("PRAGMA page_size = 16384")  # a few records to a page, not one and an overflow
            db.execute("PRAGMA journal_mode = WAL")
            db.executescript(f"BEGIN; {_SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT;")


def connect(site: Path, write: bool = False) -> sqlite3.Connection:
    """A connection in autocommit mode. Raises DuizhaoError unless this release can read the site."""
    path = site / "ledger.sqlite"
    if not path.exists():
        raise DuizhaoError(
            f"{site}: no site here. Make one with `duizhao load` or `duizhao init`, or name it with --site."
        )
    # WAL needs side files. A copy on read-only storage can have none, and cannot change either.
    frozen = not write and not os.access(site, os.W_OK) and not (site / "ledger.sqlite-wal").exists()
    uri = f"{path.resolve().as_uri()}?{'immutable=1' if frozen else 'mode=rw'}"
    with ExitStack() as on_failure:
        db = sqlite3.connect(uri, uri=True, isolation_level=None, timeout=60, check_same_thread=False)
        on_failure.callback(db.close)
        try:
            check_format(db, site)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise DuizhaoError(f"{path}: {error}. Restore the site from a backup.") from None
        db.execute("PRAGMA synchronous = FULL" if write else "PRAGMA query_only = ON")
        on_failure.pop_all()
    return db


def check_format(db: sqlite3.Connection, site: Path) -> None:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise DuizhaoError(
            f"{site}: written by a newer duizhao (format version {version}; this one reads up to {FORMAT}). "
            "Upgrade duizhao."
        )
    if not version:
        raise DuizhaoError(f"{site}: the site was never finished. Run `duizhao load` again.")


def meta(db: sqlite3.Connection, name: str) -> str:
    row = db.execute("SELECT value FROM meta WHERE name = ?", [name]).fetchone()
    return str(row[0]) if row else ""


def stored_project(name: str, base: str, files: str) -> Project:
    return compiled(name, base, tuple(File(relative, relative, text) for relative, text in json.loads(files)))


@contextmanager
def commit_gate(site: Path) -> Iterator[None]:
    """Held by a writer from choosing its datestamp until it has committed, and by OAI-PMH while it
    reads the clock and opens its view.

    So a response that missed a change never bears a later responseDate than that change's datestamp,
    however long the commit takes.
    """
    with ExitStack() as held:
        with suppress(OSError):  # a read-only replica has no writer to wait for
            held.enter_context(FileLock(site / "commit.lock").acquire(poll_interval=0.002))
        yield
