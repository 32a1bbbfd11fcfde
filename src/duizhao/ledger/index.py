"""Writing the search index. An item's entry follows from its stored documents alone, so it can be made again."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Callable
from typing import NamedTuple

from duizhao.ledger import items, state
from duizhao.ledger.search import FACET_BITS
from duizhao.model import DublinCore, to_json
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, namespace
from duizhao.rdf.ntriples import split, text_of
from duizhao.values.folding import BREAK, indexed, name_token

SCHEMA = """
-- Each combination of facet values, as JSON, and the text index. See search.py.
CREATE TABLE facets (id INTEGER PRIMARY KEY, value TEXT NOT NULL UNIQUE);
CREATE VIRTUAL TABLE search USING fts5(title, names, text, links, tokenize = 'ascii');
"""
_NAMING = ("creator", "subject", "contributor")
_FACETS = re.compile(rf"<{DCTERMS}(type|language)> <[^>]*[/#]([^>/#]+)> \.\n".encode())
_YEARS = re.compile(rb'core#(?:earliest|latest)Year> "(\d+)"')


class Entry(NamedTuple):
    title: str
    names: str
    text: str
    links: str
    facet: str


def version() -> str:
    return "2"


def entry_of(base: str, project: str, dc: DublinCore, document: bytes) -> Entry:
    text = [value for element, values in dc.items() if element not in (*_NAMING, "title") for value in values]
    own, whole = f"<{namespace(base, project)}", to_json(dc)
    for _, predicate, value in split(document.decode()):
        if predicate.startswith(own) and not value.startswith(("<", '"http')) and value[1:-1] not in whole:
            text.append(text_of(value))
    columns = dc.get("title", []), [value for element in _NAMING for value in dc.get(element, [])], text
    title, naming, rest = [f" {BREAK} ".join(map(indexed, values)) for values in columns]

    facets = _FACETS.findall(document)
    years = [int(year) // 10 * 10 for year in _YEARS.findall(document)]
    facet = {
        "project": [project],
        "type": [value.decode() for name, value in facets if name == b"type"],
        "decade": [str(decade) for decade in range(min(years), max(years) + 1, 10)] if years else [],
        "language": [value.decode() for name, value in facets if name == b"language"],
    }
    links = " ".join([name_token(name.label) for name in names.mentioned(base, document)])
    return Entry(title, naming, rest, links, to_json(facet))


def facets(db: sqlite3.Connection) -> dict[int, dict[str, list[str]]]:
    return {number: json.loads(value) for number, value in db.execute("SELECT id, value FROM facets")}


class Index:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self._facets: dict[str, int] = dict(db.execute("SELECT value, id FROM facets"))

    def add(self, number: int, entry: Entry) -> int:
        """Returns the number of the item's combination of facet values."""
        if entry.facet not in self._facets:
            cursor = self.db.execute("INSERT INTO facets (value) VALUES (?)", [entry.facet])
            self._facets[entry.facet] = cursor.lastrowid or 0
        facet = self._facets[entry.facet]
        self.db.execute(
            "INSERT INTO search (rowid, title, names, text, links) VALUES (:rowid, :title, :names, :text, :links)",
            entry._asdict() | {"rowid": number << FACET_BITS | facet},
        )
        return facet

    def remove(self, number: int, facet: int, old: Callable[[], Entry]) -> None:
        self.db.execute("DELETE FROM search WHERE rowid = ?", [number << FACET_BITS | facet])


def refresh(db: sqlite3.Connection) -> bool:
    """Make the index again if it was made another way. Returns whether it was. No datestamp moves."""
    if not state.set_value(db, "index", version()):
        return False
    db.execute("DELETE FROM search")
    index, base = Index(db), state.value(db, "base")
    for item in items.live(db):
        items.set_facet(db, item.id, index.add(item.id, entry_of(base, item.project, item.dc, item.rdf)))
    return True
