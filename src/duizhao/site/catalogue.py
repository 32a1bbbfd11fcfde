"""Reading what is public. The web layer sees the ledger only through this and search.py."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError, nearest, storage_errors
from duizhao.ledger import connection as ledger
from duizhao.model import DublinCore
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.iris import PREFIXES, namespace
from duizhao.rdf.names import Name
from duizhao.site.graph import unpack
from duizhao.site.settings import Settings

_ITEMS = (
    "SELECT items.id, project, key, stamp, live, digest, {} FROM items "
    "CROSS JOIN commits ON commits.id = commit_id LEFT JOIN documents ON documents.id = items.id"
)
ITEMS, HEADERS = _ITEMS.format("dc, rules, rdf"), _ITEMS.format("NULL, NULL, NULL")


class Item(NamedTuple):
    """A published record, or the tombstone of one."""

    id: int
    project: str
    key: str
    stamp: int
    live: int
    digest: bytes
    dc_json: str
    rules_json: str
    rdf: bytes

    @property
    def dc(self) -> DublinCore:
        dc: DublinCore = json.loads(self.dc_json)
        return dc

    @property
    def document(self) -> str:
        return unpack(self.rdf).decode()


@lru_cache(maxsize=64)
def timestamp(stamp: float) -> str:
    return datetime.fromtimestamp(stamp, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class State:
    """All that changes only with a commit, read once for each."""

    def __init__(self, db: sqlite3.Connection, settings: Settings) -> None:
        self.token = ledger.meta(db, "state")
        self.base = ledger.meta(db, "base") or settings.base_url
        self.repeated = bool(ledger.meta(db, "repeat_elements"))
        self.authorities = ledger.meta(db, "authorities")
        rows = db.execute("SELECT name, files, stats FROM projects ORDER BY name").fetchall()
        self.projects = {name: ledger.stored_project(name, self.base, files) for name, files, _ in rows}
        self.stats: dict[str, dict[str, Any]] = {name: json.loads(stats) for name, _, stats in rows}
        self.facets: dict[int, dict[str, list[str]]] = {n: json.loads(v) for n, v in db.execute("SELECT * FROM facets")}
        self.stamps: dict[int, int] = dict(db.execute("SELECT id, stamp FROM commits"))
        self.names: dict[str, int] = dict(db.execute("SELECT kind, count(*) FROM names GROUP BY kind"))

    @cached_property
    def prefixes(self) -> dict[str, str]:
        """The site's prefixes. Of two projects that want the same one, the later goes by its name."""
        prefixes = PREFIXES | {"core": namespace(self.base, "core")}
        for name, project in self.projects.items():
            prefix = project.definition.prefix
            prefixes.setdefault(name if prefix in prefixes else prefix, project.definition.namespace)
        return prefixes

    def choose(self, project: str | None) -> list[Project]:
        """That project, or all of them."""
        if project is not None and project not in self.projects:
            known = ", ".join(self.projects) or "none yet"
            raise DuizhaoError(f'unknown project "{project}".{nearest(project, self.projects)} Loaded here: {known}.')
        return [self.projects[project]] if project else list(self.projects.values())


class Catalogue:
    """One consistent view: the caller keeps a read transaction open on `db`."""

    def __init__(self, db: sqlite3.Connection, state: State) -> None:
        self.db, self.state = db, state

    def item(self, project: str, key: str) -> Item | None:
        row = self.db.execute(f"{ITEMS} WHERE project = ? AND key = ?", (project, key)).fetchone()
        return Item(*row) if row else None

    def by_ids(self, ids: list[int]) -> list[Item]:
        return [Item(*self.db.execute(f"{ITEMS} WHERE items.id = ?", [number]).fetchone()) for number in ids]

    def published(self, project: str) -> Iterator[Item]:
        return map(Item._make, self.db.execute(f"{ITEMS} WHERE project = ? AND live ORDER BY items.id", [project]))

    def graph(self, project: str | None) -> Iterator[str]:
        """A project's graph, or with None the graph of names, as pieces of N-Triples."""
        if project:
            yield from (item.document for item in self.published(project))
            return
        for kind, label in self.db.execute("SELECT kind, label FROM names"):
            yield names.describe(self.state.base, Name(kind, label))
        yield self.authorities()

    def authorities(self) -> str:
        """The site's own triples about names, less any that a name's description has already."""
        base, lines = self.state.base, []
        for line in self.state.authorities.split("\n")[:-1]:
            name = names.parse(base, line[1 : line.index(">")])
            if not (name and name.kind in self.kinds_of(name.label) and f"{line}\n" in names.describe(base, name)):
                lines.append(f"{line}\n")
        return "".join(lines)

    def kinds_of(self, label: str) -> list[str]:
        return [kind for (kind,) in self.db.execute("SELECT kind FROM names WHERE label = ?", [label])]

    def names(self, kind: str, start: str, limit: int) -> list[tuple[str, int]]:
        """Labels from `start` on, with how many records mention each."""
        query = "SELECT label, uses FROM names WHERE label >= ? AND kind = ? ORDER BY label LIMIT ?"
        return self.db.execute(query, (start, kind, limit)).fetchall()

    def _range(self, project: str, start: float, end: float) -> tuple[str, list[object]]:
        commits = [number for number, stamp in self.state.stamps.items() if start <= stamp <= end] or [-1]
        values: list[object] = [min(commits), max(commits)]
        return "commit_id BETWEEN ? AND ?" + " AND project = ?" * bool(project), values + [project] * bool(project)

    def harvest(self, project: str, span: tuple[float, float], after: int, limit: int, headers: bool) -> list[Item]:
        """Items, tombstones too, in the order of their ids, which never change."""
        where, values = self._range(project, *span)
        query = f"{HEADERS if headers else ITEMS} WHERE {where} AND items.id > ? ORDER BY items.id LIMIT ?"
        return [Item(*row) for row in self.db.execute(query, [*values, after, limit])]

    def harvest_size(self, project: str, span: tuple[float, float]) -> int:
        where, values = self._range(project, *span)
        return int(self.db.execute(f"SELECT count(*) FROM items WHERE {where}", values).fetchone()[0])

    def last_id(self) -> int:
        return int(self.db.execute("SELECT coalesce(max(id), 0) FROM items").fetchone()[0])


@contextmanager
def viewing(site: Path) -> Iterator[Catalogue]:
    """The site as it is now, unmoved by loads for as long as the block lasts."""
    with storage_errors(site), closing(ledger.connect(site)) as db:
        db.execute("BEGIN")
        yield Catalogue(db, State(db, Settings.read(site)))
