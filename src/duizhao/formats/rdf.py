"""N-Triples documents as Turtle, RDF/XML and compact JSON-LD."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from pyoxigraph import RdfFormat, parse, serialize

from duizhao.model import to_json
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
