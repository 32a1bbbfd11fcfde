"""What an outside SPARQL store is still owed. The ledger commits first, and the store follows."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from duizhao.ledger import items, state
from duizhao.ledger.items import Item

SCHEMA = """
-- Subjects that have lost triples since the store was sent them. `item` is 0 in the graph of names.
CREATE TABLE store_removals (
    id INTEGER PRIMARY KEY AUTOINCREMENT, graph TEXT NOT NULL, subjects TEXT NOT NULL, item INTEGER NOT NULL
);
"""
#: The named value that holds a Standing.
NAME = "store"


@dataclass
class Standing:
    """Where the store is, and how far it has followed the ledger."""

    #: As in site.toml. Empty once the site has left the store.
    addresses: dict[str, str]
    #: Tells this site and its copies from any other.
    lineage: str
    #: The store has all that this commit, and those before it, added.
    sent: int = 0
    #: Whether its graphs must be emptied and sent whole.
    afresh: bool = True
    #: Whether there are removals that it has not carried out.
    withdrawals: bool = False
    #: The number of the last mark that the store was seen to hold, and of the last that it may have been sent.
    confirmed: int = 0
    attempted: int = 0
    #: A digest of the authority links that it has.
    links: str = ""
    #: Every graph that it may have been sent.
    graphs: list[str] = field(default_factory=list)
    #: The addresses of a store that the site has left, until that store has been dealt with.
    left: dict[str, str] = field(default_factory=dict)

    def has(self, commit: int) -> bool:
        return self.sent == commit and not self.afresh

    @classmethod
    def parse(cls, text: str) -> Standing | None:
        return cls(**json.loads(text)) if text else None


class Removal(NamedTuple):
    graph: str
    #: IRIs in N-Triples syntax.
    subjects: list[str]
    item: int = 0
    id: int = 0


def standing(db: sqlite3.Connection) -> Standing | None:
    return Standing.parse(state.value(db, NAME))


def save(db: sqlite3.Connection, new: Standing | None) -> None:
    state.set_value(db, NAME, json.dumps(asdict(new)) if new else "")


def queue(db: sqlite3.Connection, removals: Iterable[Removal]) -> bool:
    """Returns whether there were any."""
    rows = [(removal.graph, " ".join(removal.subjects), removal.item) for removal in removals]
    db.executemany("INSERT INTO store_removals (graph, subjects, item) VALUES (?, ?, ?)", rows)
    return bool(rows)


def oldest(db: sqlite3.Connection, limit: int) -> list[Removal]:
    found = db.execute("SELECT graph, subjects, item, id FROM store_removals ORDER BY id LIMIT ?", [limit])
    return [Removal(graph, subjects.split(" "), item, number) for graph, subjects, item, number in found]


def done(db: sqlite3.Connection, up_to: Removal) -> None:
    db.execute("DELETE FROM store_removals WHERE id <= ?", [up_to.id])


def clear(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM store_removals")


def unsent(db: sqlite3.Connection, sent: int) -> tuple[int, Iterator[Item]]:
    """Return how many published records have changed since that commit, and those records, a project at a time."""
    query = "SELECT id FROM items WHERE live AND commit_id > ? ORDER BY project, id"
    numbers = [number for (number,) in db.execute(query, [sent])]
    return len(numbers), (items.by_id(db, number) for number in numbers)
