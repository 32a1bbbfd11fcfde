"""What is kept of harvests: where each project's come from, and where each record did."""

import json
import sqlite3
from collections.abc import Callable, Iterable
from typing import NamedTuple

from duizhao.ledger import history, sources, state
from duizhao.model import Record, to_json
from duizhao.values.notes import Origin, origin_of


class Feed(NamedTuple):
    """A list of records that an OAI-PMH repository offers."""

    url: str
    set: str = ""
    prefix: str = "oai_dc"


class Harvest(NamedTuple):
    feed: Feed
    #: When the last complete run began, in UTC by the repository's clock. Empty if everything must be fetched.
    since: str = ""


def last(db: sqlite3.Connection, project: str) -> Harvest | None:
    saved = state.value(db, f"harvest {project}")
    if not saved:
        return None

    kept = json.loads(saved)
    # What an undo took back would never be offered again, having not changed since.
    undone = any(event.action == "undo" and event.id > kept["event"] for event in history.events(db, project))
    return Harvest(Feed(**kept["feed"]), "" if undone else kept["since"])


def save(db: sqlite3.Connection, project: str, harvest: Harvest) -> None:
    event = max((event.id for event in history.events(db, project)), default=0)
    kept = {"feed": harvest.feed._asdict(), "since": harvest.since, "event": event}
    state.set_value(db, f"harvest {project}", to_json(kept))


def came_in(record: Record) -> str:
    """Return the OAI identifier of the harvested record that this one is or was nested in, or else its own key."""
    origin = origin_of(record.values)
    return origin.identifier if origin else record.key


def parts_of(db: sqlite3.Connection, project: str, is_meant: Callable[[str], bool]) -> list[str]:
    """Return the keys of the records that came inside harvested ones, as a finding aid's components do.

    `is_meant` chooses among the harvested ones, by their OAI identifiers.
    """
    found = []
    for row in sources.Sources(db, project).latest():
        origin = origin_of(row.record.values)
        if origin and origin.identifier != row.record.key and is_meant(origin.identifier):
            found.append(row.record.key)
    return found


def origins(db: sqlite3.Connection, project: str, keys: Iterable[str]) -> dict[str, Origin]:
    """Return the origin of the published version of each of these records that has one.

    No other row's cells are read.
    """
    clauses = """
        WHERE project = :project AND key IN (SELECT value FROM json_each(:keys)) AND fate = 'published'
        AND (SELECT instr(columns, :header) FROM layouts WHERE layouts.id = layout)
    """
    arguments = {"project": project, "keys": to_json(list(keys)), "header": json.dumps(["header", "identifier"])}
    found = {row.record.key: origin_of(row.record.values) for row in sources.select(db, clauses, arguments)}
    return {key: origin for key, origin in found.items() if origin}
