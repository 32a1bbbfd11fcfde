"""Bringing the graph into line with the ledger.

An embedded graph's next snapshot is written before the commit that names it. An outside store follows after the
commit: see store_sync.py. So does the graph of a very large first load, since there is no earlier one that could
answer wrongly meanwhile. Merging a snapshot's files changes no answer, so that too comes after the commit.
"""

from __future__ import annotations

import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from duizhao.errors import DuizhaoError
from duizhao.graph import snapshots
from duizhao.graph.snapshots import Addition
from duizhao.ledger import connection, items, outbox, state
from duizhao.ledger import names as stored_names
from duizhao.ledger.outbox import Removal, Standing
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import batched
from duizhao.rdf import names
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.site.write.graph_diff import Loss, about_names, less, losses, subjects_of

#: Records that fill more than one chunk of a bulk load.
_MANY = 10_000
#: A new graph with a number of triples in this range is written at once, and needs no merging. It then takes about
#: half the disk. Beyond the range, it would be in so many parts that look-ups became slow.
_AT_ONCE = range(100_000, 4_000_000)


def tidy(site: Path) -> None:
    """Remove the snapshots that are no longer needed. The next writer does what fails here."""
    with suppress(OSError, sqlite3.Error):
        snapshots.clear_old(site, connection.peek(site, "snapshot"))


def adopt(db: sqlite3.Connection, addresses: Mapping[str, Any]) -> bool:
    """Take up `[store]` from site.toml. Returns whether the graph is to move, which takes a commit."""
    standing = outbox.standing(db) or Standing({}, secrets.token_hex(8))
    if addresses == standing.addresses:
        return False
    from duizhao.graph.remote.store import checked_addresses  # only now, as it imports httpx

    standing.left = standing.addresses
    standing.addresses = checked_addresses(addresses)
    standing.afresh |= not standing.left  # with only new addresses, the store's mark tells if it is the same one
    outbox.save(db, standing)
    return True


def prepare(site: Path, db: sqlite3.Connection, commit: int, afresh: bool, is_first: bool, progress: Progress) -> bool:
    """Do what must be committed along with the records, from nothing if `afresh` is set.

    `is_first` says that the site has never had a record. Returns whether to compact the graph after the commit.
    """
    links_before = connection.peek(site, "authorities")  # as last committed
    lost_links = less(links_before.encode(), state.value(db, "authorities").encode())

    standing = outbox.standing(db)
    if standing and standing.addresses:
        _note_removals(db, standing, losses(db, commit, lost_links), afresh)
        return False
    if is_first and items.count_triples(db) >= _AT_ONCE.stop:
        state.set_value(db, "snapshot", snapshots.OWED)
        return False
    return _write_snapshot(site, db, commit, afresh, lost_links, progress)


def compact(site: Path, db: sqlite3.Connection, progress: Progress) -> None:
    """Replace the embedded graph's snapshot by a merged copy. The caller has no transaction open."""
    current, name = state.value(db, "snapshot"), _new_name(state.last_commit(db).id)
    if current and snapshots.copy(site, current, name):
        progress.start(Message("site.compacting"))
        snapshots.merge(site, name)
        state.set_value(db, "snapshot", name)
        db.commit()


def try_to_compact(site: Path, db: sqlite3.Connection, progress: Progress) -> None:
    """Compact the graph after a commit, which stands whatever happens here. So a failure is only noted."""
    try:
        compact(site, db, progress)
    except (OSError, RuntimeError, sqlite3.Error, DuizhaoError):  # the last is the desk's Stop button
        progress.note(Message("site.not-compacted"))
    except KeyboardInterrupt:
        progress.note(Message("site.not-compacted"))
        raise


def catch_up(site: Path, db: sqlite3.Connection, progress: Progress) -> None:
    """After a commit, which a store's failure cannot take back. So that is only noted."""
    try:
        bring_into_step(site, db, progress)
    except DuizhaoError as error:
        progress.note(Message("store.behind", problem=error.message))
    except KeyboardInterrupt:
        progress.note(Message("store.interrupted"))
        raise


def is_behind(db: sqlite3.Connection) -> bool:
    """Say whether the ledger knows that it owes the graph something."""
    standing = outbox.standing(db)
    if standing and standing.addresses:
        return not standing.has(state.last_commit(db).id)
    return state.value(db, "snapshot") == snapshots.OWED


def bring_into_step(site: Path, db: sqlite3.Connection, progress: Progress, take_over: bool = False) -> None:
    """Give the graph what it is owed. The caller has no transaction open. Raises DuizhaoError if it stays behind."""
    if state.value(db, "snapshot") == snapshots.OWED:
        _write_owed(site, db, progress)

    standing = outbox.standing(db)
    if standing and (standing.addresses or standing.left):
        from duizhao.site.write.store_sync import follow  # only now, as it imports httpx

        follow(db, standing, progress, take_over)


def _write_owed(site: Path, db: sqlite3.Connection, progress: Progress) -> None:
    tidy(site)  # a try that was killed may have filled the disk
    try:
        if _write_snapshot(site, db, state.last_commit(db).id, True, b"", progress):
            try_to_compact(site, db, progress)
    except (OSError, RuntimeError, sqlite3.Error) as error:
        raise DuizhaoError(Message("site.graph-unwritten", site=site, reason=error)) from error
    finally:
        tidy(site)


def _note_removals(db: sqlite3.Connection, standing: Standing, lost: Iterator[Loss], afresh: bool) -> None:
    standing.afresh |= afresh
    if not standing.afresh:
        removals = (Removal(loss.graph, sorted(subjects_of(loss.triples)), loss.item) for loss in lost)
        standing.withdrawals |= outbox.queue(db, removals)
    outbox.save(db, standing)
    state.set_value(db, "snapshot", "")


def _new_name(commit: int) -> str:
    return f"{commit}-{secrets.token_hex(4)}"


def _write_snapshot(
    site: Path, db: sqlite3.Connection, commit: int, afresh: bool, lost_links: bytes, progress: Progress
) -> bool:
    """Write a changed copy of the current snapshot, or a new one, and return whether it is worth compacting."""
    current, name, total = state.value(db, "snapshot"), _new_name(commit), items.count_live(db)

    # Removing a triple costs several times as much as loading one.
    afresh = afresh or not current or items.count_retracted(db) > max(1000, total / 3)
    afresh = afresh or not snapshots.copy(site, current, name)
    touched = total if afresh else items.count_changed(db, commit)
    at_once = afresh and items.count_triples(db) in _AT_ONCE

    progress.start(Message("site.writing-graph"), touched)
    removals = () if afresh else _as_updates(losses(db, commit, lost_links))
    names_gained = _names_gained(db, 0 if afresh else commit, lost_links)
    snapshots.write(site, name, removals, chain(_records_gained(db, commit, afresh, progress), names_gained), at_once)
    state.set_value(db, "snapshot", name)

    if at_once or touched <= _MANY:
        return False
    # Compacting rewrites the whole graph, so it waits for a change that is a good part of the whole.
    if touched <= total / 4:
        progress.note(Message("site.compact-advice"))
    return touched > total / 4


def _records_gained(db: sqlite3.Connection, commit: int, afresh: bool, progress: Progress) -> Iterator[Addition]:
    base = state.value(db, "base")
    for item in items.live(db) if afresh else items.changed(db, commit):
        yield (
            project_iri(base, item.project),
            item.rdf if afresh else less(item.rdf, items.retracted(db, item.id)),
        )
        progress.advance(1)


def _names_gained(db: sqlite3.Connection, since_commit: int, lost_links: bytes) -> Iterator[Addition]:
    base = state.value(db, "base")
    graph = names_graph(base)
    for name in stored_names.in_use(db, since_commit):
        yield graph, names.describe(base, name).encode()
    yield graph, state.value(db, "authorities").encode()

    if lost_links:  # one of them may have repeated a line of a name's own description
        yield graph, b"".join(about_names(db, subjects_of(lost_links)))


def _as_updates(lost: Iterator[Loss]) -> Iterator[str]:
    for batch in batched(lost, 200):
        graphs = " ".join(f"GRAPH <{loss.graph}> {{ {loss.triples.decode()} }}" for loss in batch)
        yield f"DELETE DATA {{ {graphs} }}"
