"""A published record arranged for its page. It is built from the public graph alone."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from duizhao.model import ELEMENTS
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.project.rule import Rule
from duizhao.rdf import names
from duizhao.rdf.iris import RDF, SCHEMA, record_iri, web_link
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import split, text_of
from duizhao.site.catalogue import Item
from duizhao.values.text import natural

#: What a link to a name means, where no role says more.
_RELATIONS = {
    "rightsHolder": "Rights holder",
    "publisher": "Publisher",
    "subject": "Subject",
    "isPartOf": "Part of",
    "locationCreated": "Place",
}


class RecordView:
    def __init__(self, project: Project, item: Item) -> None:
        self.project, self.item, self.dc = project, item, item.dc
        self.iri = record_iri(project.base, item.project, item.key)
        self.title = " / ".join(self.dc.get("title", [item.key]))
        self._graph: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for subject, predicate, value in split(item.document):
            self._graph[subject[1:-1]][predicate[1:-1]].append(value)
        self._own = dict(self._graph[self.iri])
        self._core = project.definition.core
        self.page, self.image = (
            next(filter(None, map(web_link, self._texts(self.iri, self._core + term))), "")
            for term in ("page", "image")
        )

    def _texts(self, node: str, predicate: str) -> list[str]:
        return [text_of(value) for value in self._graph[node].get(predicate, [])]

    def _groups(self, predicate: str) -> list[str]:
        return sorted(self._texts(self.iri, predicate), key=natural)

    def fields(self) -> Iterator[tuple[Field, list[str]]]:
        """The public source fields that have values, with each repeating group kept together."""
        shown = set()
        for field in self.project.fields:
            if not field.group:
                found = [(field, self._texts(self.iri, field.term))]
            elif field.group not in shown:
                shown.add(field.group)
                members = [member for member in self.project.fields if member.group == field.group]
                nodes = self._groups(self.project.definition.groups[field.group].term)
                found = [(member, self._texts(node, member.term)) for node in nodes for member in members]
            else:
                found = []
            yield from (pair for pair in found if pair[1])

    def links(self) -> list[tuple[str, list[Name]]]:
        """Roles and other relations, each with its names."""
        found: dict[str, list[str]] = defaultdict(list)
        for node in self._groups(f"{self._core}credit"):
            creates = f"<{node}>" in self._own.get(f"{self._core}creatorCredit", [])
            role = "、".join(self._texts(node, f"{self._core}role")) or ("Creator" if creates else "Contributor")
            found[role] += self._texts(node, f"{self._core}agent")
        for local, label in _RELATIONS.items():
            found[label] += [
                text_of(v) for p, values in self._own.items() if p.endswith(f"/{local}") for v in values if v[0] == "<"
            ]
        named = {
            role: [n for iri in dict.fromkeys(iris) if (n := names.parse(self.project.base, iri))]
            for role, iris in found.items()
        }
        return [(role, linked) for role, linked in named.items() if linked]

    def roles_of(self, label: str) -> list[str]:
        return [role for role, linked in self.links() if any(name.label == label for name in linked)]

    def origins(self) -> Iterator[tuple[str, str, Rule | None, list[Field]]]:
        """Each value with its rule and the filled fields that the rule read."""
        rules, made_by = {rule.name: rule for rule in self.project.rules}, json.loads(self.item.rules_json)
        filled = {field for field, _ in self.fields()}
        for element in ELEMENTS:
            for value, name in zip(self.dc.get(element, []), made_by.get(element, []), strict=True):
                rule = rules.get(name)  # a kept version's rule may be gone
                yield (
                    element,
                    value,
                    rule,
                    [f for f in self.project.fields_behind(rule.reads if rule else ()) if f in filled],
                )

    def schema_org(self) -> dict[str, Any]:
        """The schema.org part of the graph, in the plain form that search engines read."""

        def value(term: str) -> object:
            name = names.parse(self.project.base, term[1:-1]) if term[0] == "<" else None
            return {"@id": term[1:-1], "name": name.label} if name else text_of(term)

        classes = [iri[len(SCHEMA) :] for iri in self._texts(self.iri, f"{RDF}type") if iri.startswith(SCHEMA)]
        found: dict[str, list[Any]] = {
            "@type": classes or ["CreativeWork"],
            "name": [self.title],
            "identifier": [self.item.key],
        }
        found |= {p[len(SCHEMA) :]: list(map(value, terms)) for p, terms in self._own.items() if p.startswith(SCHEMA)}
        return {"@context": "https://schema.org", "@id": self.iri} | {
            k: v[0] if len(v) == 1 else v for k, v in found.items()
        }
