"""What the graph of names holds besides each name's description: authorities.ttl, and what follows from names.toml."""

from __future__ import annotations

import sqlite3
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.ledger import state
from duizhao.messages import Message
from duizhao.project.tomlfile import read_text
from duizhao.rdf import names, ntriples

#: The ledger's values: all the statements, and those of them that only the decisions make.
_ALL, _DECIDED = "authorities", "decided"


def adopt_file(db: sqlite3.Connection, site: Path, base: str) -> bool:
    """Take up authorities.ttl. Returns whether it has changed."""
    written, decided = _authority_links(site, base), _lines(db, _DECIDED)
    before = _lines(db, _ALL) - decided

    _store(db, written, decided)
    return before != written


def restate(db: sqlite3.Connection, decided: set[str]) -> None:
    """Put in what the decisions say now."""
    before = _lines(db, _DECIDED)
    if decided or before:
        _store(db, _lines(db, _ALL) - before, decided)


def _store(db: sqlite3.Connection, written: set[str], decided: set[str]) -> None:
    state.set_value(db, _ALL, _document(written | decided))
    state.set_value(db, _DECIDED, _document(decided - written))


def _lines(db: sqlite3.Connection, name: str) -> set[str]:
    return set(state.value(db, name).split("\n")[:-1])


def _document(lines: set[str]) -> str:
    return "".join(f"{line}\n" for line in sorted(lines))


def _authority_links(site: Path, base: str) -> set[str]:
    """The lines of authorities.ttl, as N-Triples."""
    path = site / "authorities.ttl"
    lines = ntriples.from_turtle(read_text(path), base, str(path)) if path.exists() else []
    lines = [names.respell_subject(base, line) for line in lines]
    for subject, _, value in ntriples.split("\n".join(lines)):
        if subject.startswith(("_:", f"<{base}id/")) or value.startswith("_:"):
            raise DuizhaoError(Message("site.authorities", path=path))
    return set(lines)
