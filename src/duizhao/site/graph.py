"""Bringing the graph into line with the ledger, inside a writer's transaction."""

from __future__ import annotations

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from duizhao.graph import snapshots
from duizhao.graph.snapshots import Addition
from duizhao.ledger import connection, items, state
from duizhao.ledger import names as stored_names
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.pipeline.intake import batched
from duizhao.rdf import names, ntriples
from duizhao.rdf.iris import names_graph, project_iri

#: Records that fill more than one chunk of a bulk load.
_MANY = 10_000


def unpack(rdf: bytes) -> bytes:
    return rdf


def tidy(site: Path) -> None:
    """Remove the snapshots that are no longer needed. The next writer does what fails here."""
    with suppress(OSError, sqlite3.Error):
        snapshots.clear_old(site, connection.peek(site, "snapshot"))


def prepare(site: Path, db: sqlite3.Connection, commit: int, afresh: bool, compact: bool, progress: Progress) -> None:
    """Write the snapshot that this commit will name: a changed copy of the current one, or a new one."""
    current, name = state.value(db, "snapshot"), f"{commit}-{secrets.token_hex(4)}"
    total = items.count_live(db)

    # Removing a triple costs several times as much as loading one.
    many_removals = items.count_retracted(db) > max(1000, total / 3)
    afresh = afresh or not current or many_removals or not snapshots.copy(site, current, name)
    touched = total if afresh else items.count_changed(db, commit)
    # Compacting rewrites the whole graph, so it waits for a change that is a good part of the whole.
    compact = compact or touched > max(_MANY, total / 4)

    progress.start(Message("site.writing-graph"), touched)
    removals = () if afresh else _as_updates(_lost(db, commit))
    snapshots.write(site, name, removals, _gained(db, commit, afresh, compact, progress), compact)
    state.set_value(db, "snapshot", name)
    if touched > _MANY and not compact:
        progress.note(Message("site.compact-advice"))


def _lost(db: sqlite3.Connection, commit: int) -> Iterator[Addition]:
    base = state.value(db, "base")
    for item in items.changed(db, commit):
        yield project_iri(base, item.project), _less(items.retracted(db, item.id), item.rdf)
    for name in stored_names.unused(db):
        yield names_graph(base), names.describe(base, name).encode()


def _gained(db: sqlite3.Connection, commit: int, afresh: bool, compact: bool, progress: Progress) -> Iterator[Addition]:
    base = state.value(db, "base")
    for item in items.live(db) if afresh else items.changed(db, commit):
        yield project_iri(base, item.project), item.rdf if afresh else _less(item.rdf, items.retracted(db, item.id))
        progress.advance(1)

    for name in stored_names.in_use(db, 0 if afresh else commit):
        yield names_graph(base), names.describe(base, name).encode()
    yield names_graph(base), state.value(db, "authorities").encode()
    if compact:
        progress.start(Message("site.compacting"))


def _less(document: bytes, other: bytes) -> bytes:
    if not document or not other:
        return document
    return ntriples.join(set(ntriples.statements(document)) - set(ntriples.statements(other)))


def _as_updates(lost: Iterator[Addition]) -> Iterator[str]:
    for batch in batched(((graph, data) for graph, data in lost if data), 200):
        graphs = " ".join(f"GRAPH <{graph}> {{ {data.decode()} }}" for graph, data in batch)
        yield f"DELETE DATA {{ {graphs} }}"
