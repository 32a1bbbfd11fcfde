"""Publishing and withdrawing records: every table that the web reads changes here, together."""

from __future__ import annotations

import sqlite3
from collections import Counter
from typing import Literal

from duizhao.ledger import items, state
from duizhao.ledger import names as stored_names
from duizhao.ledger.search import entry, indexing
from duizhao.rdf import names
from duizhao.site.write.entries import Publication

Effect = Literal["added", "changed", "unchanged"]
#: Names whose mentions are counted in memory before they are written.
_COUNTED_NAMES = 100_000


class Publisher:
    def __init__(self, db: sqlite3.Connection, commit: int) -> None:
        self.db, self.commit = db, commit
        #: The projects in which something public has changed.
        self.touched: set[str] = set()
        self._old_base = state.value(db, "base")
        self._last_id = items.last_id(db)
        self.index = indexing.Index(db)
        self._uses: Counter[names.Name] = Counter()
        items.begin(db)

    def publish(self, project: str, key: str, new: Publication) -> Effect:
        before = items.status(self.db, project, key)
        if before and before.digest == new.version.digest:
            items.repack(self.db, before.id, new.version)
            return "unchanged"

        if before and before.live:
            self._retract(project, key)
        if not before:
            self._last_id += 1
        number = before.id if before else self._last_id

        self.index.add(number, new.index_entry)
        since = before.since if before and before.live else self.commit
        items.put(self.db, number, project, key, self.commit, since, new.version)
        self._uses.update(new.names)
        if len(self._uses) > _COUNTED_NAMES:
            self.count_names()

        self.touched.add(project)
        return "changed" if before and before.live else "added"

    def withdraw(self, project: str, key: str) -> bool:
        """Leave a tombstone. False, and no trace, if the record is not public."""
        before = items.status(self.db, project, key)
        if not before or not before.live:
            return False

        self._retract(project, key)
        items.bury(self.db, before.id, self.commit)
        self.touched.add(project)
        return True

    def _retract(self, project: str, key: str) -> None:
        """Take away a record's documents, its index entry and its mentions of names."""
        old = items.current(self.db, project, key)
        assert old
        self.index.remove(old.id, entry.entry(self._old_base, project, old.dc, old.rdf))
        self._uses.subtract(names.mentioned(self._old_base, old.rdf))
        items.retract(self.db, old.id)

    def count_names(self) -> None:
        stored_names.add_uses(self.db, self._uses, self.commit)
        self._uses.clear()
