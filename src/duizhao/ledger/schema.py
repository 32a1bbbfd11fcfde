"""The ledger's tables. Each module of this package declares its own, beside the SQL that uses them."""

import sqlite3
from types import ModuleType

from duizhao.ledger import (
    history,
    holds,
    items,
    joins,
    media,
    names,
    notices,
    outbox,
    packing,
    projects,
    recordings,
    sources,
    spellings,
    state,
)
from duizhao.ledger.search import indexing

#: Kept in SQLite's user_version. A change to any table raises it, and comes with a step in migrations/.
FORMAT = 3
MODULES = (
    state, projects, sources, joins, notices, holds, history, items, packing, names, spellings, indexing, media,
    recordings, outbox,
)  # fmt: skip


def create(db: sqlite3.Connection, *modules: ModuleType) -> None:
    """Make these modules' tables inside the open transaction, which `executescript` would commit."""
    statement = ""
    for line in "".join(module.SCHEMA for module in modules).splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            db.execute(statement)
            statement = ""


def format_of(db: sqlite3.Connection) -> int:
    """0 for a ledger that has no tables yet."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    return int(version)


def set_format(db: sqlite3.Connection, version: int) -> None:
    db.execute(f"PRAGMA user_version = {version:d}")
