"""N-Triples documents as Turtle, RDF/XML and compact JSON-LD."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from pyoxigraph import RdfFormat, parse, serialize

from duizhao.model import to_json
from duizhao.rdf.ntriples import TYPE, text_of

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
    return document.replace(b" .\n", f" <{graph}> .\n".encode())


class JsonLd:
    """Compacts against a context of prefixes. Oxigraph writes only the expanded form."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self.context = dict(prefixes)
        self._keys = {TYPE: "@type"}

    def _short(self, term: str) -> str:
        iri = term[1:-1]
        for prefix, space in self.context.items():
            if iri.startswith(space) and len(iri) > len(space) and not iri.startswith("//", len(space)):
                return f"{prefix}:{iri[len(space) :]}"
        return iri

    def _key(self, term: str) -> str:
        """Properties, classes and datatypes are few, so their short forms are kept."""
        return self._keys.get(term) or self._keys.setdefault(term, self._short(term))

    def nodes(self, document: str, nest: bool = False) -> list[Node]:
        """A node object for each subject. With `nest`, one stands where an earlier one first links to it."""
        nodes: dict[str, Node] = {}
        mentions: dict[str, Node] = {}
        top: list[Node] = []
        keys, last, node = self._keys, "", dict[str, Any]()
        for line in document.split("\n")[:-1]:
            subject, predicate, term = line[:-2].split(" ", 2)
            if subject != last:
                last = subject
                if subject not in nodes:
                    nodes[subject] = mentions.get(subject) or {"@id": subject.strip("<>")}
                    if subject not in mentions:
                        top.append(nodes[subject])
                node = nodes[subject]
            key = keys.get(predicate) or self._key(predicate)
            value: object
            if term[0] == '"':
                value = term[1:-1] if term[-1] == '"' and "\\" not in term else self._literal(term)
                key = self._short(TYPE) if key == "@type" else key
            elif key == "@type":
                value = self._short(term) if term == TYPE else self._key(term) if term[0] == "<" else term
            else:
                value = link = {"@id": term.strip("<>")}
                if nest and term not in nodes:
                    mentions.setdefault(term, link)
            if key not in node:
                node[key] = value
            elif type(node[key]) is list:
                node[key].append(value)
            else:
                node[key] = [node[key], value]
        return top

    def _literal(self, term: str) -> object:
        suffix = term[term.rindex('"') + 1 :]
        if not suffix:
            return text_of(term)
        if suffix[0] == "@":
            return {"@value": text_of(term), "@language": suffix[1:]}
        return {"@value": text_of(term), "@type": self._key(suffix[2:])}

    def document(self, document: str, nest: bool = True) -> bytes:
        nodes = self.nodes(document, nest)
        body = nodes[0] if len(nodes) == 1 else {"@graph": nodes}
        return to_json({"@context": self.context, **body}).encode()
