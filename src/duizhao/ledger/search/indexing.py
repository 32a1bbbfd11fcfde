"""Writing the search index."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator

from duizhao.ledger import items, state
from duizhao.ledger.search import entry as index_entry
from duizhao.ledger.search.entry import IndexEntry
from duizhao.values import folding

#: Raise this whenever a record would get another entry than before. The next write then makes the index anew.
ENTRY_VERSION = 2

SCHEMA = """
-- The tokens of each live item, by its id. It keeps no text. See entry.py.
CREATE VIRTUAL TABLE search USING fts5(title, names, text, tags, content = '', tokenize = 'ascii');

-- What each live item is counted, filtered and sorted by.
CREATE TABLE listings (
    id INTEGER PRIMARY KEY, facet_set INTEGER NOT NULL, earliest INTEGER, latest INTEGER, date_key TEXT NOT NULL,
    title_key TEXT NOT NULL, labels TEXT NOT NULL, checksum INTEGER NOT NULL
);

-- Each combination of values of the facets that have few, as JSON.
CREATE TABLE facet_sets (id INTEGER PRIMARY KEY, facets TEXT NOT NULL);
"""


def _version() -> str:
    return f"{ENTRY_VERSION}, {folding.version()}"


class Index:
    """Changes the index within the writer's transaction. `bring_up_to_date` must come before the commit."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._facet_sets: dict[str, int] = dict(db.execute("SELECT facets, id FROM facet_sets"))
        if not self._facet_sets:  # it is empty
            state.set_value(db, "index", _version())
        #: Whether the index is to be made anew, as when it holds entries that today's code would make otherwise.
        #: Until then, changes to it are passed over.
        self.stale = state.value(db, "index") != _version()

    def add(self, item_id: int, entry: IndexEntry | None) -> None:
        """With no entry, the index is stale."""
        if self.stale or entry is None:
            self.stale = True
            return
        row = {"id": item_id, "facet_set": self._facet_set(entry.facets), **entry._asdict()}
        self._db.execute(
            "INSERT INTO search (rowid, title, names, text, tags) VALUES (:id, :title, :names, :text, :tags)",
            row,
        )
        self._db.execute(
            "INSERT INTO listings (id, facet_set, earliest, latest, date_key, title_key, labels, checksum) "
            "VALUES (:id, :facet_set, :earliest, :latest, :date_key, :title_key, :labels, :checksum)",
            row,
        )

    def remove(self, item_id: int, entry: IndexEntry) -> None:
        """`entry` is made from the item's stored document. If it is not what was added, the index is stale."""
        if self.stale:
            return
        removed = self._db.execute("DELETE FROM listings WHERE id = ? AND checksum = ?", (item_id, entry.checksum))
        if not removed.rowcount:
            self.stale = True
            return
        self._db.execute(
            "INSERT INTO search (search, rowid, title, names, text, tags) "
            "VALUES ('delete', :id, :title, :names, :text, :tags)",
            {"id": item_id, **entry._asdict()},
        )

    def bring_up_to_date(self) -> None:
        """If the index is stale, make it anew from the stored documents."""
        if not self.stale:
            return
        self._db.execute("INSERT INTO search (search) VALUES ('delete-all')")
        self._db.execute("DELETE FROM listings")
        self._db.execute("DELETE FROM facet_sets")
        self._facet_sets.clear()
        self.stale = False

        base = state.value(self._db, "base")
        for item in items.live(self._db):
            self.add(item.id, index_entry.entry(base, item.project, item.dc, item.rdf))
        state.set_value(self._db, "index", _version())

    def _facet_set(self, facets: str) -> int:
        if facets not in self._facet_sets:
            inserted = self._db.execute("INSERT INTO facet_sets (facets) VALUES (?)", [facets])
            self._facet_sets[facets] = inserted.lastrowid or 0
        return self._facet_sets[facets]


def open_vocabulary(db: sqlite3.Connection) -> None:
    """Let a reader list the index's contents with `postings` and `tagged`. It must not be in a transaction."""
    db.execute("PRAGMA query_only = OFF")
    db.execute("CREATE VIRTUAL TABLE temp.vocabulary USING fts5vocab(main, search, instance)")
    db.execute("PRAGMA query_only = ON")


def postings(db: sqlite3.Connection) -> Iterator[tuple[str, str]]:
    """Yield each token of the text with where it stands: an item's id, then 4 × the offset + the column, and so on."""
    place = "offset * 4 + (col = 'names') + 2 * (col = 'text')"
    return db.execute(
        f"SELECT term, group_concat(doc || ',' || ({place})) FROM temp.vocabulary "
        "WHERE col != 'tags' AND term != ? GROUP BY term ORDER BY term",
        [folding.BREAK],
    )


def tagged(db: sqlite3.Connection) -> Iterator[tuple[str, str]]:
    """Yield each tag with the ids of the items that have it, parted by commas."""
    query = (
        "SELECT term, group_concat(doc) FROM temp.vocabulary WHERE term >= ? AND term < ? GROUP BY term ORDER BY term"
    )
    start = index_entry.tag("")[0]
    return db.execute(query, (start, chr(ord(start) + 1)))
