"""A record's N-Triples as a graph to pick values from."""

from __future__ import annotations

from collections import defaultdict

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from duizhao.rdf import names
from duizhao.rdf.iris import namespace
from duizhao.rdf.names import Name


class RecordGraph:
    """Each method gives the objects of a predicate: the record's own, or those of the node named by `of`."""

    def __init__(self, base: str, iri: str, document: bytes) -> None:
        self.base, self.iri, self.core = base, iri, namespace(base, "core")

        self._objects: dict[tuple[str, str], list[object]] = defaultdict(list)
        for subject, predicate, value in (quad.triple for quad in parse(document, RdfFormat.N_TRIPLES, lenient=True)):
            if isinstance(subject, NamedNode):
                self._objects[subject.value, predicate.value].append(value)

    def predicates(self) -> list[str]:
        return [predicate for subject, predicate in self._objects if subject == self.iri]

    def literals(self, predicate: str, of: str = "") -> list[Literal]:
        return [value for value in self._objects.get((of or self.iri, predicate), ()) if isinstance(value, Literal)]

    def strings(self, predicate: str, of: str = "") -> list[str]:
        """Return the literals that have neither a language nor a datatype."""
        return [value.value for value in self.literals(predicate, of) if value == Literal(value.value)]

    def iris(self, predicate: str, of: str = "") -> list[str]:
        found = self._objects.get((of or self.iri, predicate), ())
        return [value.value for value in found if isinstance(value, NamedNode)]

    def names(self, predicate: str) -> dict[str, Name]:
        """Return the IRIs that stand for the site's names, each with its name."""
        return {iri: name for iri in self.iris(predicate) if (name := names.parse(self.base, iri))}

    def links(self, predicate: str) -> list[str]:
        """Return the other IRIs."""
        return [iri for iri in self.iris(predicate) if not names.parse(self.base, iri)]
