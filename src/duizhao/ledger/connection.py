"""Opening the ledger in any format, its transactions, and the lock that keeps datestamps in order."""

from __future__ import annotations

import os
import sqlite3
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from duizhao.errors import DuizhaoError
from duizhao.ledger import migrations, schema, state
from duizhao.messages import Message

_FILE = "ledger.sqlite"
#: Changes whenever the ledger's files do.
_Signature = tuple[int, int, int, bool]
#: For each site that is in an old format and cannot be written: what it was copied from, and the migrated copy.
_copies: dict[Path, tuple[_Signature, tempfile.TemporaryDirectory[str]]] = {}
_copying = threading.Lock()


class Connection(sqlite3.Connection):
    """In autocommit mode. One that SQLite cannot keep up to date notices by itself when the site changes."""

    _opened_as: tuple[Path, _Signature] | None = None

    def is_current(self) -> bool:
        """If not, open another."""
        if self._opened_as is None:
            return True
        path, signature = self._opened_as
        return _signature(path) == signature

    def begin_reading(self) -> None:
        """From here to `rollback`, all that is read is as of one moment."""
        self.execute("BEGIN")


def exists(site: Path) -> bool:
    return (site / _FILE).exists()


def create(site: Path) -> None:
    """Make the ledger if there is none. The caller holds the writer's lock."""
    with closing(sqlite3.connect(site / _FILE, isolation_level=None)) as db:
        if not schema.format_of(db):
            db.execute("PRAGMA page_size = 16384")  # a few records to a page, not one and an overflow
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("BEGIN")
            schema.create(db, *schema.MODULES)
            schema.set_format(db, schema.FORMAT)
            db.commit()


def connect(site: Path, write: bool = False) -> Connection:
    """Open the ledger, migrating it if it is older. Raises DuizhaoError if this release cannot read it."""
    path = site / _FILE
    if not path.exists():
        raise DuizhaoError(Message("ledger.no-site", site=site))
    writable = write or (os.access(site, os.W_OK) and os.access(path, os.W_OK))

    with ExitStack() as on_failure:
        db = _open(path, "mode=rw") if writable else _open_read_only(path)
        on_failure.callback(db.close)
        if check_format(db, site) < schema.FORMAT:
            if writable:
                _migrate(db, site)
            else:
                db = _migrated_copy(db, path)
        db.execute("PRAGMA synchronous = FULL" if write else "PRAGMA query_only = ON")
        on_failure.pop_all()
    return db


def peek(site: Path, name: str) -> str:
    """Return one of the site's named values. Every format keeps them alike, so nothing is migrated or copied."""
    path = site / _FILE
    with closing(_open(path, "mode=rw") if os.access(site, os.W_OK) else _open_read_only(path)) as db:
        return state.value(db, name)


def check_format(db: sqlite3.Connection, site: Path) -> int:
    """Return the ledger's format, if this release can read or migrate it."""
    try:
        version = schema.format_of(db)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError as error:
        raise DuizhaoError(Message("ledger.damaged", path=site / _FILE, reason=error)) from None

    if version > schema.FORMAT:
        raise DuizhaoError(Message("ledger.newer", site=site, version=version, readable=schema.FORMAT))
    if not version:
        raise DuizhaoError(Message("ledger.unfinished", site=site))
    return version


def _open(path: Path, mode: str) -> Connection:
    uri = f"{path.resolve().as_uri()}?{mode}"
    return sqlite3.connect(uri, 60, factory=Connection, uri=True, isolation_level=None, check_same_thread=False)


def _open_read_only(path: Path) -> Connection:
    """This is for a replica, or a server that runs as another user.

    SQLite follows a writer through its side files, which such a reader can use but not make. While there are
    none, nothing is writing, so the file is read as it stands until it changes.
    """
    signature = _signature(path)
    if _has_side_files(path):
        db = _open(path, "mode=ro")
        try:
            schema.format_of(db)
            return db
        except sqlite3.OperationalError as error:
            db.close()
            if _has_side_files(path):  # else the writer has just finished
                raise DuizhaoError(Message("ledger.side-files", site=path.parent, reason=error)) from None
        signature = _signature(path)

    db = _open(path, "immutable=1")
    db._opened_as = path, signature
    return db


def _has_side_files(path: Path) -> bool:
    return path.with_name(f"{_FILE}-wal").exists()


def _signature(path: Path) -> _Signature:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size, _has_side_files(path)


def _migrate(db: sqlite3.Connection, site: Path) -> None:
    try:
        migrations.migrate(db)
    except sqlite3.Error as error:
        raise DuizhaoError(Message("ledger.not-migrated", site=site, reason=error)) from error


def is_copied(site: Path) -> bool:
    """Say whether this process reads the site from a migrated copy of its own."""
    return (site / _FILE).resolve() in _copies


def _migrated_copy(original: Connection, path: Path) -> Connection:
    """A read-only site in an old format is served from a temporary copy, made once for each state of it."""
    path, signature = path.resolve(), _signature(path)
    with _copying, closing(original):
        copied_from, folder = _copies.get(path, (None, None))
        if folder is None or copied_from != signature:
            folder = tempfile.TemporaryDirectory(prefix="duizhao-", ignore_cleanup_errors=True)
            try:
                with closing(_open(Path(folder.name) / _FILE, "mode=rwc")) as copy:
                    original.backup(copy)
                    migrations.migrate(copy)
            except sqlite3.Error as error:
                folder.cleanup()
                raise DuizhaoError(Message("ledger.not-copied", site=path.parent, reason=error)) from error
            _copies[path] = signature, folder

    db = _open(Path(folder.name) / _FILE, "mode=rw")
    db._opened_as = path, signature
    return db


@contextmanager
def transaction(site: Path) -> Iterator[Connection]:
    """Yield the writer's connection. Whatever it has not committed when the block ends, however it ends, is undone."""
    with closing(connect(site, write=True)) as db:
        db.execute("PRAGMA wal_autocheckpoint = 0")  # one inside COMMIT would keep harvesters waiting at the gate
        db.execute("PRAGMA cache_size = -100000")
        db.execute("PRAGMA secure_delete = ON")  # so that what is deleted leaves the file too
        db.execute("BEGIN IMMEDIATE")
        try:
            yield db
        finally:
            with suppress(sqlite3.Error):  # tidying; the next writer does what fails here
                db.rollback()
                db.execute("PRAGMA busy_timeout = 1000")
                db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def commit_gate(site: Path) -> Iterator[None]:
    """Held by a writer from choosing its datestamp until it has committed, and by OAI-PMH while it
    reads the clock and opens its view.

    So a response that missed a change never bears a later responseDate than that change's datestamp,
    however long the commit takes.
    """
    path = site / "commit.lock"
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(path).acquire(poll_interval=0.002))
        except OSError:
            _wait_as_reader(path, held)
        yield


def _wait_as_reader(path: Path, held: ExitStack) -> None:
    """A server that may not write the site can still share the lock. A replica may have no lock, and no writer."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(held.enter_context(path.open("rb")), fcntl.LOCK_SH)
