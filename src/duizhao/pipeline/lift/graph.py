"""What lifting makes of a batch. Triples are kept by property, since a batch is lifted a column at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain, compress
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.model import Finding, Record
from duizhao.pipeline.cells import Cells
from duizhao.project.fields import MAY_HAVE_NULL, Field
from duizhao.rdf import ntriples
from duizhao.values import notes

_AUTHORITY_NOTE = notes.noted("", "authority").encode()
#: The IRIs of some properties, or None for all.
Predicates = frozenset[str] | None


class Text(NamedTuple):
    """Something that a field takes from a cell, and the uncleaned cell, whose notes apply to it."""

    text: str
    cell: str


class Node(ABC):
    """A record or one of its parts: a subject, and where the cells of its fields are."""

    subject: bytes
    cells: Cells
    positions: Mapping[Field, list[int]]

    @property
    @abstractmethod
    def owner(self) -> Lifted:
        """The record that it is, or is a part of."""

    def filled(self, field: Field) -> list[int]:
        return [position for position in self.positions.get(field, ()) if self.cells.values[position]]

    def texts(self, field: Field) -> list[str]:
        """Return what the field takes from its cells here, each once."""
        values = self.cells.values
        texts = [values[position] for position in self.positions.get(field, ()) if values[position]]
        if not field.as_typed or any(map(MAY_HAVE_NULL.search, texts)):
            texts = [text for cell in texts for text in field.texts(cell)]
        return list(dict.fromkeys(texts)) if len(texts) > 1 else texts

    def noted_texts(self, field: Field) -> list[Text]:
        """Return the same with their cells. It is slower, and only needed for notes."""
        found = []
        for position in self.filled(field):
            cell = self.cells.typed[position] if self.cells.noted else ""
            found += [Text(text, cell) for text in field.texts(self.cells.values[position])]
        return list(dict.fromkeys(found))

    def aligned(self, field: Field) -> list[str]:
        """Return one text for each of the field's columns, empty ones too, to be paired with another field's."""
        cells = self.cells
        positions = self.positions.get(field, ()) if field.group else cells.binding.positions.get(field, ())
        return ["\n".join(field.texts(cells.values[position])) for position in positions]


class Lifted(Node):
    """A record on its way through lifting."""

    def __init__(self, subject: bytes, record: Record, cells: Cells) -> None:
        self.subject, self.record, self.cells = subject, record, cells
        self.positions = cells.binding.positions
        #: The node of each group or credit → the positions of its cells.
        self.nodes: dict[bytes, list[int]] = {}
        self.findings: list[Finding] = []

    @property
    def owner(self) -> Lifted:
        return self

    def warn(self, cause: Message, message: Message, field: Field, value: str) -> None:
        record, columns = self.record, (self.cells.column(field),)
        self.findings.append(Finding("warning", cause, message, record.place, record.key, columns=columns, value=value))


class Part(Node):
    """A `#part` of a record. If its `texts` are given, they stand for its cells."""

    def __init__(
        self,
        owner: Lifted,
        name: str,
        positions: Mapping[Field, list[int]],
        texts: Mapping[Field, Text] | None = None,
    ) -> None:
        self.subject, self.positions = ntriples.part_of(owner.subject, name), positions
        self._owner, self.cells, self._texts = owner, owner.cells, texts

    @property
    def owner(self) -> Lifted:
        return self._owner

    def texts(self, field: Field) -> list[str]:
        if self._texts is None:
            return super().texts(field)
        return [text for text, _ in self.noted_texts(field)]

    def noted_texts(self, field: Field) -> list[Text]:
        if self._texts is None:
            return super().noted_texts(field)
        return [self._texts[field]] if field in self._texts else []

    def aligned(self, field: Field) -> list[str]:
        if self._texts is None or not field.group:
            return super().aligned(field)
        return self.texts(field)


class Run:
    """Triples that share a predicate: each node has the object of the same place. All are records, or all parts."""

    def __init__(self, predicate: str, nodes: Sequence[Node], objects: list[bytes], texts: list[str] | None) -> None:
        self.predicate, self.nodes, self.objects = predicate, nodes, objects
        #: The objects as text, if they are literals.
        self.texts = texts

    @cached_property
    def subjects(self) -> list[bytes]:
        return [node.subject for node in self.nodes]

    @cached_property
    def document(self) -> bytes:
        return ntriples.column(self.subjects, self.predicate, self.objects)


class LiftedBatch:
    """The records' triples. Within one record, those of a predicate are in source order."""

    def __init__(self, records: list[Lifted], core: str, wanted: Predicates) -> None:
        self.records, self.core, self._wanted = records, core, wanted
        self.runs: list[Run] = []
        #: Whether any cell has a note. If none has, much can be skipped.
        noted = [lifted.record.cells for lifted in records if lifted.cells.noted]
        self.noted = bool(noted)
        self.notes_authorities = any(_AUTHORITY_NOTE in cells for cells in noted)

    def wants(self, *predicates: str) -> bool:
        return self._wanted is None or not self._wanted.isdisjoint(predicates)

    def add(self, predicate: str, nodes: Sequence[Node], objects: list[bytes], texts: list[str] | None = None) -> None:
        if nodes and self.wants(predicate):
            self.runs.append(Run(predicate, nodes, objects, texts))

    def add_texts(self, predicate: str, nodes: Sequence[Node], texts: list[str]) -> None:
        if nodes and self.wants(predicate):
            self.add(predicate, nodes, ntriples.literals(texts), texts)

    def add_iris(self, predicate: str, nodes: Sequence[Node], addresses: list[str]) -> None:
        if self.wants(predicate):
            self.add(predicate, nodes, ntriples.iris(addresses))

    def add_integers(self, predicate: str, numbers: Sequence[tuple[Node, int | None]]) -> None:
        """Add each node's number, unless it is None."""
        if self.wants(predicate):
            nodes = [node for node, number in numbers if number is not None]
            known = [number for _, number in numbers if number is not None]
            self.add(predicate, nodes, list(map(_integer, known)), list(map(str, known)))

    def add_parts(self, predicate: str, parts: Sequence[Node]) -> None:
        """Link each part to its record."""
        if self.wants(predicate):
            self.add(predicate, [part.owner for part in parts], [part.subject for part in parts])

    def having(self, predicates: Container[str] | None) -> Iterator[Run]:
        return (run for run in self.runs if predicates is None or run.predicate in predicates)

    def document(self, predicates: Predicates) -> bytes:
        """Return the triples that have these predicates."""
        return b"".join([run.document for run in self.having(predicates)])


@lru_cache(maxsize=4096)
def _integer(number: int) -> bytes:
    return ntriples.integer(number).encode()


class Parts(NamedTuple):
    """Each part of each value, beside the node that has it."""

    nodes: Sequence[Node]
    texts: list[str]


class Values:
    """The `texts` that stand under a field's own term, beside the `nodes` that have them."""

    def __init__(self, field: Field, nodes: Sequence[Node], texts: list[str]) -> None:
        self.field, self.nodes, self.texts = field, nodes, texts
        #: For a text that was put together from several, by its place: those.
        self._pieces: dict[int, list[str]] = {}

    @classmethod
    def in_column(cls, field: Field, records: Sequence[Lifted], position: int) -> Values:
        """The usual case, and the quick one: every record has the field's one cell at this position."""
        texts = [record.cells.values[position] for record in records]
        if MAY_HAVE_NULL.search("\n".join(texts)):
            return cls.of(field, records)
        if all(texts):
            return cls(field, records, texts)
        return cls(field, list(compress(records, texts)), list(filter(None, texts)))

    @classmethod
    def of(cls, field: Field, nodes: Sequence[Node]) -> Values:
        texts_of_each = [node.texts(field) for node in nodes]
        if field.join is None and not field.split:
            return cls(field, *spread_out(nodes, texts_of_each))

        holders: list[Node] = []
        values = cls(field, holders, [])
        for node, texts in zip(nodes, texts_of_each, strict=True):
            if whole := _as_one(field, texts):
                if [whole] != texts:
                    values._pieces[len(holders)] = texts
                holders.append(node)
                values.texts.append(whole)
        return values

    @property
    def pieces_of_each(self) -> list[list[str]]:
        """For each text, the cells' texts that it was put together from."""
        return [self._pieces.get(place) or [text] for place, text in enumerate(self.texts)]

    @cached_property
    def parts_of_each(self) -> list[list[str]]:
        parts = list(map(self.field.parts, self.texts))
        for place, pieces in self._pieces.items():
            parts[place] = list(chain.from_iterable(map(self.field.parts, pieces)))
        return parts

    @cached_property
    def parts(self) -> Parts:
        field = self.field
        if field.as_typed and not (field.split or field.prose or field.names) and field.absent.isdisjoint(self.texts):
            return Parts(self.nodes, self.texts)
        return spread_out(self.nodes, self.parts_of_each)

    def noted_parts(self) -> Iterator[tuple[Node, list[Text]]]:
        """Yield each node's parts with the cells that they came from."""
        for node in dict.fromkeys(self.nodes):
            texts = node.noted_texts(self.field)
            yield node, [Text(part, cell) for text, cell in texts for part in self.field.parts(text)]


def spread_out(nodes: Sequence[Node], texts_of_each: list[list[str]]) -> Parts:
    repeated = [node for node, texts in zip(nodes, texts_of_each, strict=True) for _ in texts]
    return Parts(repeated, list(chain.from_iterable(texts_of_each)))


def _as_one(field: Field, texts: list[str]) -> str:
    """Repeated columns of a list are one list. With `join` it is made of their parts, and so may come to nothing."""
    if field.join is None:
        return field.joiner.join(texts)
    return field.join.join([part for text in texts for part in field.parts(text)])
