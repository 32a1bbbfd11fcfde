"""Many records as one file. The bytes do not depend on how the records were batched."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from duizhao.formats import dc_xml, rdf
from duizhao.model import to_json
from duizhao.rdf import names
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.rdf.names import Name

FORMATS = ("dc-xml", "turtle", "jsonld", "ntriples", "nquads")


class Piece(NamedTuple):
    """Some records in the stream's format, and the names that they link to."""

    data: bytes
    names: list[Name]


@dataclass(frozen=True)
class Stream:
    format: str
    base: str
    prefixes: Mapping[str, str]
    repeated: bool = False

    def of_dc(self, records: Iterable[Mapping[str, Collection[str]]]) -> Piece:
        return Piece(b"".join([dc_xml.element(dc, self.repeated) for dc in records]), [])

    def of_rdf(self, project: str, documents: list[bytes]) -> Piece:
        found = names.mentioned(self.base, b"".join(documents))
        return Piece(self._encode(documents, project_iri(self.base, project)), found)

    def _encode(self, documents: list[bytes], graph: str) -> bytes:
        if self.format == "jsonld":
            compact = rdf.JsonLd(self.prefixes)
            nodes = (node for document in documents for node in compact.nodes(document.decode(), nest=True))
            return ",\n".join(map(to_json, nodes)).encode()
        data = b"".join(documents)
        if self.format == "turtle":
            return rdf.turtle_body(data, self.prefixes)
        return rdf.nquads(data, graph) if self.format == "nquads" else data

    def write(self, pieces: Iterable[Piece], extra: str = "") -> Iterator[bytes]:
        """The whole file: the records, then each name once, then any `extra` triples about names."""
        head, joint, tail = self._frame()
        started = False
        for data in filter(None, self._bodies(pieces, extra)):
            yield joint if started else head  # held back, so that a failure in the first batch prints nothing
            yield data
            started = True
        yield tail if started else head + tail

    def _frame(self) -> tuple[bytes, bytes, bytes]:
        """What comes before the pieces, between them and after them."""
        if self.format == "dc-xml":
            return f"{dc_xml.DECLARATION}<records>\n".encode(), b"", b"</records>\n"
        if self.format == "turtle":
            return rdf.turtle_head(self.prefixes), b"", b""
        if self.format == "jsonld":
            return f'{{"@context":{to_json(self.prefixes)},"@graph":[\n'.encode(), b",\n", b"\n]}\n"
        return b"", b"", b""

    def _bodies(self, pieces: Iterable[Piece], extra: str) -> Iterator[bytes]:
        seen: dict[Name, None] = {}
        for piece in pieces:
            seen.update(dict.fromkeys(piece.names))
            yield piece.data
        if self.format != "dc-xml":
            found, graph = list(seen), names_graph(self.base)
            for start in range(0, len(found), 5000):
                some = found[start : start + 5000]
                yield self._encode([names.describe(self.base, name).encode() for name in some], graph)
            yield self._encode([extra.encode()], graph)
