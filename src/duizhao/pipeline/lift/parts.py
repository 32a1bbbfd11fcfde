"""The numbered parts of a record: credits, which pair a role with names, and groups of fields that repeat together."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Any, NamedTuple

from duizhao.pipeline.cells import Cells
from duizhao.pipeline.lift.graph import Lifted, LiftedBatch, Node, Part, Text, Values, spread_out
from duizhao.project.definition import Definition
from duizhao.project.fields import Field, Group
from duizhao.project.headers import Binding
from duizhao.readers.trees.selectors import bare
from duizhao.values.agents import Agent
from duizhao.values.labelled import cut_entries

_COLON = re.compile("[：:]")


class _Credit(NamedTuple):
    holder: Node
    role: str
    names: list[str]
    #: All that follows the role, in an entry of the form `role：names`.
    typed: str = ""
    #: `creator` or `contributor`, where that is not the field's own kind of credit.
    kind: str = ""
    #: The form of its one name in another script.
    other_name: str = ""


def terms(core: str) -> list[str]:
    local = ("credit", "creatorCredit", "contributorCredit", "position", "role", "agentName", "credited")
    return [core + name for name in (*local, "otherName", "contributorName")]


def next_part(
    owner: Lifted, name: str, positions: Mapping[Field, list[int]], texts: Mapping[Field, Text] | None = None
) -> Part:
    """Return a record's next credit or group. They are numbered together."""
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
    credits = list(_entries(values) if field.entries else _parted(values) if field.names else _plain(values))

    parts, numbers = [], []
    for credit in credits:
        owner = credit.holder.owner
        parts.append(next_part(owner, "credit", {field: credit.holder.positions[field]}))
        numbers.append(len(owner.nodes))
    describe_parts(batch, parts, numbers, "")
    batch.add_parts(f"{batch.core}credit", parts)
    for kind in ("creator", "contributor"):
        of_kind = [part for part, credit in zip(parts, credits, strict=True) if (credit.kind or field.credit) == kind]
        batch.add_parts(f"{batch.core}{kind}Credit", of_kind)

    roles = [[credit.role] if credit.role else [] for credit in credits]
    batch.add_texts(f"{batch.core}role", *spread_out(parts, roles))
    batch.add_texts(f"{batch.core}agentName", *spread_out(parts, [credit.names for credit in credits]))
    if field.entries:
        batch.add_texts(f"{batch.core}credited", parts, [credit.typed for credit in credits])
    if field.names:
        others = [[credit.other_name] if credit.other_name else [] for credit in credits]
        batch.add_texts(f"{batch.core}otherName", *spread_out(parts, others))
        moved = [credit.names if credit.kind else [] for credit in credits]
        batch.add_texts(f"{batch.core}contributorName", *spread_out([part.owner for part in parts], moved))


def _plain(values: Values) -> Iterator[_Credit]:
    for node, names in zip(values.nodes, values.parts_of_each, strict=True):
        if names:
            yield _Credit(node, values.field.role, names)


def _parted(values: Values) -> Iterator[_Credit]:
    """Names that follow each other with one role are one credit. A name in two scripts has a credit to itself."""
    field = values.field

    def shared(credited: tuple[str, Agent]) -> tuple[str, str, str]:
        kind, agent = credited
        return agent.role or field.role, "" if kind == field.credit else kind, agent.other_name

    for node, texts in zip(values.nodes, values.pieces_of_each, strict=True):
        credited = [(kind, agent) for text in texts for kind, agent in field.agents(text) if not agent.is_sentence]
        for (role, kind, other_name), run in groupby(credited, shared):
            yield _Credit(node, role, [agent.name for _, agent in run], kind=kind, other_name=other_name)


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


#: Where each field's cells are.
Positions = dict[Field, list[int]]


class _Occurrence(NamedTuple):
    positions: Positions
    #: In a parallel group, the one part that each field gives it.
    texts: dict[Field, Text] | None = None


def add_occurrences(
    batch: LiftedBatch, definition: Definition, group: Group, members: list[Field]
) -> Iterator[list[Part]]:
    """Add the group's nodes: first each record's first occurrence, which are then given, and so on."""
    layers: list[list[tuple[Lifted, _Occurrence]]] = []
    arrangements: dict[int, list[Positions]] = {}
    for record in batch.records:
        binding = record.cells.binding
        if id(binding) not in arrangements:
            arrangements[id(binding)] = arrange(binding, members)

        found = _filled(arrangements[id(binding)], record.cells)
        if group.merge:
            found = _merged(found, definition.fields[group.merge], record.cells)
        occurrences = _side_by_side(found, record.cells) if group.parallel else map(_Occurrence, found)
        for number, occurrence in enumerate(occurrences):
            if number == len(layers):
                layers.append([])
            layers[number].append((record, occurrence))

    name = "credit" if group.credit else group.name
    for layer in layers:
        parts = [next_part(record, name, *occurrence) for record, occurrence in layer]
        describe_parts(batch, parts, [len(record.nodes) for record, _ in layer], group.credit)
        batch.add_parts(group.term, parts)
        yield parts


def arrange(binding: Binding, members: list[Field]) -> list[Positions]:
    """Return which of a layout's columns belong together, in source order."""
    cells = [
        (position, field, nth) for field in members for nth, position in enumerate(binding.positions.get(field, ()))
    ]
    if not cells:
        return []
    cells.sort(key=lambda cell: cell[0])
    columns = [binding.columns[position] for position, _, _ in cells]
    _, leader, _ = cells[0]

    # XML and JSON say which values belong together. In a table the nth columns of each name do,
    # unless their numbers differ: then each 角色 leads the 姓名 columns that follow it.
    depth = _shared_depth({bare(column.path) for column in columns}) if columns[0].steps else 0
    even = len({len(binding.positions[field]) for _, field, _ in cells}) == 1
    found: dict[Any, Positions] = defaultdict(lambda: defaultdict(list))
    leaders = 0
    for (position, field, nth), column in zip(cells, columns, strict=True):
        leaders += field is leader
        if depth:
            found[bare(column.path[:depth]), column.steps[:depth]][field].append(position)
        else:
            found[nth if even else leaders][field].append(position)
    # A selector's joined cells stand at the end of a row, so an occurrence's first cell does not show its place.
    if depth and len({bare(column.path[:depth]) for column in columns}) == 1:
        return [found[element] for element in sorted(found)]
    if depth:
        return sorted(found.values(), key=lambda positions: max(chain(*positions.values())))
    return list(found.values())


def _shared_depth(paths: set[tuple[str, ...]]) -> int:
    """Return how deep the element is that holds one occurrence; 0 if there is none."""
    deepest = min(map(len, paths)) - 1
    for depth in range(deepest, 0, -1):
        if len({path[:depth] for path in paths}) == 1:
            return depth

    # Unlike elements that have the same parts, such as MARC's 100 and 110, are each an occurrence.
    # Unlike elements with different parts, such as <roles> and <names>, are lists side by side.
    parts = [path[1:] for path in paths]
    return 1 if deepest and len(set(parts)) < len(parts) else 0


def _filled(arrangement: list[Positions], cells: Cells) -> list[Positions]:
    """Return the occurrences that have something in them, and only their filled cells."""
    found = []
    for occurrence in arrangement:
        filled = {}
        for field, positions in occurrence.items():
            if some := [position for position in positions if cells.values[position]]:
                filled[field] = some
        if filled:
            found.append(filled)
    return found


def _merged(occurrences: list[Positions], shared: Field, cells: Cells) -> list[Positions]:
    """Occurrences with equal values of the shared field, as one."""
    merged: dict[object, Positions] = {}
    for number, occurrence in enumerate(occurrences):
        same = tuple(cells.values[position] for position in occurrence.get(shared, ()))
        for field, positions in occurrence.items():
            merged.setdefault(same or number, {}).setdefault(field, []).extend(positions)
    return list(merged.values())


def _side_by_side(occurrences: list[Positions], cells: Cells) -> Iterator[_Occurrence]:
    """Yield an occurrence for the nth parts of the fields.

    A field's only part goes with all the parts of the others.
    """
    for positions in occurrences:
        parts = {field: _parts(field, found, cells) for field, found in positions.items()}
        for nth in range(max(map(len, parts.values()))):
            texts = {}
            for field, found in parts.items():
                if len(found) == 1 or nth < len(found):
                    texts[field] = found[0 if len(found) == 1 else nth]
            yield _Occurrence(positions, texts)


def _parts(field: Field, positions: list[int], cells: Cells) -> list[Text]:
    parts = []
    for position in positions:
        for text in field.texts(cells.values[position]):
            parts += [Text(part, cells.typed[position]) for part in field.parts(text)]
    return parts
