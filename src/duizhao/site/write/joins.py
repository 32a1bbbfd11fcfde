"""Keeping a project's second tables between loads, and finding the stored records that a change in one concerns."""

from __future__ import annotations

import sqlite3

from duizhao.ledger import joins
from duizhao.ledger.sources import Sources
from duizhao.model import Record
from duizhao.pipeline.intake.records import Intake

#: A table's name → some of its ids.
Ids = dict[str, set[str]]


def remove(db: sqlite3.Connection, project: str, ids: Ids) -> Ids:
    """Erase rows of second tables, and return which ids have changed by that."""
    for name, some in ids.items():
        joins.erase(db, project, name, some)
    return dict(ids)


def store(db: sqlite3.Connection, event: int, intake: Intake, replace: bool) -> Ids:
    """Keep the tables that were read, and say which ids have changed. With `replace`, their other rows go."""
    changed: Ids = {}
    for name, given in intake.tables.given.items():
        stored = intake.tables.stored[name]
        ids = {key for key, rows in given.items() if _content(rows) != _content(stored.get(key, []))}
        if replace:
            ids |= stored.keys() - given.keys()
            stored.clear()

        if ids:
            changed[name] = ids
            rows = (record for key, records in given.items() if key in ids for record in records)
            joins.replace(db, event, intake.project.name, name, ids, rows)
    return changed


def users(sources: Sources, intake: Intake, changed: Ids) -> list[str]:
    """Return the keys of the stored rows that refer to these ids, and so must be joined anew."""
    tables = intake.project.definition.tables
    keys: dict[str, None] = {}
    for row in sources.latest() if changed else []:
        if any(ids.intersection(intake.tables.ids_in(row.record, tables[name])) for name, ids in changed.items()):
            keys[row.record.key] = None
    return list(filter(None, keys))


def _content(rows: list[Record]) -> list[tuple[str, bytes, str]]:
    return [(row.layout, row.cells, row.fault) for row in rows]
