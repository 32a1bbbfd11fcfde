"""Bringing a ledger that an earlier release wrote up to today's format.

All the steps run in one transaction, so a migration that fails or is killed leaves the ledger as it was. No
step may change a datestamp, a tombstone or an item's id, on which harvesters and their resumption tokens rest.
"""

import secrets
import sqlite3
from collections.abc import Callable
from contextlib import suppress

from duizhao.ledger import items, projects, schema, state
from duizhao.ledger.migrations import format_2, format_3
from duizhao.ledger.search import indexing

#: A format → the step that makes it from the one before.
STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {2: format_2.migrate, 3: format_3.migrate}


def migrate(db: sqlite3.Connection) -> None:
    """Any process may be the first to open a site. The others wait here, and then find nothing to do."""
    db.execute("PRAGMA busy_timeout = 3600000")
    db.execute("BEGIN IMMEDIATE")
    with db:
        found = schema.format_of(db)
        if found >= schema.FORMAT:
            return
        for version in range(found + 1, schema.FORMAT + 1):
            STEPS[version](db)
            schema.set_format(db, version)
        _derive_again(db)

    with suppress(sqlite3.OperationalError):  # it only gives back space, and may itself lack room
        db.execute("VACUUM")


def _derive_again(db: sqlite3.Connection) -> None:
    """The index and the counts follow from the documents, so no step needs to carry them over."""
    index = indexing.Index(db)
    index.stale = True
    index.bring_up_to_date()
    for project in projects.every(db):
        projects.set_stats(db, project.name, items.stats(db, project.name) | {"commit": project.last_commit})
    state.set_value(db, "graph_outdated", "yes")  # it still answers, and the next write makes it anew
    state.set_value(db, "state", secrets.token_hex(8))
