"""Immutable Oxigraph snapshots: opening the current one, making the next, clearing the old."""

from __future__ import annotations

import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import IO, Any, cast

from filelock import FileLock, Timeout
from pyoxigraph import NamedNode, RdfFormat, Store

from duizhao.errors import DuizhaoError
from duizhao.graph.engine import Question, Result
from duizhao.ledger import connection
from duizhao.messages import Message
from duizhao.rdf import sparql

#: Bytes of N-Triples for one bulk load. Larger chunks are a little faster and take more memory.
_CHUNK = 72_000_000
_SMALL = 2_000_000
#: Chunks loaded at once. Oxigraph gives a chunk of this size one core.
_LOADERS = 2

#: Stands in the ledger for a snapshot's name, between a very large first load's commit and the writing of its graph.
OWED = "owed"
#: A graph's IRI, and N-Triples.
Addition = tuple[str, bytes]


class Reader:
    """Follows the ledger from snapshot to snapshot. Its lease keeps the one in use from being cleared."""

    def __init__(self, site: Path) -> None:
        self.site, self._name, self._store = site, "", Store()
        self._lease: FileLock | None = None

    def query(self, question: Question) -> Result:
        text, base, prefixes = question.query, question.base, question.prefixes
        store = self.current()
        if question.default_graphs or question.named_graphs:
            default: list[Any] = list(map(NamedNode, dict.fromkeys(question.default_graphs)))
            named: list[Any] = list(map(NamedNode, dict.fromkeys(question.named_graphs)))
            return store.query(text, base_iri=base, prefixes=prefixes, default_graph=default, named_graphs=named)

        union = not sparql.has_dataset(text, base, prefixes)  # the option would override FROM
        return store.query(text, base_iri=base, prefixes=prefixes, use_default_graph_as_union=union)

    def current(self) -> Store:
        while (name := connection.peek(self.site, "snapshot")) != self._name:
            self.let_go()
            if name == OWED:
                raise sparql.QueryError(Message("query.unwritten"), 503)
            self._lease = FileLock(self.site / "snapshots" / f"{name}.{secrets.token_hex(6)}.lease")
            with suppress(OSError):  # read-only storage, where nothing is cleared either
                self._lease.acquire()

            # If it is still current now that the lease is held, no writer can have missed the lease.
            if connection.peek(self.site, "snapshot") == name:
                try:
                    self._store, self._name = Store.read_only(str(self.site / "snapshots" / name)), name
                except (OSError, RuntimeError):
                    raise DuizhaoError(Message("query.damaged")) from None
                break
        return self._store

    def let_go(self) -> None:
        self._name, self._store = "", Store()
        if self._lease:
            self._lease.release()
            self._lease = None


def copy(site: Path, current: str, name: str) -> bool:
    """Start a snapshot as a copy of the current one, by hard links. False if that one cannot be read."""
    folder = site / "snapshots"
    try:
        Store.read_only(str(folder / current)).backup(str(folder / name))
    except (OSError, RuntimeError):
        shutil.rmtree(folder / name, ignore_errors=True)
        return False
    return True


def write(site: Path, name: str, updates: Iterable[str], additions: Iterable[Addition], at_once: bool = False) -> None:
    """Apply SPARQL updates to a new snapshot, add triples, and close it.

    Triples are added in chunks. Each leaves files of its own, and every look-up must try them all until `merge` is
    called. With `at_once` they go in one bulk load, which takes more memory and leaves a set of files for each
    million triples. Those stay compressed, because the store is closed before RocksDB can merge them by itself.
    """
    (site / "snapshots").mkdir(exist_ok=True)
    store = Store(site / "snapshots" / name)
    try:
        for update in updates:
            store.update(update)
        if at_once:
            store.bulk_load(cast(IO[bytes], _Quads(additions)), RdfFormat.N_QUADS, lenient=True)
        else:
            _add(store, additions)
        store.flush()
    finally:
        del store  # there is no close(), and a traceback would keep it open


def merge(site: Path, name: str) -> None:
    """Merge a new snapshot's files. Look-ups get quicker, but Oxigraph does not compress what it has merged."""
    store = Store(site / "snapshots" / name)
    try:
        store.optimize()
    finally:
        del store


class _Quads:
    """Additions as a file of N-Quads, which is made as it is read."""

    def __init__(self, additions: Iterable[Addition]) -> None:
        self._pieces = (piece.replace(b" .\n", f" <{graph}> .\n".encode()) for graph, piece in additions if piece)
        self._unread = io.BytesIO()

    def read(self, size: int) -> bytes:
        if data := self._unread.read(size):
            return data
        self._unread = io.BytesIO(next(self._pieces, b""))
        return self._unread.read(size)


def _put_off_merging() -> None:
    """Let RocksDB merge only while a core is idle, where the system allows it (Linux).

    Left alone, it merges the same keys again after every few chunks, which takes a third of the machine
    and grows faster than the data. Oxigraph has no setting for this.
    """
    for name in Path("/proc/self/task").glob("*/comm"):
        with suppress(OSError):
            if name.read_bytes().startswith(b"rocksdb:low"):
                os.setpriority(os.PRIO_PROCESS, int(name.parent.name), 15)


def _add(store: Store, additions: Iterable[Addition]) -> None:
    with ThreadPoolExecutor(_LOADERS) as loaders:
        running: set[Future[None]] = set()
        for graph, chunk in _chunks(additions):
            if len(chunk) > _CHUNK:
                _put_off_merging()
            if len(running) == _LOADERS:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                for future in done:
                    future.result()
            # Each bulk load leaves files to be merged later, which a few quads are not worth.
            load = store.bulk_load if len(chunk) > _SMALL else store.load
            running.add(loaders.submit(load, chunk, RdfFormat.N_TRIPLES, to_graph=NamedNode(graph), lenient=True))
        for future in running:
            future.result()


def _chunks(additions: Iterable[Addition]) -> Iterator[Addition]:
    for graph, pieces in groupby(additions, itemgetter(0)):
        pending: list[bytes] = []
        size = 0
        for _, piece in pieces:
            pending.append(piece)
            size += len(piece)
            if size > _CHUNK:
                chunk, pending, size = b"".join(pending), [], 0
                yield graph, chunk
        if size:
            yield graph, b"".join(pending)


def clear_old(site: Path, current: str) -> None:
    """Remove what no reader holds: earlier snapshots, and those of loads that never finished."""
    folder, held = site / "snapshots", {current}
    for lease in folder.glob("*.lease"):
        if lease.name.startswith(f"{current}."):
            continue  # its reader may be between creating and locking it
        try:
            with FileLock(lease, blocking=False):
                pass
            lease.unlink(missing_ok=True)
        except (Timeout, OSError):
            held.add(lease.name.partition(".")[0])
    for snapshot in folder.glob("*"):
        if snapshot.is_dir() and snapshot.name not in held:
            shutil.rmtree(snapshot, ignore_errors=True)
