"""The single writer. All it does is one SQLite transaction, whose commit is the only moment of change."""

from __future__ import annotations

import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

import duizhao
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection, history, items, packing, projects, sources, state
from duizhao.ledger import names as stored_names
from duizhao.ledger.connection import commit_gate
from duizhao.ledger.projects import pack_files
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.project import Project
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import name_decisions, settings
from duizhao.site.memory import with_precedents
from duizhao.site.settings import Settings
from duizhao.site.write import graph, names, photos
from duizhao.site.write.entries import publication_of
from duizhao.site.write.names import Spellings
from duizhao.site.write.publisher import Publisher


@contextmanager
def locked(site: Path, base_url: str = DEFAULT_BASE, progress: Progress | None = None) -> Iterator[None]:
    """Be the site's only writer, creating the site if need be, in a format that this release can write.

    If there is another writer, `progress` says whether to wait for it.
    """
    with storage_errors(site):
        site.mkdir(parents=True, exist_ok=True)
        with _take_turn(site, progress or Progress()):
            if not Settings.exists(site):
                settings.write(site, settings.template(base_url))
            connection.create(site)
            connection.connect(site).close()
            yield


def _take_turn(site: Path, progress: Progress) -> AbstractContextManager[object]:
    lock, patience = FileLock(site / "writer.lock"), 0.0
    while True:
        try:
            return lock.acquire(patience)
        except Timeout:
            if not progress.waiting():
                raise DuizhaoError(Message("site.busy", site=site)) from None
            patience = 0.2


@contextmanager
def writing(site: Path, progress: Progress) -> Iterator[Writer]:
    """Whatever is not committed when the block ends, however it ends, is undone. Needs `locked`."""
    try:
        with connection.transaction(site) as db:
            graph.tidy(site)
            yield Writer(site, db, progress)
    finally:
        graph.tidy(site)
        photos.tidy(site)


@contextmanager
def existing(site: Path, progress: Progress) -> Iterator[Writer]:
    """Give the writer of a site that must be there already, since `locked` alone would create one."""
    with storage_errors(site):
        connection.connect(site).close()
    with locked(site, progress=progress), writing(site, progress) as writer:
        yield writer


class Writer:
    def __init__(self, site: Path, db: sqlite3.Connection, progress: Progress) -> None:
        self.site, self.db, self.progress = site, db, progress
        self._on_file = Settings.read(site)
        #: The settings that the records are made with. Those in site.toml count once they are adopted.
        self.settings = replace(
            self._on_file,
            base_url=state.value(db, "base") or self._on_file.base_url,
            repeat_elements=bool(state.value(db, "repeat_elements")),
        )
        #: Whether to build the graph from nothing rather than change a copy.
        self.afresh = state.set_value(db, "graph_outdated", "")
        self._last, self._was_empty = state.last_commit(db), not items.last_id(db)
        #: Whether something public has changed besides records.
        self._restate = False
        self._compacting_is_due = False
        self.publisher = Publisher(db, self._last.id + 1)
        self.spellings = Spellings(db)

    def adopt_site_files(self) -> bool:
        """Take up site.toml and the files about names. Returns whether every project's records must be made again."""
        self.settings = self._on_file
        self._restate |= names.adopt_file(self.db, self.site, self.settings.base_url)
        self.adopt_decisions(name_decisions.text_in(self.site))

        moved = state.set_value(self.db, "base", self.settings.base_url)
        repeated = state.set_value(self.db, "repeat_elements", "yes" if self.settings.repeat_elements else "")
        self.afresh |= moved
        self._restate |= repeated
        self.adopt_store()
        return moved or repeated

    def adopt_store(self) -> bool:
        """Take up site.toml's `[store]`. Returns whether the graph is to move."""
        moves = graph.adopt(self.db, self._on_file.store)
        self._restate |= moves
        state.set_value(self.db, "base", self.settings.base_url)  # a site that was never loaded has none yet
        return moves

    def adopt_decisions(self, text: str) -> None:
        """Take up the text of names.toml."""
        self._restate |= self.spellings.adopt(text, str(self.site / name_decisions.FILE))

    def relink(self) -> int:
        """Bring the records' links to names into line with the decisions. Returns how many records changed."""
        count, project_named = 0, cache(self.stored_project)
        for item, rdf in self.spellings.outdated(self.settings.base_url, not self.publisher.index.stale):
            project = project_named(item.project)
            assert project
            self.prepare_for(project)
            new = publication_of(project, self.settings.repeat_elements, item.dc, item.documents.rules, rdf)
            self.publisher.publish(item.project, item.key, new)
            count += 1
        return count

    def stored_project(self, name: str) -> Project | None:
        """Return a project as it was last loaded, whatever has become of its files."""
        stored = projects.find(self.db, name)
        if stored is None:
            return None
        project = with_precedents(self.db, stored.compile(self.settings.base_url))
        if pack_files(project) != stored.files:  # its precedents had to be worked out
            projects.put(self.db, project, stored.fingerprint)
        return project

    def with_precedents(self, project: Project) -> Project:
        """Return a project's present files, with the precedents of its earlier loads."""
        self.stored_project(project.name)
        return with_precedents(self.db, project)

    def is_stale(self, project: Project) -> bool:
        """Say whether the project's records were made with other files or settings, or by another release."""
        stored = projects.find(self.db, project.name)
        return stored is None or stored.fingerprint != self._fingerprint(project)

    def is_upgraded(self, project: Project) -> bool:
        """Say whether the project's records were made by another release."""
        stored = projects.find(self.db, project.name)
        return stored is not None and f" {duizhao.__version__} " not in stored.fingerprint

    def _fingerprint(self, project: Project) -> str:
        return f"{project.fingerprint} {duizhao.__version__} {self.settings.repeat_elements}"

    def adopt(self, project: Project, has_new_rules: bool) -> None:
        """Record the files that the project's records are now made with, and its precedents."""
        projects.put(self.db, project, self._fingerprint(project))
        self._restate |= has_new_rules

    def erase_traces(self) -> None:
        """Have the search index and the embedded graph made anew, since both keep the text of what they drop."""
        self.publisher.index.stale = self._restate = True
        self.afresh |= bool(state.value(self.db, "snapshot"))

    def prepare_for(self, project: Project) -> None:
        """Call this before publishing any of a project's records."""
        packing.store(self.db, packing.dictionary_of(project))

    def begin_event(self, action: history.Action, project: str, files: list[str], user: str = "") -> int:
        return history.begin(self.db, self._now(), action, project, files, user)

    def commit(self, compact: bool = False) -> None:
        self.commit_alone(compact)
        graph.catch_up(self.site, self.db, self.progress)

    def commit_alone(self, compact: bool = False) -> None:
        """Commit, and then compact the embedded graph if that is due or asked for.

        An outside store, or the graph of a very large first load, is left to be caught up.
        """
        if relinked := self.relink():
            self.progress.note(Message("names.relinked", count=relinked))

        self._restate |= self.publisher.index.stale
        public = bool(self.publisher.touched or self.afresh or self._restate or compact)
        if public:
            self._bring_into_line()
        photos.settle(self.db, self.publisher.commit)
        sources.drop_unused_layouts(self.db)

        self.progress.start(Message("site.committing"))
        with commit_gate(self.site):
            if public:
                state.add_commit(self.db, state.Commit(self.publisher.commit, self._now()))
            self.db.commit()

        if compact:
            graph.compact(self.site, self.db, self.progress)
        elif self._compacting_is_due:
            graph.try_to_compact(self.site, self.db, self.progress)

    def _now(self) -> int:
        """Never earlier than the last commit, even if the clock was set back."""
        return max(int(time.time()), self._last.stamp)

    def _bring_into_line(self) -> None:
        """Update what follows from the public records: names, the graph, counts, and the token that servers watch."""
        db, commit, index = self.db, self.publisher.commit, self.publisher.index
        self.publisher.count_names()
        names.restate(db, self.spellings.statements(self.settings.base_url))
        self._compacting_is_due = graph.prepare(self.site, db, commit, self.afresh, self._was_empty, self.progress)
        index.bring_up_to_date()
        stored_names.drop_unused(db)

        for project in projects.every(db):
            if project.name in self.publisher.touched or not project.stats:
                projects.set_stats(db, project.name, items.stats(db, project.name) | {"commit": commit})
        state.set_value(db, "state", secrets.token_hex(8))
