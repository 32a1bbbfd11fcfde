"""Bringing the graph into line with the ledger, inside a writer's transaction."""

from __future__ import annotations

import secrets
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path

from duizhao.graph import snapshots
from duizhao.ledger import connection as ledger
from duizhao.model.progress import Progress
from duizhao.pipeline.intake import batched
from duizhao.rdf import names
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.rdf.names import Name

#: Records that fill more than one chunk of a bulk load.
_MANY = 10_000
_ALL = "SELECT project, NULL, rdf FROM items JOIN documents USING (id) ORDER BY project"
_CHANGED = """
    SELECT project, before.rdf, documents.rdf FROM items
    LEFT JOIN temp.before USING (id) LEFT JOIN documents USING (id) WHERE commit_id = ?
"""


def unpack(rdf: bytes | None) -> bytes:
    return zlib.decompress(rdf) if rdf else b""


def next_snapshot(
    site: Path, db: sqlite3.Connection, commit: int, afresh: bool, compact: bool, progress: Progress
) -> str:
    """Write the snapshot that this commit will name: a changed copy of the current one, or a new one."""
    base, current = ledger.meta(db, "base"), ledger.meta(db, "snapshot")
    name = f"{commit}-{secrets.token_hex(4)}"
    (replaced,) = db.execute("SELECT count(*) FROM temp.before").fetchone()
    (total,) = db.execute("SELECT count(*) FROM items WHERE live").fetchone()
    # Removing a triple costs several times as much as loading one.
    afresh = afresh or not current or replaced > max(1000, total / 3) or not snapshots.copy(site, current, name)
    touched = total if afresh else db.execute("SELECT count(*) FROM items WHERE commit_id = ?", [commit]).fetchone()[0]
    # Compacting rewrites the whole graph, so it waits for a change that is a good part of the whole.
    compact = compact or touched > max(_MANY, total / 4)
    progress.start("Writing the graph", touched)

    def differences(removed: bool) -> Iterator[snapshots.Addition]:
        """A graph, and triples to remove from it or add to it."""
        rows = db.execute(_ALL) if afresh else db.execute(_CHANGED, [commit])
        for project, *versions in rows:
            theirs, ours = versions[::-1] if removed else versions
            data = unpack(ours)
            if theirs and data:
                data = b"".join(set(data.splitlines(True)) - set(unpack(theirs).splitlines(True)))
            yield project_iri(base, project), data
            progress.advance(not removed)
        where = "NOT uses" if removed else f"uses AND commit_id >= {0 if afresh else commit}"
        for kind, label in db.execute(f"SELECT kind, label FROM names WHERE {where}"):
            yield names_graph(base), names.describe(base, Name(kind, label)).encode()
        if not removed:
            yield names_graph(base), ledger.meta(db, "authorities").encode()
            if compact:
                progress.start("Compacting the graph")

    def removals() -> Iterator[str]:
        for batch in batched((pair for pair in differences(True) if pair[1]), 200):
            yield f"DELETE DATA {{ {' '.join(f'GRAPH <{graph}> {{ {data.decode()} }}' for graph, data in batch)} }}"

    snapshots.write(site, name, () if afresh else removals(), differences(False), compact)
    if touched > _MANY and not compact:
        progress.note("after this many records, `duizhao compact` makes SPARQL queries faster.")
    return name
