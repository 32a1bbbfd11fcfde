"""Telling a record's cells apart by what stands beside them, such as an attribute or an indicator.

A row is stored as it was read, and selected each time that it is evaluated, so an edited selector holds for stored
rows too. Selecting renames the cells that a selector takes, so that they match its field like any other column.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

from duizhao.model import Column, pack_layout, unpack_layout
from duizhao.readers.source import Recognise
from duizhao.readers.standards.marc_links import linked
from duizhao.readers.trees.selector_syntax import Selector, Step, bare, is_selector, joined_cell, parse
from duizhao.readers.trees.tree import INTERNAL, SELECTED_ABOVE, Steps
from duizhao.values.text import clean, loose

__all__ = ["Selectors", "bare", "is_selector"]

#: A cell under this column feeds nothing, and nobody is warned about it.
_SPENT = Column(())
#: Where the numbers start of elements reached by `//`, `*` or `|`, which are not all namesakes.
_ANY_DEPTH = 1_000_000


class _Match(NamedTuple):
    """One way in which a selector's steps fit a path: the depth at which each of them stands."""

    selector: Selector
    field: str
    private: bool
    depths: tuple[int, ...]


class Selectors:
    """A project's selectors. It is false if the project has none."""

    def __init__(self, columns: Mapping[str, str], private: Collection[str], recognise: Recognise) -> None:
        """`columns` gives the field of each column name and alias. Raises ValueError for a mistyped selector."""
        parsed = {column: parse(column) for column in columns}
        self._selectors = [(selector, columns[column]) for column, selector in parsed.items() if selector]
        self._plain_fields = {columns[column] for column, selector in parsed.items() if not selector}
        self._private, self._recognise = private, recognise
        self._matches = lru_cache(maxsize=4096)(self._find_matches)

    def __bool__(self) -> bool:
        return bool(self._selectors)

    def apply(self, layout: str, values: list[str]) -> tuple[str, list[str]]:
        """Return the row with its selected cells renamed in place, and its joined cells added at the end."""
        columns = unpack_layout(layout)
        if not any(column.steps for column in columns):
            return layout, values

        row = _Row(columns, values)
        if any(column.path[:1] == ("880",) for column in columns):
            columns, values = linked(columns, values, partial(self._is_taken, row))
            row = _Row(columns, values)

        named = list(columns)
        joins: dict[tuple[str, Column], tuple[_Match, list[int]]] = {}
        for position, column in enumerate(columns):
            if column.steps[:1] == (SELECTED_ABOVE,):
                continue
            matches = [match for match in self._matches(column.path) if row.passes(match, column)]
            taker = next((match for match in matches if match.selector.separator is None), None)
            hidden = self._is_private(column, taker) or any(m.private and m.selector.separator for m in matches)
            for match in matches:
                if match.selector.separator is not None and (match.private or not hidden):
                    parts = joins.setdefault((match.field, row.joined_column(match, column)), (match, []))[1]
                    parts += [] if parts[-1:] == [position] else [position]
            named[position] = self._renamed(row, column, taker, matches)

        for position, column in enumerate(columns):
            if position in row.tested and named[position] == column and not self._recognise(column):
                named[position] = _SPENT

        values = list(values)
        for (_, column), (match, parts) in joins.items():
            named.append(column)
            values.append(joined_cell(match.selector, columns, values, parts))
        return pack_layout(named), values

    def _is_taken(self, row: _Row, column: Column) -> bool:
        is_selected = any(row.passes(match, column) for match in self._matches(column.path))
        return is_selected or self._recognise(column) in self._plain_fields

    def _is_private(self, column: Column, taker: _Match | None) -> bool:
        return taker.private if taker else self._recognise(column) in self._private

    def _renamed(self, row: _Row, column: Column, taker: _Match | None, matches: list[_Match]) -> Column:
        if any(match.private for match in matches) and not (taker and taker.private):
            return _SPENT  # a private join has it
        if taker:
            below_it = taker.depths[-1] < len(column.path)
            return _SPENT if below_it else row.selected_column(taker, column)

        field = self._recognise(column)
        if field is None:
            return _SPENT if matches else column
        # Without its punctuation, `note/@type` looks like `note[@type]`, which did not select it.
        return column if field in self._plain_fields else _SPENT

    def _find_matches(self, path: Steps) -> list[_Match]:
        """Return the selectors that a cell at this path may answer to, the strongest first."""
        if any(INTERNAL in step for step in path):
            return []

        named = self._recognise(Column(path, (1,)))
        is_private_by_name = named in self._private and named in self._plain_fields

        names = tuple(map(loose, path))
        matches = []
        for selector, field in self._selectors:
            private = field in self._private
            if is_private_by_name and not private:
                continue
            for depths in _fits(selector.steps, names, 0):
                if _reaches(selector, private, names[depths[-1] :]):
                    matches.append(_Match(selector, field, private, depths))

        def strength(match: _Match) -> tuple[object, ...]:
            return match.private, match.selector.specificity, match.depths[-1]

        return sorted(matches, key=strength, reverse=True)


def _fits(steps: tuple[Step, ...], names: Steps, start: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to lay the steps along the start of a path."""
    if not steps:
        yield ()
        return

    step = steps[0]
    for index in range(start, len(names) if step.deep else min(start + 1, len(names))):
        name = names[index]
        if name in step.names or ("*" in step.names and not name.startswith(("@", "#"))):
            for rest in _fits(steps[1:], names, index + 1):
                yield index + 1, *rest


def _reaches(selector: Selector, private: bool, below: Steps) -> bool:
    """Return whether a selector covers a cell that stands at this path below the element that it names."""
    if not below:
        return True
    if below[-1].startswith("@"):
        return False
    if selector.ending == "text()":
        return private or "head" not in below
    return private or selector.separator is not None


class _Row:
    """One record's cells, with quick ways to look beside one."""

    def __init__(self, columns: tuple[Column, ...], values: list[str]) -> None:
        self._columns, self._values = columns, values
        self._positions: dict[Steps, list[int]] = {}
        for position, column in enumerate(columns):
            self._positions.setdefault(tuple(map(loose, column.path)), []).append(position)
        self._by_element: dict[tuple[Steps, int], dict[tuple[int, ...], list[str]]] = {}
        self._elements: dict[Column, int] = {}
        #: The positions of the cells that a test has read.
        self.tested: set[int] = set()

    def passes(self, match: _Match, column: Column) -> bool:
        for step, depth in zip(match.selector.steps, match.depths, strict=True):
            for test in step.tests:
                holder, element = tuple(map(loose, column.path[:depth])), column.steps[:depth]
                found = [self._values_at((*holder, *path), depth).get(element, ()) for path in test.paths]
                if not test.holds(list(chain(*found))):
                    return False
        return True

    def _values_at(self, path: Steps, depth: int) -> dict[tuple[int, ...], list[str]]:
        """Return the values at a path, by the element of that depth which holds them."""
        if (path, depth) not in self._by_element:
            found = self._by_element[path, depth] = {}
            for position in self._positions.get(path, ()):
                element = self._columns[position].steps[:depth]
                found.setdefault(element, []).append(clean(self._values[position]))
                self.tested.add(position)
        return self._by_element[path, depth]

    def selected_column(self, match: _Match, column: Column) -> Column:
        """Return the selector's own steps, each with the number of the element that it stands for."""
        numbers = []
        for step, depth in zip(match.selector.steps, match.depths, strict=True):
            if step.deep or step.names != {loose(column.path[depth - 1])}:
                element = Column(column.path[:depth], column.steps[:depth])
                numbers.append(self._elements.setdefault(element, _ANY_DEPTH + len(self._elements)))
            else:
                numbers.append(column.steps[depth - 1])
        return Column(tuple(step.text for step in match.selector.steps), tuple(numbers))

    def joined_column(self, match: _Match, column: Column) -> Column:
        """Return the one column of all the parts that are joined with this cell."""
        path, numbers = self.selected_column(match, column)
        if match.selector.ending != "text()":
            numbers = (*numbers[:-1], 1)
        if match.selector.ending:
            return Column((*path, match.selector.ending), (*numbers, 1))
        return Column(path, numbers)
