"""Reading what is public: one consistent view of the ledger."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from duizhao.errors import DuizhaoError, nearest, storage_errors
from duizhao.ledger import connection, items, projects, state
from duizhao.ledger import names as stored_names
from duizhao.ledger.items import Item as Item
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.rdf import names, ntriples
from duizhao.rdf.iris import PREFIXES, namespace
from duizhao.site.settings import Settings


@lru_cache(maxsize=64)
def timestamp(stamp: float) -> str:
    return datetime.fromtimestamp(stamp, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class State:
    """All that changes only with a commit, read once for each."""

    def __init__(self, db: sqlite3.Connection, settings: Settings) -> None:
        self.token = state.value(db, "state")
        self.base = state.value(db, "base") or settings.base_url
        self.repeated = bool(state.value(db, "repeat_elements"))
        self.authorities = state.value(db, "authorities")

        stored = projects.every(db)
        self.projects = {project.name: project.compile(self.base) for project in stored}
        self.stats: dict[str, dict[str, Any]] = {project.name: json.loads(project.stats) for project in stored}
        self.stamps = state.stamps(db)
        self.names = stored_names.count_by_kind(db)

    @cached_property
    def prefixes(self) -> dict[str, str]:
        """The site's prefixes. Of two projects that want the same one, the later goes by its name."""
        prefixes = PREFIXES | {"core": namespace(self.base, "core")}
        for name, project in self.projects.items():
            prefix = project.definition.prefix
            prefixes.setdefault(name if prefix in prefixes else prefix, project.definition.namespace)
        return prefixes

    def choose(self, project: str | None) -> list[Project]:
        """Return that project, or all of them."""
        if project is not None and project not in self.projects:
            known = list(self.projects) or [Message("site.none-yet")]
            hint = nearest(project, self.projects)
            raise DuizhaoError(Message("site.not-loaded", project=project, hint=hint, known=known))
        return [self.projects[project]] if project else list(self.projects.values())


class Catalogue:
    """One consistent view: the caller keeps a read transaction open on `db`."""

    def __init__(self, db: connection.Connection, state: State) -> None:
        self.db, self.state = db, state

    def item(self, project: str, key: str) -> Item | None:
        return items.find(self.db, project, key)

    def by_ids(self, ids: list[int]) -> list[Item]:
        return [items.by_id(self.db, number) for number in ids]

    def published(self, project: str) -> Iterator[Item]:
        return items.published(self.db, project)

    def graph(self, project: str | None) -> Iterator[str]:
        """Yield a project's graph, or with None the graph of names, as pieces of N-Triples."""
        if project:
            yield from (item.document for item in self.published(project))
            return
        for name in stored_names.in_use(self.db):
            yield names.describe(self.state.base, name)
        yield self.authorities()

    def authorities(self) -> str:
        """Return the site's own triples about names, less any that a name's description has already."""
        base, lines = self.state.base, []
        for subject, predicate, value in ntriples.split(self.state.authorities):
            line, name = f"{subject} {predicate} {value} .\n", names.parse(base, ntriples.text_of(subject))
            if not (name and name.kind in self.kinds_of(name.label) and line in names.describe(base, name)):
                lines.append(line)
        return "".join(lines)

    def kinds_of(self, label: str) -> list[str]:
        return stored_names.kinds_of(self.db, label)

    def names(self, kind: str, start: str, limit: int) -> list[tuple[str, int]]:
        """Labels from `start` on, with how many records mention each."""
        return stored_names.page(self.db, kind, start, limit)

    def harvest(self, project: str, span: tuple[float, float], after: int, limit: int, headers: bool) -> list[Item]:
        """Items, tombstones too, in the order of their ids, which never change."""
        return items.harvest(self.db, self._selection(project, *span), after, limit, headers)

    def harvest_size(self, project: str, span: tuple[float, float]) -> int:
        return items.harvest_size(self.db, self._selection(project, *span))

    def _selection(self, project: str, start: float, end: float) -> items.Selection:
        commits = [number for number, stamp in self.state.stamps.items() if start <= stamp <= end]
        return items.Selection(project, min(commits, default=-1), max(commits, default=-1))

    def last_id(self) -> int:
        return items.last_id(self.db)


@contextmanager
def viewing(site: Path) -> Iterator[Catalogue]:
    """Yield the site as it is now, unmoved by loads for as long as the block lasts."""
    with storage_errors(site), closing(connection.connect(site)) as db:
        db.begin_reading()
        yield Catalogue(db, State(db, Settings.read(site)))
