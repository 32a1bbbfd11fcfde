"""The syntaxes of RDF: Turtle, compact JSON-LD, N-Triples, N-Quads and RDF/XML, for one record or for many."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from pyoxigraph import RdfFormat, parse, serialize

from duizhao.formats.record import PublicRecord
from duizhao.formats.stream import Note, Stream
from duizhao.model import to_json
from duizhao.rdf import names
from duizhao.rdf.iris import names_graph, project_iri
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


def rdf_xml(document: bytes, prefixes: Mapping[str, str]) -> str:
    """Return an `rdf:RDF` element."""
    text = _rewrite(document, RdfFormat.RDF_XML, prefixes).decode()
    return text[text.index("<rdf:RDF") :]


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
        """Return a node object for each subject. With `nest`, one stands where an earlier one first links to it."""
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
    """Return a reference to an IRI or a blank node."""
    return {"@id": text_of(term) if is_iri(term) else term}


def turtle_record(record: PublicRecord) -> bytes:
    return turtle(record.whole_graph(), record.prefixes)


def json_ld_record(record: PublicRecord) -> bytes:
    return _compactor(tuple(record.prefixes.items())).document(record.whole_graph().decode())


@lru_cache(maxsize=64)
def _compactor(prefixes: tuple[tuple[str, str], ...]) -> JsonLd:
    return JsonLd(dict(prefixes))


#: Some records in a stream's syntax, and the names that they link to.
Piece = tuple[bytes, list[Name]]


class NTriples(Stream):
    """The records' graphs, and then the description of each name, once. The other syntaxes only encode differently."""

    def encode(self, documents: list[bytes], graph: str) -> bytes:
        return b"".join(documents)

    def piece(self, records: list[PublicRecord]) -> Piece:
        documents = [record.rdf for record in records]
        graph = project_iri(self.base, records[0].project.name)
        return self.encode(documents, graph), names.mentioned(self.base, b"".join(documents))

    def write(self, pieces: Iterable[Piece], about_names: str, note: Note) -> Iterator[bytes]:
        return super().write(self._with_names(pieces, about_names), "", note)

    def _with_names(self, pieces: Iterable[Piece], about_names: str) -> Iterator[bytes]:
        seen: dict[Name, None] = {}
        for data, mentioned in pieces:
            seen.update(dict.fromkeys(mentioned))
            yield data
        found, graph = list(seen), names_graph(self.base)
        for start in range(0, len(found), 5000):
            yield self.encode([names.describe(self.base, name).encode() for name in found[start : start + 5000]], graph)
        yield self.encode([about_names.encode()], graph)


class NQuads(NTriples):
    def encode(self, documents: list[bytes], graph: str) -> bytes:
        return in_graph(b"".join(documents), graph)


class Turtle(NTriples):
    def frame(self) -> tuple[bytes, bytes, bytes]:
        return "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in self.prefixes.items()).encode(), b"", b""

    def encode(self, documents: list[bytes], graph: str) -> bytes:
        return re.sub(rb"\A(?:@prefix .*\n)*", b"", turtle(b"".join(documents), self.prefixes), count=1)


class JsonLdGraph(NTriples):
    def frame(self) -> tuple[bytes, bytes, bytes]:
        return f'{{"@context":{to_json(self.prefixes)},"@graph":[\n'.encode(), b",\n", b"\n]}\n"

    def encode(self, documents: list[bytes], graph: str) -> bytes:
        compact = JsonLd(self.prefixes)
        nodes = (node for document in documents for node in compact.nodes(document.decode(), nest=True))
        return ",\n".join(map(to_json, nodes)).encode()
