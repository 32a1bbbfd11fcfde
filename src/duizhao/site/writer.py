"""The single writer. All it does is one SQLite transaction, whose commit is the only moment of change."""

from __future__ import annotations

import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.graph import snapshots
from duizhao.ledger import connection as ledger
from duizhao.model import to_json
from duizhao.model.progress import Progress
from duizhao.project import Project
from duizhao.project.tomlfile import read_text
from duizhao.rdf import names, ntriples
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import graph
from duizhao.site.items import Items
from duizhao.site.settings import Settings, template


@contextmanager
def locked(site: Path, base_url: str = DEFAULT_BASE) -> Iterator[None]:
    """Be the site's only writer, creating the site if need be."""
    with storage_errors(site):
        site.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(site / "writer.lock", blocking=False).acquire()
        except Timeout:
            raise DuizhaoError(
                f"{site}: another load, delete or rebuild is already running. Wait for it to finish, then try again."
            ) from None
        with lock:
            if not Settings.exists(site):
                draft = site / "site.toml.new"
                draft.write_text(template(base_url), encoding="utf-8")
                draft.replace(site / "site.toml")
            ledger.create(site)
            yield


@contextmanager
def writing(site: Path, progress: Progress) -> Iterator[Writer]:
    """Whatever is not committed when the block ends, however it ends, is undone. Needs `locked`."""
    with closing(ledger.connect(site, write=True)) as db:
        # A checkpoint inside COMMIT would keep harvesters waiting at the gate.
        db.execute("PRAGMA wal_autocheckpoint = 0")
        db.execute("PRAGMA cache_size = -100000")
        snapshots.clear_old(site, ledger.meta(db, "snapshot"))
        db.execute("BEGIN IMMEDIATE")
        try:
            yield Writer(site, db, progress)
        finally:
            with suppress(OSError, sqlite3.Error):  # tidying; the next writer does what fails here
                db.rollback()
                snapshots.clear_old(site, ledger.meta(db, "snapshot"))
                db.execute("PRAGMA busy_timeout = 1000")
                db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


class Writer:
    def __init__(self, site: Path, db: sqlite3.Connection, progress: Progress) -> None:
        self.site, self.db, self.progress = site, db, progress
        self.settings = Settings.read(site)
        last, self._last_stamp = db.execute(
            "SELECT coalesce(max(id), 0), coalesce(max(stamp), 0) FROM commits"
        ).fetchone()
        self.items = Items(db, last + 1)
        #: Whether to build the graph from nothing rather than change a copy.
        self.afresh = False
        self._restate = False

    def _set(self, name: str, value: str) -> bool:
        changed = ledger.meta(self.db, name) != value
        if changed:
            self.db.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (name, value))
        return changed

    def adopt_site_files(self) -> None:
        """Take up the base URL and the authority links. Every project must then be brought up to date."""
        path, base = self.site / "authorities.ttl", self.settings.base_url
        lines = ntriples.from_turtle(read_text(path), base, str(path)) if path.exists() else []
        lines = [names.respell_subject(base, line) for line in lines]
        for subject, _, value in ntriples.split("\n".join(lines)):
            if "_" in (subject[0], value[0]) or subject.startswith(f"<{base}id/"):
                raise DuizhaoError(
                    f"{path}: describes a record or a blank node. Keep to names: <name/…> skos:closeMatch <…> ."
                )
        before = set(ledger.meta(self.db, "authorities").split("\n")[:-1])
        self._restate |= self._set("authorities", "".join(f"{line}\n" for line in sorted(set(lines))))
        self._restate |= self._set("repeat_elements", "yes" if self.settings.repeat_elements else "")
        self.afresh |= self._set("base", base) or not before <= set(lines)

    def is_stale(self, project: Project) -> bool:
        """Whether the project's records were made with other files or settings."""
        row = self.db.execute("SELECT fingerprint FROM projects WHERE name = ?", [project.name]).fetchone()
        return row is None or row[0] != self._fingerprint(project)

    def _fingerprint(self, project: Project) -> str:
        from duizhao import __version__

        return f"{project.fingerprint} {__version__} {self.settings.repeat_elements}"

    def adopt(self, project: Project) -> None:
        """Record the files that the project's records are now made with."""
        files = to_json([(file.name, file.text) for file in project.files])
        self.db.execute(
            "INSERT INTO projects VALUES (?, ?, ?, '') "
            "ON CONFLICT DO UPDATE SET fingerprint = excluded.fingerprint, files = excluded.files",
            (project.name, self._fingerprint(project), files),
        )
        self._restate = True

    def commit(self, compact: bool = False) -> None:
        db, items = self.db, self.items
        public = bool(items.touched or self.afresh or self._restate or compact)
        if public:
            items.count_names()
            snapshot = graph.next_snapshot(self.site, db, items.commit, self.afresh, compact, self.progress)
            self._set("snapshot", snapshot)
            db.execute("DELETE FROM names WHERE NOT uses")
            for name, stats in db.execute("SELECT name, stats FROM projects").fetchall():
                if name in items.touched or not stats:
                    db.execute("UPDATE projects SET stats = ? WHERE name = ?", (to_json(items.stats(name)), name))
            self._set("state", secrets.token_hex(8))
        self.progress.start("Committing")
        with ledger.commit_gate(self.site):
            if public:  # never earlier than the last, even if the clock was set back
                db.execute("INSERT INTO commits VALUES (?, ?)", (items.commit, max(int(time.time()), self._last_stamp)))
            db.execute("COMMIT")
