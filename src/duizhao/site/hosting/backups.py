"""A backup is one zip file that holds all that a site cannot make again, with a digest of each member.

The graph is left out, since it follows from the ledger. So are unpublished uploads and unfinished harvests.
"""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

import duizhao
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection
from duizhao.media.originals import UNFINISHED
from duizhao.messages import Message
from duizhao.model import Progress

LEDGER = "ledger.sqlite"
#: Who may sign in to the shared desk. Only the site's owner may read it.
ACCOUNTS = "desk/accounts.json"
_MANIFEST = "duizhao-backup.json"
#: A file in the site that says when the last backup was taken.
_LAST = "last-backup"
_LEFT_OUT = ("snapshots", "desk", "harvests", _LAST)
_PASSING = (".lock", ".new", "-wal", "-shm", "-journal")
_DATED = "duizhao-%Y%m%d-%H%M%S.zip"
_ATTEMPTS = 3


class Manifest(NamedTuple):
    """What a backup says of itself. `files` gives the SHA-256 of each member, by its path in the site."""

    taken: int
    version: str
    files: dict[str, str]


def back_up(site: Path, target: Path, keep: int, progress: Progress) -> Path:
    """Write a backup to a file, or under a dated name in a folder, where only the newest `keep` are then kept."""
    file = target / time.strftime(_DATED) if target.is_dir() else target
    if file.resolve().is_relative_to(site.resolve()):
        raise DuizhaoError(Message("hosting.backup-inside", file=target))
    if file.exists() and not _is_backup(file):
        raise DuizhaoError(Message("hosting.not-overwritten", file=file))

    with storage_errors(file):
        connection.connect(site).close()
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".duizhao-", dir=file.parent) as scratch:
            written = Path(scratch) / "backup.zip"
            manifest = _write_whole(site, written, progress)
            verify(written, progress)
            written.chmod(0o600)  # it holds private fields and withheld records
            written.replace(file)
        if keep and target.is_dir():
            for old in sorted(filter(_is_backup, target.glob("duizhao-????????-??????.zip")))[:-keep]:
                old.unlink()
    note_backup(site, manifest.taken)
    return file


def note_backup(site: Path, taken: int) -> None:
    """Remember when the site was last backed up, unless it is read-only."""
    with suppress(OSError):
        (site / _LAST).write_text(str(taken), encoding="ascii")


def last_backup(site: Path) -> int | None:
    """Return the Unix time of the site's last backup, or None if it never had one."""
    with suppress(OSError, ValueError):
        return int((site / _LAST).read_text(encoding="ascii"))
    return None


def own_files(site: Path) -> list[str]:
    """Return the paths, within the site, of the files that a backup holds."""
    found = [site / ACCOUNTS] if (site / ACCOUNTS).exists() else []
    for top in sorted(site.iterdir()):
        if top.name not in _LEFT_OUT and not top.name.startswith("."):
            inside = [Path(folder, name) for folder, _, names in os.walk(top, followlinks=True) for name in names]
            inside = [path for path in inside if not path.parent.name.startswith(UNFINISHED)]
            found += inside if top.is_dir() else [top]
    return [path.relative_to(site).as_posix() for path in sorted(found) if not path.name.endswith(_PASSING)]


def copy_database(source: sqlite3.Connection, path: Path) -> None:
    """Copy a database as it is at one moment. To those who have `path` open, the copy is one commit."""
    with closing(sqlite3.connect(path, timeout=60)) as copy:
        source.backup(copy)


def _write_whole(site: Path, file: Path, progress: Progress) -> Manifest:
    """A load that commits meanwhile may remove a recording that the copied ledger names, so then it starts again."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(FileNotFoundError):
            return _write(site, file, progress)
    return _write(site, file, progress)


def _write(site: Path, file: Path, progress: Progress) -> Manifest:
    copy = file.with_name(LEDGER)
    with closing(connection.connect(site)) as db:
        db.begin_reading()
        db.execute("SELECT count(*) FROM sqlite_master").fetchone()  # from here on, it sees no later commit
        manifest, names = Manifest(int(time.time()), duizhao.__version__, {}), own_files(site)
        copy_database(db, copy)
    with closing(sqlite3.connect(copy)) as db:
        if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise DuizhaoError(Message("ledger.damaged", path=site / LEDGER, reason=verdict))

    progress.start(Message("hosting.backing-up"), len(names))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            path = copy if name == LEDGER else site / name
            with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
                manifest.files[name] = _copy(source, member)
            progress.advance(1)
        archive.writestr(_MANIFEST, json.dumps(manifest._asdict(), ensure_ascii=False, indent=1))
    return manifest


def _copy(source: IO[bytes], target: IO[bytes] | None) -> str:
    digest = hashlib.sha256()
    while piece := source.read(1 << 20):
        digest.update(piece)
        if target:
            target.write(piece)
    return digest.hexdigest()


def verify(file: Path, progress: Progress, into: Path | None = None) -> Manifest:
    """Check every member of a backup against its digest, and unpack it too if a folder is given."""
    with _opened(file) as (archive, manifest):
        progress.start(Message("hosting.checking"), len(manifest.files))
        for name, digest in manifest.files.items():
            with archive.open(name) as member:
                if (_unpack(member, into / name) if into else _copy(member, None)) != digest:
                    raise ValueError(name)
            progress.advance(1)
    return manifest


def _unpack(member: IO[bytes], path: Path) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        return _copy(member, file)


@contextmanager
def _opened(file: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    try:
        with zipfile.ZipFile(file) as archive:
            stated = json.loads(archive.read(_MANIFEST))
            manifest = Manifest(int(stated["taken"]), str(stated["version"]), dict(stated["files"]))
            if not {LEDGER, "site.toml"} <= manifest.files.keys() or not all(map(_is_inside, manifest.files)):
                raise ValueError(_MANIFEST)
            yield archive, manifest
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError):
        raise DuizhaoError(Message("hosting.not-a-backup", file=file.name)) from None


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts and not Path(name).anchor and "\\" not in name


def _is_backup(file: Path) -> bool:
    try:
        with _opened(file):
            return True
    except DuizhaoError:
        return False
