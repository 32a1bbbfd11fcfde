"""Lifting: a record's public fields as RDF in its project's vocabulary.

privacy.py has already emptied the cells that must not be public.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from duizhao.model import Finding, Record
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.project.definition import Field, Group
from duizhao.rdf.iris import project_iri, record_iri, web_link
from duizhao.rdf.ntriples import TYPE, integer, literal, literals
from duizhao.values.dates import read_date, read_duration
from duizhao.values.text import shorten

#: Subject, predicate and object in N-Triples syntax.
Triple = tuple[bytes, bytes, bytes]
#: Some predicates in N-Triples syntax, or None for all.
Predicates = frozenset[bytes] | None
_ENTRY = re.compile(r"([^：:]+?)\s*[：:]\s*(.*)", re.DOTALL)
_OF_CREDITS = ("credit", "creatorCredit", "contributorCredit", "position", "role", "agentName", "credited")


class Lifted:
    """One record's triples, in source order."""

    def __init__(self, subject: bytes, record: Record, cells: Cells) -> None:
        self.subject, self.record, self.cells = subject, record, cells
        self.triples: list[Triple] = []
        #: The node of each group or credit → the positions of its cells.
        self.nodes: dict[bytes, list[int]] = {}
        self.findings: list[Finding] = []


class Lifter:
    """Given the `wanted` predicates, it may leave out others. The findings are the same."""

    def __init__(self, project: Project, wanted: Predicates = None) -> None:
        self.project, definition = project, project.definition
        self._term = cache(lambda local: _iri(definition.core + local))

        def needed(*terms: str) -> bool:
            return wanted is None or any(_iri(term) in wanted for term in terms)

        self._wanted = cache(lambda local: needed(definition.core + local))
        self._constant = [(TYPE.encode(), self._term("Record"))]
        if self._wanted("project"):
            self._constant.append((self._term("project"), _iri(project_iri(project.base, project.name))))
        if f"{definition.namespace}Record" in project.vocabulary.terms:
            self._constant.append((TYPE.encode(), _iri(f"{definition.namespace}Record")))
        public = [field for field in project.fields if not field.private]
        self._members = {group: [f for f in public if f.group == name] for name, group in definition.groups.items()}
        self._predicate = {field: _iri(field.term) for field in public}
        self._each = {field: [_iri(term) for term in field.each if needed(term)] for field in public}
        # Credits and groups are numbered together, so none is left out if any node is read.
        nodes = definition.groups or needed(*(definition.core + local for local in _OF_CREDITS))
        self._credited = {field for field in public if field.credit and nodes}
        self._read = {field for field in public if field in self._credited or needed(*definition.terms_of(field))}
        self._dated = [field for field in public if field.date]
        self._date_values = lru_cache(maxsize=30_000)(self._date_terms)
        self._plan = lru_cache(maxsize=256)(self._steps)

    def _steps(self, layout: str) -> list[tuple[Field, int, bytes]]:
        """The ungrouped fields of a layout. One whose only cell is just copied has its position and each predicate."""
        steps = []
        for field, positions in self.project.headers.bind(layout).positions.items():
            if field.group or field.private or not (field.link or field in self._read):
                continue
            each = self._each[field]
            parted = each and (field.split or field.prose or field.absent)
            if parted or field.link or field.duration or field in self._credited or positions[1:]:
                steps.append((field, -1, b""))
            else:
                steps += [(field, positions[0], predicate) for predicate in (self._predicate[field], *each)]
        return steps

    def lift(self, record: Record, cells: Cells) -> Lifted:
        subject = _iri(record_iri(self.project.base, self.project.name, record.key))
        lifted = Lifted(subject, record, cells)
        triples, values, terms = lifted.triples, cells.values, literals(cells.values)
        for predicate, value in self._constant:
            triples.append((subject, predicate, value))
        if self._wanted("key"):
            triples.append((subject, self._term("key"), _literal(record.key)))
        for field, position, predicate in self._plan(record.layout):
            if not predicate:
                self._field(lifted, subject, field, cells.filled(field))
            elif values[position]:
                triples.append((subject, predicate, terms[position]))
        for group, members in self._members.items():
            self._group(lifted, group, members)
        if self._dated:
            self._dates(lifted)
        return lifted

    def _field(self, lifted: Lifted, subject: bytes, field: Field, positions: list[int]) -> None:
        if not positions:
            return
        add = lifted.triples.append
        texts = [lifted.cells.values[i] for i in positions]
        if len(texts) > 1:  # repeated columns of a list are one list
            texts = [field.joiner.join(dict.fromkeys(texts))] if field.split else list(dict.fromkeys(texts))
        for text in texts:
            parts = _parts(field, text)
            if field.link:
                self._links(lifted, field, parts)
            if field not in self._read and not field.group:
                continue
            add((subject, self._predicate[field], _literal(text)))
            for predicate in self._each[field]:
                for part in parts:
                    add((subject, predicate, _literal(part)))
            if field.duration and (seconds := read_duration(text)) is not None:
                add((subject, self._term("seconds"), _integer(seconds)))
            if field not in self._credited:
                continue
            if field.entries:
                self._entries(lifted, field, field.entries.split(text), positions)
            elif parts:
                self._credit(lifted, field, positions, field.role, parts)

    def _links(self, lifted: Lifted, field: Field, parts: list[str]) -> None:
        for part in parts:
            if link := web_link(part):
                lifted.triples.append((lifted.subject, self._term(field.link), _iri(link)))
            else:
                message = f'"{shorten(part)}" is not one http(s) address, so it is not linked. Give the full URL'
                record, columns = lifted.record, (lifted.cells.column(field),)
                lifted.findings.append(
                    Finding("warning", "bad link", message, record.place, record.key, columns=columns, value=part)
                )

    def _node(self, lifted: Lifted, name: str, credit: str, positions: list[int]) -> bytes:
        number = len(lifted.nodes) + 1
        node = lifted.subject[:-1] + f"#{'credit' if credit else name}-{number}>".encode()
        lifted.nodes[node] = positions
        lifted.triples.append((node, self._term("position"), _integer(number)))
        if credit:
            lifted.triples.append((lifted.subject, self._term("credit"), node))
            lifted.triples.append((lifted.subject, self._term(f"{credit}Credit"), node))
        return node

    def _credit(self, lifted: Lifted, field: Field, positions: list[int], role: str, names: list[str]) -> bytes:
        node = self._node(lifted, field.name, field.credit, positions)
        if role:
            lifted.triples.append((node, self._term("role"), _literal(role)))
        lifted.triples += [(node, self._term("agentName"), _literal(name)) for name in names]
        return node

    def _entries(self, lifted: Lifted, field: Field, entries: Iterable[str], positions: list[int]) -> None:
        for entry in map(str.strip, entries):
            labelled = _ENTRY.fullmatch(entry)
            role, names = labelled.groups() if labelled else (field.role, entry)
            if names and names not in field.absent:
                node = self._credit(lifted, field, positions, role, _parts(field, names))
                lifted.triples.append((node, self._term("credited"), _literal(names)))

    def _group(self, lifted: Lifted, group: Group, members: list[Field]) -> None:
        merged: dict[object, dict[Field, list[int]]] = {}
        shared = self.project.definition.fields.get(group.merge)
        for number, occurrence in enumerate(lifted.cells.groups(members)):
            same = tuple(lifted.cells.values[i] for i in occurrence.get(shared, ())) if shared else ()
            for field, positions in occurrence.items():
                merged.setdefault(same or number, {}).setdefault(field, []).extend(positions)
        for occurrence in merged.values():
            node = self._node(lifted, group.name, group.credit, sorted(i for p in occurrence.values() for i in p))
            lifted.triples.append((lifted.subject, _iri(group.term), node))
            for field, positions in occurrence.items():
                self._field(lifted, node, field, positions)

    def _dates(self, lifted: Lifted) -> None:
        cells = lifted.cells
        typed = [(field, text) for field in self._dated for text in cells.of(field)]
        for predicate, value in self._date_values(*typed):
            lifted.triples.append((lifted.subject, predicate, value))

    def _date_terms(self, *typed: tuple[Field, str]) -> list[tuple[bytes, bytes]]:
        return [(self._term(local), value.encode()) for local, value in _comparable(typed) if self._wanted(local)]


def _iri(text: str) -> bytes:
    return f"<{text}>".encode()


def _literal(text: str) -> bytes:
    return literal(text).encode()


@lru_cache(maxsize=100)
def _integer(number: int) -> bytes:
    return integer(number).encode()


def _comparable(typed: Iterable[tuple[Field, str]]) -> list[tuple[str, str]]:
    """Each date in comparable form, and the years that all of them span together, under core terms."""
    found: list[tuple[str, str]] = []
    readings = []
    for field, text in typed:
        for part in _parts(field, text):
            reading = read_date(part, field.era)
            found.append(("date", literal(reading.edtf if reading and reading.plain else part)))
            found.append(("edtf", literal(reading.edtf)) if reading else ("unreadDate", literal(part)))
            readings += [reading] if reading else []
    starts = [r.earliest for r in readings if r.earliest is not None]
    ends = [r.latest for r in readings if r.latest is not None]
    if starts and len(starts) == len(readings):
        found.append(("earliestYear", integer(min(starts))))
    if ends and len(ends) == len(readings):
        found.append(("latestYear", integer(max(ends))))
    return found


def _parts(field: Field, text: str) -> list[str]:
    """The values in a cell. Prose and marks of absence have none."""
    if text in field.absent or (field.prose and field.prose.search(text)):
        return []
    if not field.split:
        return [text]
    return [part for part in map(str.strip, field.split.split(text)) if part and part not in field.absent]
