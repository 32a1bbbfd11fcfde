"""Records within records: each becomes a row, with its parent's key and what it inherits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import Generic, NamedTuple, TypeVar

from duizhao.messages import Message
from duizhao.model import Column, Location, Row, pack_layout, unpack_layout
from duizhao.readers.source import MAX_DEPTH, Source, several
from duizhao.readers.standards.registry import STANDARDS
from duizhao.readers.trees import tree
from duizhao.readers.trees.tree import ID, PARENT, SELECTED_ABOVE, Cell
from duizhao.values.text import clean

Item = TypeVar("Item")
AUDIENCE = Column(("@audience",), (1,))


class Part(NamedTuple):
    """One record as its file gives it, without the records inside it."""

    cells: list[Cell]
    place: Location
    #: What identifies it. If that is empty, its position does.
    id: str = ""
    #: Whether it, or anything around it, is marked `audience="internal"`.
    internal: bool = False


class _Parent(NamedTuple):
    cells: list[Cell]
    id: str
    key: str
    internal: bool = False


class Family(Generic[Item]):
    """Turns a record and those inside it into rows. `divide` gives an item's own part, and the items within it."""

    def __init__(self, source: Source, divide: Callable[[Item], tuple[Part, list[Item]]]) -> None:
        self._source, self._divide = source, divide
        self._inherited = [tuple(path.strip("/").split("/")) for path in several(source.options.inherit)]
        self._outermost = 0

    def rows(self, item: Item) -> Iterator[Row]:
        """Parents before their children, in source order."""
        self._outermost += 1
        return self._rows(item, self._outermost, _Parent([], "", ""), 0)

    def _rows(self, item: Item, position: int, parent: _Parent, depth: int) -> Iterator[Row]:
        part, children = self._divide(item)
        if depth > MAX_DEPTH:
            raise tree.too_deep(part.place)

        part = part._replace(internal=part.internal or parent.internal)
        cells = part.cells + self._inheritance(part.cells, parent.cells)
        identity = part.id or (f"{parent.id}-{position}" if parent.id else str(position))
        added = [tree.cell(name, value) for name, value in ((ID, identity), (PARENT, parent.key))]
        added = [cell for cell in added if self._source.wants(cell[0].name)]
        yield record_row(self._source, part._replace(cells=added + cells))

        if children:
            as_parent = _Parent(self._bequest(cells), identity, self._key(added + cells) or identity, part.internal)
            for number, child in enumerate(children, 1):
                yield from self._rows(child, number, as_parent, depth + 1)

    def _is_tested(self, column: Column) -> bool:
        """A part of a tested field counts too, as in `"status": {"value": "secret"}`, unless it is a field itself."""
        field_of, tested = self._source.field_of, self._source.roles.tested
        if field := field_of(column):
            return field in tested
        if column.path[-1:] and column.path[-1].startswith("@"):
            return False
        holders = (Column(column.path[:depth], column.steps[:depth]) for depth in range(1, len(column.path)))
        return bool(tested) and any(field_of(holder) in tested for holder in holders)

    def _bequest(self, cells: list[Cell]) -> list[Cell]:
        """Return the cells that the records inside this one may inherit."""
        return [
            (column, value)
            for column, value in cells + self._selected_for_tests(cells)
            if clean(value) and (self._is_tested(column) or any(_is_below(column, path) for path in self._inherited))
        ]

    def _selected_for_tests(self, cells: list[Cell]) -> list[Cell]:
        """Return what tests read through selectors, under the selectors' names: a child lacks what stood beside it."""
        if not (select := self._source.roles.select):
            return []

        own = [column for column, _ in cells]
        layout, values = select(pack_layout(own), [value for _, value in cells])
        return [
            (Column(column.path, (SELECTED_ABOVE, *column.steps[1:])), value)
            for column, before, value in zip_longest(unpack_layout(layout), own, values)
            if column != before and self._is_tested(column)
        ]

    def _inheritance(self, own: list[Cell], offered: list[Cell]) -> list[Cell]:
        """Return what a record lacks of the declared elements, and every value that a privacy test reads."""
        if not offered:
            return []

        filled = [column for column, value in own if clean(value)]
        lacking = [path for path in self._inherited if not any(_is_below(column, path) for column in filled)]
        had = {(column.path, value) for column, value in own}
        return [
            (column, value)
            for column, value in offered
            if (column.path, value) not in had
            and (self._is_tested(column) or any(_is_below(column, path) for path in lacking))
        ]

    def _key(self, cells: list[Cell]) -> str:
        """Return the record's key as its project makes it, where the project is known."""
        keys = self._source.roles.keys
        values = [clean(value) for column, value in cells if self._source.field_of(column) in keys]
        return "-".join(dict.fromkeys(filter(None, values)))


def _is_below(column: Column, path: tree.Steps) -> bool:
    return column.path[: len(path)] == path


def record_row(source: Source, part: Part) -> Row:
    """Return a record's row. It says whether the record is internal, and is rejected if the project would not look."""
    looks = source.field_of(AUDIENCE) is not None
    cells, standard = part.cells, STANDARDS.get(source.found.standard)
    if part.internal:
        cells = [cell for cell in cells if cell[0].path != AUDIENCE.path] + [(AUDIENCE, "internal")]
    elif (looks or (standard and standard.nested)) and not any(column.path == AUDIENCE.path for column, _ in cells):
        cells = [*cells, (AUDIENCE, "")]

    unheeded = part.internal and source.recognise and not looks
    return tree.as_row(cells, part.place, Message("trees.internal") if unheeded else "")
