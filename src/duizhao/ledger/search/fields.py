"""A project's public fields as things to count and filter by, under the name `PROJECT:TERM`.

A field's values are read from the public graph, along a path of properties. The same path is written into SPARQL,
so that a count and its query cannot disagree.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.iris import record_iri
from duizhao.rdf.ntriples import END, text_of

#: The values of these core terms may carry a language tag, and so would not equal a plain text in SPARQL.
_TAGGED = ("title", "description")


class PublicField(NamedTuple):
    #: `PROJECT:TERM`.
    name: str
    project: Project
    field: Field
    #: The properties that lead from a record to each value.
    path: tuple[str, ...]
    #: If other fields feed that path too, this one leads to the field's own cells. Only a value within one counts.
    cells: tuple[str, ...] = ()

    def values(self, key: str, document: bytes) -> tuple[str, ...]:
        """Return the field's distinct values in the N-Triples of the record with this key."""
        found = follow(self.project, key, document, self.path)
        if self.cells and found:
            cells = follow(self.project, key, document, self.cells)
            found = [value for value in found if any(value in cell for cell in cells)]
        return tuple(dict.fromkeys(found))


def follow(project: Project, key: str, document: bytes, path: tuple[str, ...]) -> list[str]:
    """Return the texts at the end of a path of properties that starts at a record."""
    nodes = [f"<{record_iri(project.base, project.name, key)}>".encode()]
    for predicate in path:
        nodes = [value for node in nodes for value in objects(document, b"%b <%b> " % (node, predicate.encode()))]
    return [text_of(node.decode()) for node in nodes]


def objects(document: bytes, opening: bytes) -> list[bytes]:
    """Return the rest of each statement that opens in this way."""
    found, start = [], document.find(opening)
    while start >= 0:
        end = document.index(END, start)
        if not start or document[start - 1] == END[-1]:
            found.append(document[start + len(opening) : end])
        start = document.find(opening, end)
    return found


@lru_cache(maxsize=64)
def public_fields(project: Project) -> dict[str, PublicField]:
    """Return a project's public fields by their `PROJECT:TERM` names, in the archive's order."""
    fields = [_public_field(project, field) for field in project.fields if not field.private]
    return {field.name: field for field in fields}


def name_of(project: Project, field: Field) -> str:
    return f"{project.name}:{field.name.rpartition(':')[2]}"


def _public_field(project: Project, field: Field) -> PublicField:
    """A list is counted by its items, if lifting gives them under some term. Anything else is counted as typed."""
    definition, name = project.definition, name_of(project, field)
    group = (definition.groups[field.group].term,) if field.group else ()
    own = (*group, field.term)
    if not (field.split or field.entries):
        return PublicField(name, project, field, own)

    paths = {term: (*group, term) for term in field.each if term.removeprefix(definition.core) not in _TAGGED}
    if field.credit:
        credit = f"{definition.core}{field.credit}Credit"
        paths[credit] = (credit, f"{definition.core}agentName")
    for term, path in paths.items():
        if project.fields_behind([term]) == [field]:
            return PublicField(name, project, field, path)
    if paths:
        return PublicField(name, project, field, next(iter(paths.values())), own)
    return PublicField(name, project, field, own)


def find_field(projects: Mapping[str, Project], name: str) -> PublicField | None:
    """Return the public field that `PROJECT:TERM` names. The project's prefix, or the column's header, will do too."""
    owner, _, term = name.partition(":")
    project = projects.get(owner) or next((p for p in projects.values() if p.definition.prefix == owner), None)
    if project is None or not term:
        return None

    fields = public_fields(project)
    if exact := fields.get(f"{project.name}:{term}"):
        return exact
    for public in fields.values():
        field = public.field
        if term in (field.column, field.caption, field.caption_en) or project.definition.namespace + term in field.each:
            return public
    return None
