"""An outside store following the ledger.

A commit only notes which subjects have lost triples. Afterwards the store is sent those removals, and then each
record that has changed since it was last in step, as it is now. Every step can be repeated, so after a failure at
any point the next command simply starts again. /sparql is closed for as long as removals are outstanding.
"""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import groupby
from operator import attrgetter

from duizhao.errors import DuizhaoError
from duizhao.graph.remote.client import StoreError
from duizhao.graph.remote.store import Mark, OutsideStore, mark_graph
from duizhao.ledger import items, outbox, projects, state
from duizhao.ledger import names as stored_names
from duizhao.ledger.items import Item
from duizhao.ledger.outbox import Removal, Standing
from duizhao.messages import Message, verbatim
from duizhao.model import Progress
from duizhao.rdf import names
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.site.write.graph_diff import about_names

_REMOVALS_AT_ONCE = 200


def follow(db: sqlite3.Connection, standing: Standing, progress: Progress, take_over: bool) -> None:
    """The caller holds the writer's lock, and has no transaction open. Raises DuizhaoError on failure."""
    if standing.left:
        _leave(db, standing, progress)
    if not standing.addresses:
        return

    try:
        _Follower(db, standing, progress).catch_up(take_over)
    except StoreError as error:
        said = Message("store.said", text=verbatim(error.said)) if error.said else ""
        raise DuizhaoError(Message("store.check", problem=error.message, said=said)) from None


def _leave(db: sqlite3.Connection, standing: Standing, progress: Progress) -> None:
    """Empty the store that the site has left for the embedded one.

    If it has left for other addresses, those may be the same store's, and the credentials are theirs.
    """
    emptied = not standing.graphs
    if not (emptied or standing.addresses):
        with suppress(DuizhaoError):
            emptied = _Follower(db, standing, progress).leave()
    if not emptied:
        progress.note(Message("store.left-behind", url=standing.left["query_url"], graphs=standing.graphs))
    standing.left = {}
    outbox.save(db, standing)


class _Follower:
    def __init__(self, db: sqlite3.Connection, standing: Standing, progress: Progress) -> None:
        self._db, self._standing, self._progress = db, standing, progress
        self._base, self._links = state.value(db, "base"), state.value(db, "authorities")
        self._store = OutsideStore(standing.addresses or standing.left, self._base)
        #: The items that were sent again with their removals.
        self._resent: set[int] = set()

    def catch_up(self, take_over: bool) -> None:
        standing, last_commit = self._standing, state.last_commit(self._db).id
        with closing(self._store):
            self._check_mark(take_over)
            if standing.has(last_commit):
                return

            self._list_graphs()
            if standing.afresh:
                self._empty()
            self._send_removals()
            self._send_records()
            self._send_names()
            self._set_mark(whole=True)

        standing.sent, standing.afresh, standing.graphs = last_commit, False, self._own_graphs()
        self._save()

    def leave(self) -> bool:
        """Take the site's graphs out of the store, unless they are another site's or a later copy's."""
        with closing(self._store):
            mark = self._store.mark()
            if mark and not self._is_ours(mark):
                return False
            for graph in self._standing.graphs:  # the mark first, so that no replica trusts the rest
                self._store.drop(graph)
        return True

    def _save(self) -> None:
        outbox.save(self._db, self._standing)

    def _is_ours(self, mark: Mark) -> bool:
        return mark.lineage == self._standing.lineage and mark.number <= self._standing.attempted

    def _check_mark(self, take_over: bool) -> None:
        """A store that has lost something is sent everything. One that is ahead of this ledger is left alone."""
        standing, mark = self._standing, self._store.mark()
        if mark and not self._is_ours(mark) and not take_over:
            problem = "store.ahead" if mark.lineage == standing.lineage else "store.another-site"
            raise DuizhaoError(Message(problem, base=self._base))

        if take_over or not mark or not mark.whole or mark.number < standing.confirmed:
            standing.afresh = True
            standing.attempted = max(standing.attempted, mark.number if mark else 0)

    def _own_graphs(self) -> list[str]:
        of_projects = [project_iri(self._base, project.name) for project in projects.every(self._db)]
        return [mark_graph(self._base), names_graph(self._base), *of_projects]

    def _list_graphs(self) -> None:
        """Before anything is sent to them. Those under an earlier base URL stay listed until they are dropped."""
        self._standing.graphs = list(dict.fromkeys([*self._own_graphs(), *self._standing.graphs]))
        self._save()

    def _set_mark(self, whole: bool) -> None:
        standing = self._standing
        standing.attempted += 1
        self._save()
        self._store.set_mark(Mark(standing.attempted, standing.lineage, whole))
        standing.confirmed = standing.attempted

    def _empty(self) -> None:
        self._set_mark(whole=False)
        for graph in self._standing.graphs:
            if graph != mark_graph(self._base):
                self._store.drop(graph)
        outbox.clear(self._db)
        self._standing.sent, self._standing.links = 0, ""

    def _send_removals(self) -> None:
        """Each subject loses all its triples, and is at once sent those that it has now."""
        while removals := outbox.oldest(self._db, _REMOVALS_AT_ONCE):
            for graph, group in groupby(removals, attrgetter("graph")):
                some = list(group)
                self._store.remove(graph, [subject for removal in some for subject in removal.subjects])
                self._store.add(graph, self._present_triples(some))
            outbox.done(self._db, removals[-1])

        self._standing.withdrawals = False
        self._save()

    def _present_triples(self, removals: list[Removal]) -> Iterator[bytes]:
        subjects = []
        for removal in removals:
            if removal.item:
                self._resent.add(removal.item)
                yield items.by_id(self._db, removal.item).rdf
            else:
                subjects += removal.subjects
        if subjects:
            yield from about_names(self._db, set(subjects))

    def _send_records(self) -> None:
        count, records = outbox.unsent(self._db, self._standing.sent)
        self._progress.start(Message("store.sending-graph"), count)
        for project, of_project in groupby(records, attrgetter("project")):
            self._store.add(project_iri(self._base, project), map(self._document, of_project))

    def _document(self, item: Item) -> bytes:
        self._progress.advance(1)
        return b"" if item.id in self._resent else item.rdf

    def _send_names(self) -> None:
        graph = names_graph(self._base)
        new_names = stored_names.in_use(self._db, self._standing.sent + 1)
        self._store.add(graph, (names.describe(self._base, name).encode() for name in new_names))

        digest = hashlib.sha256(self._links.encode()).hexdigest()
        if digest != self._standing.links:
            self._store.add(graph, self._links.encode().splitlines(keepends=True))
            self._standing.links = digest
