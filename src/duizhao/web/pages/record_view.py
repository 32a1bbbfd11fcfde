"""A published record arranged for its page. It is built from the public graph alone."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from markupsafe import Markup

from duizhao.formats.record import Content
from duizhao.ledger.search.entry import years_in
from duizhao.ledger.search.fields import objects
from duizhao.model import ELEMENTS
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.project.files import project_names
from duizhao.project.rule import Rule
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, RDF, SCHEMA, record_iri, web_link
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import is_iri, literal, text_of
from duizhao.rdf.pictures import Picture, page_of, pictures_of
from duizhao.values.text import natural, shorten

#: What a link to a name means, where no role says more: the end of the property's IRI → a heading.
RELATIONS = {
    "creator": "Creator",
    "contributor": "Contributor",
    "subject": "Subject",
    "locationCreated": "Place",
    "spatial": "Place",
    "township": "Township",
    "county": "County or city",
    "isPartOf": "Part of",
    "publisher": "Publisher",
    "rightsHolder": "Rights holder",
}
#: The comments that a draft leaves in a project's files. The drafts of earlier releases have no captions.
_DRAFTED = re.compile("^# (?:Drafted by duizhao|How the columns become terms)", re.MULTILINE)


class Origin(NamedTuple):
    element: str
    value: str
    #: None if the rule that made a kept version is gone.
    rule: Rule | None
    #: The filled fields that the rule read.
    fields: list[Field]


def is_column(project: Project, field: Field) -> bool:
    """Return whether a field is public, and is not merely a part of another field that is."""
    origin = project.definition.origin_of(field)
    return not field.private and (origin is field or origin.private)


@lru_cache(maxsize=64)
def has_own_layout(project: Project) -> bool:
    """Return whether a project's pages show its own fields first, and not Dublin Core.

    They do if it was drafted from the archive's files, or if the curator has given a field a caption. The bundled
    archives keep the layout that their reports draw.
    """
    if project.name in project_names(None) and not project.definition.standard:
        return False
    is_drafted = any(_DRAFTED.search(file.text) for file in project.files if file.name.startswith("mappings/"))
    return is_drafted or any(field.caption or field.caption_en for field in project.fields)


@lru_cache(maxsize=64)
def lang_attribute(project: Project) -> Markup:
    language = project.definition.language
    return Markup(' lang="{}"').format(language) if language else Markup()


@lru_cache(maxsize=4096)
def _fields_read(project: Project, rule_name: str) -> list[Field]:
    return project.fields_behind(term for rule in project.rules if rule.name == rule_name for term in rule.reads)


@lru_cache(maxsize=4096)
def _relation(predicate: str) -> str | None:
    return RELATIONS.get(predicate.rpartition("/")[2].rpartition("#")[2])


@lru_cache(maxsize=64)
def _date_fields(project: Project) -> list[Field]:
    return [field for field in project.sources_of("date") if field.date]


class RecordView:
    def __init__(self, project: Project, item: Content) -> None:
        self.project, self.item, self.dc = project, item, item.dc
        self.iri = record_iri(project.base, project.name, item.key)
        self.title = " / ".join(self.dc.get("title", [item.key]))
        self._core, self.document = project.definition.core, item.rdf.decode()
        #: The attribute that gives an element the language of the record's text.
        self.lang = lang_attribute(project)

    def _texts(self, node: str, predicate: str) -> list[str]:
        """A card wants only a few of a record's statements, so they are looked for and the rest is not parsed."""
        return [text_of(value.decode()) for value in objects(self.item.rdf, f"<{node}> <{predicate}> ".encode())]

    @cached_property
    def _own(self) -> dict[str, list[str]]:
        """Each predicate of the record itself, with its objects."""
        own: dict[str, list[str]] = defaultdict(list)
        for rest in f"\n{self.document}".split(f"\n<{self.iri}> <")[1:]:
            predicate, _, value = rest.partition("> ")
            own[predicate].append(value.partition("\n")[0][:-2])
        return own

    def iris(self, predicate: str) -> list[str]:
        return [text_of(value) for value in self._own.get(predicate, ()) if is_iri(value)]

    def _links(self, predicate: str) -> list[str]:
        return [link for text in self._texts(self.iri, predicate) if (link := web_link(text))]

    def _groups(self, predicate: str) -> list[str]:
        return sorted(self._texts(self.iri, predicate), key=natural)

    def _names(self, iris: Iterable[str]) -> list[Name]:
        return [name for iri in dict.fromkeys(iris) if (name := names.parse(self.project.base, iri))]

    @cached_property
    def pictures(self) -> list[Picture]:
        return [picture for picture in pictures_of(self.project.base, self.document) if web_link(picture.url)]

    @cached_property
    def page(self) -> str:
        """The record's page at its archive, if it has one."""
        return page_of(self.project.base, self.document)

    @cached_property
    def licences(self) -> list[str]:
        return self._links(f"{DCTERMS}license")

    @cached_property
    def wholes(self) -> list[str]:
        """The IRIs of the records that this one is part of. They may not be public."""
        return [iri for iri in self._texts(self.iri, f"{DCTERMS}isPartOf") if iri.startswith(f"{self.project.base}id/")]

    @property
    def seconds(self) -> list[float]:
        """The playing times that the catalogue gives."""
        return [float(text_of(value)) for value in self._own.get(f"{self._core}seconds", ()) if not is_iri(value)]

    @property
    def date(self) -> str:
        return next(iter(self.dc.get("date", ())), "")

    @property
    def typed_date(self) -> str:
        """Its date as the archive wrote it, such as 民國52年. A span of two columns is given as in dc:date."""
        dated = _date_fields(self.project)
        if not self.date or any(field.end for field in dated):
            return self.date
        return next((text for field in dated for text in self._texts(self.iri, field.term)), self.date)

    @property
    def has_own_layout(self) -> bool:
        return has_own_layout(self.project)

    @property
    def years(self) -> str:
        """The years of its dates, such as 1895–1945, if they could be read. A doubtful date ends in `?`."""
        starts, ends = (years_in(self._texts(self.iri, self._core + end)) for end in ("earliestYear", "latestYear"))
        start, end = min(starts, default=""), max(ends, default="")
        doubt = "?" if re.search("[?~%]", "".join(self._texts(self.iri, f"{self._core}edtf"))) else ""
        return f"{start}{doubt}" if start == end else f"{start}–{end}{doubt}"

    @cached_property
    def creators(self) -> list[str]:
        """The creators' names, in the order in which dc:creator has them; failing those, its text."""
        stated = self.dc.get("creator", [])
        text = "\n".join(stated)
        labels = [name.label for name in self._names(self._texts(self.iri, f"{DCTERMS}creator"))]
        labels.sort(key=lambda label: text.find(label) if label in text else len(text))
        return labels or [value for value in stated if not self.is_placeholder(value)]

    def is_placeholder(self, value: str) -> bool:
        return literal(value) in self.project.vocabulary.values(f"{self._core}placeholder", f"{self._core}spelling")

    @property
    def description(self) -> str:
        """Its longest description, which is the prose where others are labelled facts."""
        return max(self.dc.get("description", ()), key=len, default="")

    @property
    def summary(self) -> str:
        """A line for search engines and link previews."""
        facts = [*self.creators[:3], self.date, self.project.definition.title]
        return shorten(self.description or " · ".join(filter(None, facts)), 200)

    def fields(self) -> Iterator[tuple[Field, list[str]]]:
        """Yield the public source fields that have values, with each repeating group kept together."""
        groups_shown = set()
        for field in self.project.fields:
            if not field.group:
                yield from self._filled(self.iri, [field])
            elif field.group not in groups_shown:
                groups_shown.add(field.group)
                members = [member for member in self.project.fields if member.group == field.group]
                for node in self._groups(self.project.definition.groups[field.group].term):
                    yield from self._filled(node, members)

    @cached_property
    def filled(self) -> list[tuple[Field, list[str]]]:
        return list(self.fields())

    def columns(self) -> Iterator[tuple[Field, list[str]]]:
        """Return the same without the fields that are only cut from another public one."""
        return ((field, texts) for field, texts in self.filled if is_column(self.project, field))

    def _filled(self, node: str, fields: list[Field]) -> Iterator[tuple[Field, list[str]]]:
        for field in fields:
            is_own = node == self.iri
            if texts := list(map(text_of, self._own.get(field.term, ()))) if is_own else self._texts(node, field.term):
                yield field, texts

    @cached_property
    def relations(self) -> dict[str, list[Name]]:
        """Each heading of RELATIONS → the names that the record links to in that way."""
        linked: dict[str, list[str]] = {heading: [] for heading in RELATIONS.values()}
        for predicate, values in self._own.items():
            if heading := _relation(predicate):
                linked[heading] += [text_of(value) for value in values if is_iri(value)]
        return {heading: self._names(iris) if iris else [] for heading, iris in linked.items()}

    def roles_of(self, label: str) -> list[str]:
        """Return what a name is to this record: its roles as the record words them, or else headings of RELATIONS."""
        roles = []
        for credit in self._groups(f"{self._core}credit"):
            agents = self._names(self._texts(credit, f"{self._core}agent"))
            if any(agent.label == label for agent in agents):
                roles += self._texts(credit, f"{self._core}role")

        said_by_roles = ("Creator", "Contributor") if roles else ()
        for heading, linked in self.relations.items():
            if heading not in said_by_roles and any(name.label == label for name in linked):
                roles.append(heading)
        return list(dict.fromkeys(roles))

    def origins(self, rules_json: str) -> Iterator[Origin]:
        """Return where each Dublin Core value came from. `rules_json` is the ledger's note of each one's rule."""
        rules = {rule.name: rule for rule in self.project.rules}
        made_by = json.loads(rules_json)
        filled = {field for field, _ in self.filled}
        for element in ELEMENTS:
            for value, name in zip(self.dc.get(element, []), made_by.get(element, []), strict=True):
                rule = rules.get(name)
                read = _fields_read(self.project, name) if rule else []
                yield Origin(element, value, rule, [field for field in read if field in filled])

    def schema_org(self) -> dict[str, Any]:
        """Return the schema.org part of the graph, in the plain form that search engines read."""
        classes = [iri.removeprefix(SCHEMA) for iri in self._texts(self.iri, f"{RDF}type") if iri.startswith(SCHEMA)]
        found: dict[str, list[Any]] = {
            "@type": classes or ["CreativeWork"],
            "name": [self.title],
            "identifier": [self.item.key],
        }
        for predicate, terms in self._own.items():
            if predicate.startswith(SCHEMA):
                found[predicate.removeprefix(SCHEMA)] = [self._schema_value(term) for term in terms]

        plain = {key: values[0] if len(values) == 1 else values for key, values in found.items()}
        return {"@context": "https://schema.org", "@id": self.iri, **plain}

    def _schema_value(self, term: str) -> object:
        text = text_of(term)
        name = names.parse(self.project.base, text) if is_iri(term) else None
        return {"@id": text, "name": name.label} if name else text
