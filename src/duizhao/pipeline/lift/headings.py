"""Headings: names and subjects whose authority IRI the source gives."""

from __future__ import annotations

import re
from collections import Counter

from duizhao.messages import Message
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Node, Part, Values
from duizhao.project.definition import Definition
from duizhao.project.fields import Field
from duizhao.rdf.iris import web_link
from duizhao.values.notes import note_of
from duizhao.values.splitting import BETWEEN_ADDRESSES
from duizhao.values.text import shorten

#: Between the addresses of a field that has no separators of its own.
_BETWEEN = re.compile(BETWEEN_ADDRESSES)


class Headings:
    def __init__(self, definition: Definition, batch: LiftedBatch) -> None:
        self._definition, self._batch = definition, batch
        self._count: Counter[Lifted] = Counter()

    def add(self, values: Values) -> None:
        field, batch = values.field, self._batch
        parts, texts, addresses = [], [], []
        for node in dict.fromkeys(values.nodes):
            for text, address in dict.fromkeys(self._noted(field, node) + self._paired(field, node)):
                self._count[node.owner] += 1
                parts.append(Part(node.owner, f"heading-{self._count[node.owner]}", {}))
                texts.append(text)
                addresses.append(address)

        batch.add_parts(f"{batch.core}heading", parts)
        batch.add_texts(f"{batch.core}headingText", parts, texts)
        batch.add_iris(f"{batch.core}authority", parts, addresses)

    def _noted(self, field: Field, node: Node) -> list[tuple[str, str]]:
        """An IRI that a reader noted on a cell names its value, if it has just one."""
        if not node.cells.noted:
            return []

        found = []
        for text, cell in node.noted_texts(field):
            noted = note_of(cell, "authority")
            if noted and (address := web_link(noted)) and len(parts := field.parts(text)) == 1:
                found.append((parts[0], address))
        return found

    def _paired(self, field: Field, node: Node) -> list[tuple[str, str]]:
        """Return the nth value with the nth IRI of the `authority` field. If they are not as many, none is paired."""
        if not field.authority:
            return []
        other = self._definition.fields[field.authority]
        texts, cells = node.aligned(field), node.aligned(other)
        if len(texts) != len(cells):
            return self._pair(field, node, node.texts(field), node.texts(other))

        pairs = []
        for text, cell in zip(texts, cells, strict=True):
            pairs += self._pair(field, node, [text], [cell])
        return pairs

    def _pair(self, field: Field, node: Node, texts: list[str], cells: list[str]) -> list[tuple[str, str]]:
        other = self._definition.fields[field.authority]
        names = [part for text in texts for part in field.parts(text)]
        typed = [part for cell in cells for part in other.parts(cell)]
        addresses = [web_link(address) or "" for part in typed for address in _BETWEEN.split(part)]
        if not names or not addresses:
            return []
        if len(names) == len(addresses) and all(addresses):
            return list(zip(names, addresses, strict=True))

        value = "\n".join(typed)
        message = Message("lifting.unpaired", value=shorten(value), column=node.cells.column(field))
        node.owner.warn(Message("lifting.unpaired-cause"), message, other, value)
        return []
