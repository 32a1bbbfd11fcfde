"""A record's N-Triples as Turtle, RDF/XML and compact JSON-LD, and as a graph to pick values from."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, parse, serialize

from duizhao.model import to_json
from duizhao.rdf import names
from duizhao.rdf.iris import namespace
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import (
    TYPE,
    datatype_of,
    in_graph,
    is_iri,
    is_literal,
    language_of,
    plain_text,
    split,
    text_of,
)

Node = dict[str, Any]


def _rewrite(document: str | bytes, syntax: RdfFormat, prefixes: Mapping[str, str]) -> bytes:
    triples = parse(document, RdfFormat.N_TRIPLES, lenient=True)
    return serialize(triples, format=syntax, prefixes=dict(prefixes)) or b""


def turtle(document: str | bytes, prefixes: Mapping[str, str]) -> bytes:
    return _rewrite(document, RdfFormat.TURTLE, prefixes)


def turtle_head(prefixes: Mapping[str, str]) -> bytes:
    return "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in prefixes.items()).encode()


def turtle_body(document: bytes, prefixes: Mapping[str, str]) -> bytes:
    """Turtle to follow `turtle_head`."""
    return re.sub(rb"\A(?:@prefix .*\n)*", b"", turtle(document, prefixes), count=1)


def rdf_xml(document: bytes, prefixes: Mapping[str, str]) -> str:
    """An `rdf:RDF` element."""
    text = _rewrite(document, RdfFormat.RDF_XML, prefixes).decode()
    return text[text.index("<rdf:RDF") :]


def nquads(document: bytes, graph: str) -> bytes:
    return in_graph(document, graph)


class JsonLd:
    """Compacts against a context of prefixes. Oxigraph writes only the expanded form."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self.context = dict(prefixes)
        # Properties, classes and datatypes are few, so their short forms are kept.
        self._short = cache(self._shortened)

    def document(self, document: str, nest: bool = True) -> bytes:
        nodes = self.nodes(document, nest)
        body = nodes[0] if len(nodes) == 1 else {"@graph": nodes}
        return to_json({"@context": self.context, **body}).encode()

    def nodes(self, document: str, nest: bool = False) -> list[Node]:
        """A node object for each subject. With `nest`, one stands where an earlier one first links to it."""
        top: list[Node] = []
        described: dict[str, Node] = {}
        only_linked: dict[str, Node] = {}

        for subject, predicate, term in split(document):
            node = described.get(subject)
            if node is None:
                node = described[subject] = only_linked.get(subject) or _reference(subject)
                if subject not in only_linked:
                    top.append(node)

            key = self._short(predicate)
            value: Any = plain_text(term)
            if value is None:
                if is_literal(term):
                    value = self._value_object(term)
                elif predicate == TYPE:
                    key, value = "@type", self._short(term) if is_iri(term) else term
                else:
                    value = _reference(term)
                    if nest and term not in described:
                        only_linked.setdefault(term, value)

            if key not in node:
                node[key] = value
            elif type(node[key]) is list:
                node[key].append(value)
            else:
                node[key] = [node[key], value]
        return top

    def _value_object(self, term: str) -> Node:
        if language := language_of(term):
            return {"@value": text_of(term), "@language": language}
        return {"@value": text_of(term), "@type": self._short(f"<{datatype_of(term)}>")}

    def _shortened(self, term: str) -> str:
        iri = text_of(term)
        for prefix, space in self.context.items():
            local = iri.removeprefix(space)
            if iri.startswith(space) and local and not local.startswith("//"):
                return f"{prefix}:{local}"
        return iri


def _reference(term: str) -> Node:
    """To an IRI or a blank node."""
    return {"@id": text_of(term) if is_iri(term) else term}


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
        """The literals that have neither a language nor a datatype."""
        return [value.value for value in self.literals(predicate, of) if value == Literal(value.value)]

    def iris(self, predicate: str, of: str = "") -> list[str]:
        found = self._objects.get((of or self.iri, predicate), ())
        return [value.value for value in found if isinstance(value, NamedNode)]

    def names(self, predicate: str) -> dict[str, Name]:
        """The IRIs that stand for the site's names, each with its name."""
        return {iri: name for iri in self.iris(predicate) if (name := names.parse(self.base, iri))}

    def links(self, predicate: str) -> list[str]:
        """The other IRIs."""
        return [iri for iri in self.iris(predicate) if not names.parse(self.base, iri)]
