"""Items are the public records and the tombstones of those that were. The web reads what the writer commits."""

from __future__ import annotations

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from duizhao.ledger import packing
from duizhao.ledger.packing import Dictionary, Documents
from duizhao.model import ELEMENTS, DublinCore

SCHEMA = """
-- An item never loses its row: `id` orders harvests, and a row that is not `live` is a tombstone.
-- `elements` has a bit for each DC element present. `since` is the commit at which it last became live.
CREATE TABLE items (
    id INTEGER PRIMARY KEY, project TEXT NOT NULL, key TEXT NOT NULL, commit_id INTEGER NOT NULL,
    live INTEGER NOT NULL, digest BLOB, elements INTEGER, triples INTEGER, since INTEGER NOT NULL DEFAULT 0,
    UNIQUE (project, key)
);
CREATE INDEX items_by_project ON items (project);

-- A live item's Dublin Core and N-Triples. See packing.py.
CREATE TABLE documents (id INTEGER PRIMARY KEY, dictionary INTEGER NOT NULL, packed BLOB NOT NULL);
"""
_HEADER = "SELECT items.id, project, key, stamp, live, digest"
_STAMPED = "FROM items CROSS JOIN commits ON commits.id = commit_id"
_HEADERS = f"{_HEADER}, NULL, NULL {_STAMPED}"
_ITEMS = f"{_HEADER}, dictionary, packed {_STAMPED} LEFT JOIN documents ON documents.id = items.id"
_BITS = {element: 1 << bit for bit, element in enumerate(ELEMENTS)}


@dataclass
class Item:
    """A published record, or the tombstone of one. Its documents are unpacked when first asked for."""

    id: int
    project: str
    key: str
    stamp: int
    live: int
    digest: bytes
    dictionary: Dictionary | None
    packed: bytes | None

    @cached_property
    def documents(self) -> Documents:
        if not (self.packed and self.dictionary):
            return Documents(b"{}", b"{}", b"")
        return packing.unpack(self.packed, self.dictionary)

    @property
    def dc_json(self) -> str:
        return self.documents.dc.decode()

    @property
    def rules_json(self) -> str:
        return self.documents.rules.decode()

    @property
    def dc(self) -> DublinCore:
        dc: DublinCore = json.loads(self.dc_json)
        return dc

    @property
    def rdf(self) -> bytes:
        """Its graph, as N-Triples."""
        return self.documents.rdf

    @property
    def document(self) -> str:
        return self.rdf.decode()


class Selection(NamedTuple):
    """The items of a harvest: those last changed by a range of commits, in one project or, with "", in all."""

    project: str
    first_commit: int
    last_commit: int


def element_bits(dc: DublinCore) -> int:
    return sum(_BITS[element] for element in dc)


def select(db: sqlite3.Connection, query: str, arguments: Any = ()) -> Iterator[Item]:
    """Yield the items of a query that gives the fields of `Item` in order. It is for this package only."""
    for number, project, key, stamp, is_live, digest, dictionary, packed in db.execute(query, arguments):
        yield Item(number, project, key, stamp, is_live, digest, dictionary and packing.fetch(db, dictionary), packed)


def find(db: sqlite3.Connection, project: str, key: str) -> Item | None:
    return next(select(db, f"{_ITEMS} WHERE project = ? AND key = ?", (project, key)), None)


def by_id(db: sqlite3.Connection, number: int) -> Item:
    return next(select(db, f"{_ITEMS} WHERE items.id = ?", [number]))


def published(db: sqlite3.Connection, project: str) -> Iterator[Item]:
    return select(db, f"{_ITEMS} WHERE project = ? AND live ORDER BY items.id", [project])


def harvest(db: sqlite3.Connection, selection: Selection, after: int, limit: int, headers: bool) -> list[Item]:
    """Items, tombstones too, in the order of their ids, which never change."""
    where = f"{_selected(selection)} AND items.id > :after"
    query = f"{_HEADERS if headers else _ITEMS} WHERE {where} ORDER BY items.id LIMIT :limit"
    return list(select(db, query, selection._asdict() | {"after": after, "limit": limit}))


def harvest_size(db: sqlite3.Connection, selection: Selection) -> int:
    return _count(db, _selected(selection), selection._asdict())


def _selected(selection: Selection) -> str:
    in_range = "commit_id BETWEEN :first_commit AND :last_commit"
    return f"{in_range} AND project = :project" if selection.project else in_range


def _count(db: sqlite3.Connection, where: str, arguments: Any = ()) -> int:
    (count,) = db.execute(f"SELECT count(*) FROM items WHERE {where}", arguments).fetchone()
    return int(count)


def count_live(db: sqlite3.Connection, project: str | None = None) -> int:
    return _count(db, "live AND project = ?", [project]) if project else _count(db, "live")


def count_triples(db: sqlite3.Connection) -> int:
    """Return how many triples the public records have in all."""
    (number,) = db.execute("SELECT coalesce(sum(triples), 0) FROM items WHERE live").fetchone()
    return int(number)


def count_tombstones(db: sqlite3.Connection, project: str) -> int:
    return _count(db, "NOT live AND project = ?", [project])


def count_changed(db: sqlite3.Connection, commit: int) -> int:
    return _count(db, "commit_id = ?", [commit])


def last_id(db: sqlite3.Connection) -> int:
    (number,) = db.execute("SELECT coalesce(max(id), 0) FROM items").fetchone()
    return int(number)


def keys_beyond_ascii(db: sqlite3.Connection, project: str) -> list[str]:
    """Return the keys, of tombstones too, that could hold an invisible character."""
    query = "SELECT key FROM items WHERE project = ? AND key GLOB '*[^ -~]*' ORDER BY live, id DESC"
    return [key for (key,) in db.execute(query, [project])]


def stats(db: sqlite3.Connection, project: str) -> dict[str, Any]:
    """Counts of what is public, kept so that no page has to count."""
    elements: Counter[str] = Counter()
    records = triples = 0

    query = "SELECT elements, count(*), sum(triples) FROM items WHERE project = ? AND live GROUP BY 1"
    for bits, count, size in db.execute(query, [project]):
        elements.update({element: count for element, bit in _BITS.items() if bits & bit})
        records += count
        triples += size
    return {"records": records, "triples": triples, "elements": elements, "decades": _decades(db, project)}


def _decades(db: sqlite3.Connection, project: str) -> Counter[int]:
    """A record counts in each decade that its date spans."""
    query = (
        "SELECT earliest, latest, count(*) FROM items JOIN listings USING (id) "
        "WHERE project = ? AND earliest IS NOT NULL GROUP BY 1, 2"
    )
    decades: Counter[int] = Counter()
    for earliest, latest, count in db.execute(query, [project]):
        decades.update(dict.fromkeys(range(earliest // 10 * 10, latest + 1, 10), count))
    return decades


_UNSTAMPED = (
    "SELECT items.id, project, key, 0, live, digest, dictionary, packed "
    "FROM items LEFT JOIN documents ON documents.id = items.id"
)


class ItemState(NamedTuple):
    """What a writer needs to know of an item before it changes it."""

    id: int
    live: int
    digest: bytes | None
    since: int


class Version(NamedTuple):
    """A record as it is to be published."""

    #: Covers all that is published for the record, so its datestamp moves only when this does.
    digest: bytes
    elements: int
    triples: int
    dictionary: int
    packed: bytes


def status(db: sqlite3.Connection, project: str, key: str) -> ItemState | None:
    query = "SELECT id, live, digest, since FROM items WHERE project = ? AND key = ?"
    row = db.execute(query, (project, key)).fetchone()
    return ItemState._make(row) if row else None


def current(db: sqlite3.Connection, project: str, key: str) -> Item | None:
    return next(select(db, f"{_UNSTAMPED} WHERE project = ? AND key = ?", (project, key)), None)


def live(db: sqlite3.Connection) -> Iterator[Item]:
    """Return every published record, a project at a time."""
    return select(db, f"{_UNSTAMPED} WHERE live ORDER BY project, items.id")


def changed(db: sqlite3.Connection, commit: int) -> Iterator[Item]:
    """Return the items that a commit adds, changes or withdraws, a project at a time."""
    return select(db, f"{_UNSTAMPED} WHERE commit_id = ? ORDER BY project, items.id", [commit])


def put(db: sqlite3.Connection, number: int, project: str, key: str, commit: int, since: int, new: Version) -> None:
    # Not INSERT OR REPLACE: it opens a savepoint, at which the text index writes out all it has gathered.
    row = new._asdict() | {"id": number, "project": project, "key": key, "commit": commit, "since": since}
    db.execute("DELETE FROM items WHERE id = :id", row)
    db.execute(
        "INSERT INTO items (id, project, key, commit_id, live, digest, elements, triples, since) "
        "VALUES (:id, :project, :key, :commit, 1, :digest, :elements, :triples, :since)",
        row,
    )
    db.execute("INSERT INTO documents (id, dictionary, packed) VALUES (:id, :dictionary, :packed)", row)


def repack(db: sqlite3.Connection, number: int, new: Version) -> None:
    """Keep the same publication, though perhaps by a rule of another name. Its datestamp stays."""
    query = "UPDATE documents SET dictionary = :dictionary, packed = :packed WHERE id = :id AND packed != :packed"
    db.execute(query, new._asdict() | {"id": number})


def bury(db: sqlite3.Connection, number: int, commit: int) -> None:
    db.execute("UPDATE items SET live = 0, digest = NULL, commit_id = ? WHERE id = ?", (commit, number))


def begin(db: sqlite3.Connection) -> None:
    """Make room for the documents that this transaction takes away, which the graph must then lose too."""
    db.execute("CREATE TEMP TABLE retracted (id INTEGER PRIMARY KEY, dictionary INTEGER, packed BLOB)")


def retract(db: sqlite3.Connection, number: int) -> None:
    db.execute(
        "INSERT OR IGNORE INTO temp.retracted SELECT id, dictionary, packed FROM documents WHERE id = ?", [number]
    )
    db.execute("DELETE FROM documents WHERE id = ?", [number])


def count_retracted(db: sqlite3.Connection) -> int:
    (count,) = db.execute("SELECT count(*) FROM temp.retracted").fetchone()
    return int(count)


def retracted(db: sqlite3.Connection, number: int) -> bytes:
    """Return the N-Triples that an item had before this transaction changed it. It is empty if it was not public."""
    for dictionary, packed in db.execute("SELECT dictionary, packed FROM temp.retracted WHERE id = ?", [number]):
        return packing.unpack(packed, packing.fetch(db, dictionary)).rdf
    return b""
