"""Publishing and withdrawing records: every table that the web reads changes here, together."""

from __future__ import annotations

import sqlite3
from collections import Counter
from typing import Any, Literal

from duizhao.ledger import connection as ledger
from duizhao.ledger.search import FACET_BITS
from duizhao.model import ELEMENTS
from duizhao.rdf import names
from duizhao.site.entries import Publication
from duizhao.site.graph import unpack


class Items:
    def __init__(self, db: sqlite3.Connection, commit: int) -> None:
        self.db, self.commit = db, commit
        #: The projects in which something public has changed.
        self.touched: set[str] = set()
        self._old_base = ledger.meta(db, "base")
        self._facets: dict[str, int] = dict(db.execute("SELECT value, id FROM facets"))
        self._uses: Counter[names.Name] = Counter()
        # What the current snapshot holds of each changed record, for removal from the next.
        db.execute("CREATE TEMP TABLE before (id INTEGER PRIMARY KEY, rdf BLOB)")

    def _find(self, project: str, key: str) -> Any:
        query = "SELECT id, live, digest, facet, lifted FROM items WHERE project = ? AND key = ?"
        return self.db.execute(query, (project, key)).fetchone()

    def current(self, project: str, key: str) -> tuple[str, str]:
        """The Dublin Core, as JSON, and the N-Triples that are public now."""
        query = "SELECT dc, rdf FROM items JOIN documents USING (id) WHERE project = ? AND key = ?"
        dc, rdf = self.db.execute(query, (project, key)).fetchone() or ("{}", None)
        return dc, unpack(rdf).decode()

    def was_lifted_as(self, project: str, key: str, lifted: bytes) -> bool:
        item = self._find(project, key)
        return bool(item and item[4] == lifted)

    def publish(
        self, project: str, key: str, lifted: bytes, new: Publication
    ) -> Literal["added", "changed", "unchanged"]:
        db, item = self.db, self._find(project, key)
        if item and item[2] == new.digest:
            # A rule may have been renamed, or have moved from lifting to SPARQL, with the same result.
            db.execute("UPDATE documents SET rules = ?1 WHERE id = ?2 AND rules != ?1", (new.rules, item[0]))
            db.execute("UPDATE items SET lifted = ?1 WHERE id = ?2 AND lifted != ?1", (lifted, item[0]))
            return "unchanged"
        if item and item[1]:
            self._retract(item[0], item[3])
        if new.facet not in self._facets:
            self._facets[new.facet] = db.execute("INSERT INTO facets VALUES (NULL, ?)", [new.facet]).lastrowid or 0
        facet = self._facets[new.facet]
        # Not INSERT OR REPLACE: it opens a savepoint, at which the text index writes out all it has gathered.
        if item:
            db.execute("DELETE FROM items WHERE id = ?", [item[0]])
        row = (item and item[0], project, key, self.commit, new.digest, lifted, new.elements, new.triples, facet)
        number = db.execute("INSERT INTO items VALUES (?, ?, ?, ?, 1, ?, ?, ?, ?, ?)", row).lastrowid or 0
        db.execute("INSERT INTO documents VALUES (?, ?, ?, ?)", (number, new.dc, new.rules, new.rdf))
        db.execute(
            "INSERT INTO search (rowid, title, names, text, links) VALUES (?, ?, ?, ?, ?)",
            (number << FACET_BITS | facet, *new.search),
        )
        self._uses.update(new.names)
        if len(self._uses) > 100_000:
            self.count_names()
        self.touched.add(project)
        return "changed" if item and item[1] else "added"

    def withdraw(self, project: str, key: str) -> bool:
        """Leave a tombstone. False, and no trace, if the record is not public."""
        item = self._find(project, key)
        if not item or not item[1]:
            return False
        self._retract(item[0], item[3])
        self.db.execute(
            "UPDATE items SET live = 0, digest = NULL, lifted = NULL, commit_id = ? WHERE id = ?",
            (self.commit, item[0]),
        )
        self.touched.add(project)
        return True

    def _retract(self, number: int, facet: int) -> None:
        (rdf,) = self.db.execute("SELECT rdf FROM documents WHERE id = ?", [number]).fetchone()
        self.db.execute("DELETE FROM documents WHERE id = ?", [number])
        self.db.execute("DELETE FROM search WHERE rowid = ?", [number << FACET_BITS | facet])
        self.db.execute("INSERT INTO temp.before VALUES (?, ?)", (number, rdf))
        self._uses.subtract(names.mentioned(self._old_base, unpack(rdf)))

    def count_names(self) -> None:
        self.db.executemany(
            "INSERT INTO names VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET uses = uses + excluded.uses",
            sorted((name.label, name.kind, uses, self.commit) for name, uses in self._uses.items() if uses),
        )
        self._uses.clear()

    def stats(self, project: str) -> dict[str, Any]:
        """Counts of what is public, kept so that no page has to count."""
        elements: Counter[str] = Counter()
        facets: Counter[int] = Counter()
        triples = 0
        query = "SELECT elements, facet, count(*), sum(triples) FROM items WHERE project = ? AND live GROUP BY 1, 2"
        for mask, facet, count, size in self.db.execute(query, [project]):
            elements.update({element: count for bit, element in enumerate(ELEMENTS) if mask >> bit & 1})
            facets[facet] += count
            triples += size
        return {
            "records": facets.total(),
            "triples": triples,
            "elements": elements,
            "facets": facets,
            "commit": self.commit,
        }
