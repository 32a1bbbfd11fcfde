"""Bringing the graph into line with the ledger.

An embedded graph's next snapshot is written before the commit that names it. An outside store follows after the
commit: see following.py.
"""

from __future__ import annotations

import secrets
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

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


class Task(NamedTuple):
    """What a commit asks of the graph."""

    commit: int
    #: Whether to build it from nothing, and whether to compact it however small the change is.
    afresh: bool
    compact: bool
    #: Other work, to be done during compacting if there is any.
    meanwhile: Callable[[], None]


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


def will_compact(db: sqlite3.Connection, changed: int) -> bool:
    """Compacting rewrites the whole embedded graph, so it waits for a change that is a good part of the whole."""
    standing = outbox.standing(db)
    return not (standing and standing.addresses) and changed > _MANY and changed > items.count_live(db) / 4


def prepare(site: Path, db: sqlite3.Connection, task: Task, progress: Progress) -> None:
    """Do what must be committed along with the records."""
    links_before = connection.peek(site, "authorities")  # as last committed
    lost_links = less(links_before.encode(), state.value(db, "authorities").encode())

    standing = outbox.standing(db)
    if standing and standing.addresses:
        _note_removals(db, standing, losses(db, task.commit, lost_links), task.afresh)
    else:
        _write_snapshot(site, db, task, lost_links, progress)


def catch_up(db: sqlite3.Connection, progress: Progress) -> None:
    """After a commit, which a store's failure cannot take back. So that is only noted."""
    try:
        bring_into_step(db, progress)
    except DuizhaoError as error:
        progress.note(Message("store.behind", problem=error.message))
    except KeyboardInterrupt:
        progress.note(Message("store.interrupted"))
        raise


def bring_into_step(db: sqlite3.Connection, progress: Progress, take_over: bool = False) -> None:
    """Raises DuizhaoError if the site has an outside store, and it stays behind."""
    standing = outbox.standing(db)
    if standing and (standing.addresses or standing.left):
        from duizhao.site.write.store_sync import follow  # only now, as it imports httpx

        follow(db, standing, progress, take_over)


def _note_removals(db: sqlite3.Connection, standing: Standing, lost: Iterator[Loss], afresh: bool) -> None:
    standing.afresh |= afresh
    if not standing.afresh:
        removals = (Removal(loss.graph, sorted(subjects_of(loss.triples)), loss.item) for loss in lost)
        standing.withdrawals |= outbox.queue(db, removals)
    outbox.save(db, standing)
    state.set_value(db, "snapshot", "")


def _write_snapshot(site: Path, db: sqlite3.Connection, task: Task, lost_links: bytes, progress: Progress) -> None:
    """A changed copy of the current one, or a new one."""
    commit = task.commit
    current, name = state.value(db, "snapshot"), f"{commit}-{secrets.token_hex(4)}"
    total = items.count_live(db)

    # Removing a triple costs several times as much as loading one.
    many_removals = items.count_retracted(db) > max(1000, total / 3)
    afresh = task.afresh or not current or many_removals or not snapshots.copy(site, current, name)
    touched = total if afresh else items.count_changed(db, commit)
    compact = task.compact or will_compact(db, touched)

    def additions() -> Iterator[Addition]:
        yield from _records_gained(db, commit, afresh, progress)
        yield from _names_gained(db, 0 if afresh else commit, lost_links)
        if compact:
            progress.start(Message("site.compacting"))

    progress.start(Message("site.writing-graph"), touched)
    removals = () if afresh else _as_updates(losses(db, commit, lost_links))
    snapshots.write(site, name, removals, additions(), compact, task.meanwhile)
    state.set_value(db, "snapshot", name)
    if touched > _MANY and not compact:
        progress.note(Message("site.compact-advice"))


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
