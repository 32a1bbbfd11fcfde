"""The triples that a commit takes from the site's graphs, and those that it adds."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from duizhao.ledger import items, state
from duizhao.ledger import names as stored_names
from duizhao.rdf import names, ntriples
from duizhao.rdf.iris import names_graph, project_iri


class Loss(NamedTuple):
    graph: str
    triples: bytes
    #: The item that they described. 0 in the graph of names.
    item: int = 0


def losses(db: sqlite3.Connection, commit: int, lost_links: bytes) -> Iterator[Loss]:
    base = state.value(db, "base")
    if items.count_retracted(db):
        for item in items.changed(db, commit):
            if triples := less(items.retracted(db, item.id), item.rdf):
                yield Loss(project_iri(base, item.project), triples, item.id)

    for name in stored_names.unused(db):
        yield Loss(names_graph(base), names.describe(base, name).encode())
    for line in ntriples.statements(lost_links):
        yield Loss(names_graph(base), ntriples.join([line]))


def less(document: bytes, other: bytes) -> bytes:
    if not document or not other:
        return document
    return ntriples.join(set(ntriples.statements(document)) - set(ntriples.statements(other)))


def subjects_of(document: bytes) -> set[str]:
    return {subject for subject, _, _ in ntriples.split(document.decode())}


def about_names(db: sqlite3.Connection, subjects: set[str]) -> Iterator[bytes]:
    """Yield all that the graph of names now says of these subjects, which are in N-Triples syntax."""
    base = state.value(db, "base")
    unused = set(stored_names.unused(db))
    for subject in subjects:
        name = names.parse(base, ntriples.text_of(subject))
        if name and name not in unused and name.kind in stored_names.kinds_of(db, name.label):
            yield names.describe(base, name).encode()

    for subject, predicate, value in ntriples.split(state.value(db, "authorities")):
        if subject in subjects:
            yield f"{subject} {predicate} {value} .\n".encode()
