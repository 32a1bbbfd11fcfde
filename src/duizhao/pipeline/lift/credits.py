"""Credits: a role and the names that have it, as a numbered part of the record."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Node, Part, Text
from duizhao.pipeline.lift.values import Values, spread_out
from duizhao.project.fields import Field
from duizhao.values.labelled import cut_entries

_COLON = re.compile("[：:]")


class _Credit(NamedTuple):
    holder: Node
    role: str
    names: list[str]
    #: All that follows the role, in an entry of the form `role：names`.
    typed: str = ""


def terms(core: str) -> list[str]:
    local = ("credit", "creatorCredit", "contributorCredit", "position", "role", "agentName", "credited")
    return [core + name for name in local]


def next_part(
    owner: Lifted, name: str, positions: Mapping[Field, list[int]], texts: Mapping[Field, Text] | None = None
) -> Part:
    """A record's next credit or group. They are numbered together."""
    part = Part(owner, f"{name}-{len(owner.nodes) + 1}", positions, texts)
    owner.nodes[part.subject] = sorted(chain(*positions.values()))
    return part


def describe_parts(batch: LiftedBatch, parts: Sequence[Part], numbers: list[int], credit: str) -> None:
    """Give parts their places and, if they are of a kind of `credit`, link them to their records as such."""
    batch.add_integers(f"{batch.core}position", list(zip(parts, numbers, strict=True)))
    if credit:
        batch.add_parts(f"{batch.core}credit", parts)
        batch.add_parts(f"{batch.core}{credit}Credit", parts)


def add_credits(batch: LiftedBatch, values: Values) -> None:
    field = values.field
    credits = list(_entries(values) if field.entries else _plain(values))

    parts, numbers = [], []
    for credit in credits:
        owner = credit.holder.owner
        parts.append(next_part(owner, "credit", {field: credit.holder.positions[field]}))
        numbers.append(len(owner.nodes))
    describe_parts(batch, parts, numbers, field.credit)

    roles = [[credit.role] if credit.role else [] for credit in credits]
    batch.add_texts(f"{batch.core}role", *spread_out(parts, roles))
    batch.add_texts(f"{batch.core}agentName", *spread_out(parts, [credit.names for credit in credits]))
    if field.entries:
        batch.add_texts(f"{batch.core}credited", parts, [credit.typed for credit in credits])


def _plain(values: Values) -> Iterator[_Credit]:
    for node, names in zip(values.nodes, values.parts_of_each, strict=True):
        if names:
            yield _Credit(node, values.field.role, names)


def _entries(values: Values) -> Iterator[_Credit]:
    field = values.field
    for node, text in zip(values.nodes, values.texts, strict=True):
        for role, names in _roles_and_names(field, text):
            if names and names not in field.absent:
                yield _Credit(node, role or field.role, field.parts(names), names)


def _roles_and_names(field: Field, text: str) -> Iterator[tuple[str, str]]:
    if isinstance(field.entries, bool):
        yield from cut_entries(text, run_on=True)
        return

    for entry in map(str.strip, field.entries.split(text)):
        role, *names = _COLON.split(entry, maxsplit=1)
        if role and names:
            yield role.strip(), names[0].strip()
        else:
            yield "", entry
