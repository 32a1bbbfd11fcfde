"""The files that made each project's records. A site is served from these, so half-edited rules never affect it."""

import json
import sqlite3
from typing import Any, NamedTuple

from duizhao.model import to_json
from duizhao.project import Project, compiled
from duizhao.project.files import File

SCHEMA = """
CREATE TABLE projects (name TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, files TEXT NOT NULL, stats TEXT NOT NULL);
"""
_SELECT = "SELECT name, fingerprint, files, stats FROM projects"


class StoredProject(NamedTuple):
    name: str
    #: Covers the files, the site's settings and duizhao's version.
    fingerprint: str
    #: As `pack_files` gives them.
    files: str
    #: Counts of what is public, as JSON. Empty until the project's first commit.
    stats: str

    @property
    def last_commit(self) -> int:
        """The commit that last changed any of its records."""
        return int(json.loads(self.stats or "{}").get("commit", 0))

    def compile(self, base: str) -> Project:
        return compiled(self.name, base, tuple(File(name, name, text) for name, text in json.loads(self.files)))


def pack_files(project: Project) -> str:
    return to_json([(file.name, file.text) for file in project.files])


def every(db: sqlite3.Connection) -> list[StoredProject]:
    return list(map(StoredProject._make, db.execute(f"{_SELECT} ORDER BY name")))


def find(db: sqlite3.Connection, name: str) -> StoredProject | None:
    return next(map(StoredProject._make, db.execute(f"{_SELECT} WHERE name = ?", [name])), None)


def put(db: sqlite3.Connection, project: Project, fingerprint: str) -> None:
    db.execute(
        "INSERT INTO projects (name, fingerprint, files, stats) VALUES (:name, :fingerprint, :files, '') "
        "ON CONFLICT DO UPDATE SET fingerprint = :fingerprint, files = :files",
        {"name": project.name, "fingerprint": fingerprint, "files": pack_files(project)},
    )


def set_stats(db: sqlite3.Connection, name: str, stats: dict[str, Any]) -> None:
    db.execute("UPDATE projects SET stats = ? WHERE name = ?", (to_json(stats), name))


def remove(db: sqlite3.Connection, name: str) -> None:
    """Forget all that is kept for a project whose rows are gone, but for its tombstones, holds and lines of history."""
    for table in ("undo_keys", "undo_rows"):
        db.execute(f"DELETE FROM {table} WHERE event IN (SELECT id FROM events WHERE project = ?)", [name])
    db.execute("UPDATE events SET standing = 'final', rules = NULL WHERE project = ? AND standing = 'undoable'", [name])
    for table in ("joined_rows", "notices", "respelt_keys", "photo_files"):
        db.execute(f"DELETE FROM {table} WHERE project = ?", [name])
    db.execute("DELETE FROM meta WHERE name = ?", [f"harvest {name}"])
    db.execute("DELETE FROM projects WHERE name = ?", [name])
