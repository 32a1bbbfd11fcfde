"""One field's values throughout a batch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple

from duizhao.pipeline.lift.graph import Lifted, Node, Text
from duizhao.project.fields import Field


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

    @cached_property
    def parts_of_each(self) -> list[list[str]]:
        parts = list(map(self.field.parts, self.texts))
        for place, pieces in self._pieces.items():
            parts[place] = list(chain.from_iterable(map(self.field.parts, pieces)))
        return parts

    @cached_property
    def parts(self) -> Parts:
        field = self.field
        if field.as_typed and not (field.split or field.prose or field.absent):
            return Parts(self.nodes, self.texts)
        return spread_out(self.nodes, self.parts_of_each)

    def noted_parts(self) -> Iterator[tuple[Node, list[Text]]]:
        """Each node's parts with the cells that they came from."""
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
