"""Applying the curator's decisions about names inside a writer's transaction, to records and to the graph of names.

A merge changes only the links in a record's graph, never its text. The links that the rules made are kept beside
it, so that a decision can be changed or taken back without evaluating the record again.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.ledger import items, packing, spellings, state
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.tomlfile import read_text
from duizhao.rdf import authorities, names, ntriples
from duizhao.rdf.authorities import links_by_name, relinked
from duizhao.rdf.iris import record_iri
from duizhao.rdf.names import Name
from duizhao.site import name_decisions
from duizhao.site.name_decisions import Decision
from duizhao.site.write.entries import Publication, publication_of


class Relinked(NamedTuple):
    """A public record whose links are to change."""

    item: items.Item
    rdf: bytes


class Spellings:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._decisions = name_decisions.in_force(state.value(db, "decisions"))
        self._replacements = name_decisions.replacements(self._decisions)
        #: The spellings whose replacement has changed, until `outdated` has dealt with them.
        self._changed: set[Name] = set()

    def adopt(self, text: str, file: str) -> bool:
        """Put the text of names.toml in force. Returns whether that changes anything public."""
        if not state.set_value(self._db, "decisions", text):
            return False

        earlier, replaced_earlier = self._decisions, self._replacements
        self._decisions = name_decisions.parse(text, file)
        self._replacements = name_decisions.replacements(self._decisions)

        self._changed |= {name for name, _ in replaced_earlier.items() ^ self._replacements.items()}
        return bool(self._changed) or _links(self._decisions) != _links(earlier)

    def applied(self, project: Project, repeated: bool, key: str, made: Publication) -> Publication:
        """Return what is published for a record, given what its rules made."""
        if not (self._replacements or self._changed):
            return made

        if self._replacements.keys().isdisjoint(made.names):
            spellings.put(self._db, project.name, key, {})
            return made

        documents = packing.unpack(made.version.packed, packing.dictionary_of(project))
        rdf = self._relink(project.base, project.name, key, documents.rdf, links_by_name(project.base, documents.rdf))
        return publication_of(project, repeated, json.loads(documents.dc), documents.rules, rdf)

    def outdated(self, base: str, indexed: bool) -> Iterator[Relinked]:
        """Yield the public records that do not yet follow the decisions adopted in this transaction."""
        changed, self._changed = self._changed, set()
        if not changed:
            return

        spellings.drop_withdrawn(self._db)
        records = {record for name in changed for record in spellings.records_spelling(self._db, name)}
        records.update(spellings.records_linking(self._db, base, changed, indexed))

        for project, key in sorted(records):
            item = items.current(self._db, project, key)
            assert item
            links = spellings.of_record(self._db, project, key) or links_by_name(base, item.rdf)
            if (rdf := self._relink(base, project, key, item.rdf, links)) != item.rdf:
                yield Relinked(item, rdf)

    def statements(self, base: str) -> set[str]:
        """Return what the decisions add to the graph of names, as lines.

        Nothing is said of a name that is not public.
        """
        if not self._decisions:
            return set()
        spellings.drop_withdrawn(self._db)

        said = [
            authorities.replaced(base, spelling, preferred)
            for spelling, preferred in self._replacements.items()
            if spellings.is_spelled(self._db, spelling)
        ]
        for spelling, iri in _links(self._decisions):
            name = self._replacements.get(spelling, spelling)
            if name and spellings.is_linked(self._db, name):
                said.append(authorities.matched(base, name, iri))
        return set("".join(said).split("\n")[:-1])

    def _relink(self, base: str, project: str, key: str, rdf: bytes, links: dict[Name, bytes]) -> bytes:
        affected = not self._replacements.keys().isdisjoint(links)
        spellings.put(self._db, project, key, links if affected else {})
        return relinked(base, record_iri(base, project, key), rdf, links, self._replacements)


def _links(decided: dict[Name, Decision]) -> set[tuple[Name, str]]:
    return {(name, iri) for name, decision in decided.items() for iri in decision.links}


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
    """Return the lines of authorities.ttl, as N-Triples."""
    path = site / "authorities.ttl"
    lines = ntriples.from_turtle(read_text(path), base, str(path)) if path.exists() else []
    lines = [names.respell_subject(base, line) for line in lines]
    for subject, _, value in ntriples.split("\n".join(lines)):
        if subject.startswith(("_:", f"<{base}id/")) or value.startswith("_:"):
            raise DuizhaoError(Message("site.authorities", path=path))
    return set(lines)
