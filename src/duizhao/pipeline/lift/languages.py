"""A field's parts under its `each` terms, with their language where that matters."""

from __future__ import annotations

from functools import lru_cache

from duizhao.pipeline.lift.graph import LiftedBatch, Node, Values
from duizhao.project.definition import Definition
from duizhao.project.fields import LANGUAGE_TAG, Field
from duizhao.rdf import ntriples
from duizhao.values.notes import note_of

#: The core terms for running text. Rules compare the others with plain texts, which a tag would prevent.
_TAGGED = ("title", "description")


def add_each(batch: LiftedBatch, definition: Definition, values: Values) -> None:
    field = values.field
    has_language = field.language or field.language_field or batch.noted
    for term in filter(batch.wants, field.each):
        if has_language and term.removeprefix(batch.core) in _TAGGED:
            _add_tagged(batch, definition, values, term)
        else:
            batch.add_texts(term, *values.parts)


def _add_tagged(batch: LiftedBatch, definition: Definition, values: Values, term: str) -> None:
    """A cell's own language comes first, then that of the field which says, then the column's."""
    nodes, objects, texts = [], [], []
    for node, parts in values.noted_parts():
        said = _said_languages(definition, values.field, node)
        if len(said) != len(parts):
            said = [said[0] if len(set(said)) == 1 else ""] * len(parts)

        for (text, cell), language in zip(parts, said, strict=True):
            tag = _tag(note_of(cell, "language") or "") or language or values.field.language
            nodes.append(node)
            objects.append(ntriples.tagged(text, tag).encode())
            texts.append(text)
    batch.add(term, nodes, objects, texts)


def _said_languages(definition: Definition, field: Field, node: Node) -> list[str]:
    if not field.language_field:
        return []
    other = definition.fields[field.language_field]
    return [_tag(part) for text in node.aligned(other) if text for part in other.parts(text)]


@lru_cache(maxsize=256)
def _tag(text: str) -> str:
    """`en_US` as a language tag; "" for what is none."""
    tag = text.strip().replace("_", "-")
    return tag if LANGUAGE_TAG.fullmatch(tag) else ""
