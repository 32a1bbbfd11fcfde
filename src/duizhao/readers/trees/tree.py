"""What XML, JSON and MARC share: a record as a tree, and that tree flattened into columns."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.model import Column, Location, Row, pack_layout
from duizhao.readers.source import MAX_DEPTH, MAX_VALUES, check_cells
from duizhao.values.lexicon import word_lists
from duizhao.values.text import NULLS, clean

Steps = tuple[str, ...]
Cell = tuple[Column, str]

#: Ends the name of an element that its file marks as not for the public, so that no public field matches it.
INTERNAL = '[@audience="internal"]'
#: Columns that a reader adds: what identifies a record, and the key of the record that holds it.
ID, PARENT = "#id", "#parent"
#: The first step's number in a cell that a selector took in an ancestor. A record's own elements count from 1.
SELECTED_ABOVE = 0


class Node(NamedTuple):
    name: str
    #: None if it only holds other nodes.
    text: str | None
    children: list[Node]


def words() -> dict[str, Any]:
    return word_lists("readers")


def too_deep(place: Location) -> DuizhaoError:
    return DuizhaoError(at(place, Message("trees.too-deep", limit=MAX_DEPTH)))


def too_many_values(place: Location) -> DuizhaoError:
    return DuizhaoError(at(place, Message("trees.too-many-values", limit=MAX_VALUES)))


def walk(node: Node, path: Steps = (), steps: tuple[int, ...] = ()) -> Iterator[Cell]:
    """Yield the values below a node, in source order."""
    seen: dict[str, int] = {}
    for child in node.children:
        number = seen[child.name] = seen.get(child.name, 0) + 1
        column = Column((*path, child.name), (*steps, number))
        if child.text is not None:
            yield column, child.text
        if child.children:
            yield from walk(child, *column)


def cells_of(node: Node, place: Location) -> list[Cell]:
    cells = list(islice(walk(node), MAX_VALUES + 1))
    if len(cells) > MAX_VALUES:
        raise too_many_values(place)
    return cells


def cell(name: str, value: str) -> Cell:
    """Return a value at the top of a record."""
    return Column((name,), (1,)), value


def first_value(cells: list[Cell], *paths: str) -> str:
    """Return the first value at the first of these paths that has one."""
    for path in paths:
        wanted = tuple(path.split("/"))
        for column, value in cells:
            if column.path == wanted and (text := clean(value)) and text not in NULLS:
                return text
    return ""


@lru_cache(maxsize=16)
def _layout(columns: tuple[Column, ...]) -> str:
    """Most records have the columns of one just before them."""
    return pack_layout(columns)


def as_row(cells: list[Cell], place: Location, fault: str = "") -> Row:
    values = [value for _, value in cells]
    check_cells(values, place)
    return Row(place, _layout(tuple(column for column, _ in cells)), values, fault)


@lru_cache(maxsize=4096)
def name_of(text: str) -> str:
    return " ".join(clean(text).split()) or "_"


def parse_path(text: str) -> Steps:
    """`/a/b` starts at the root; `b`, `//b` and `a/b` start anywhere. Namespace prefixes are dropped."""
    steps = tuple(step.rpartition(":")[2] for step in text.split("/") if step)
    return steps if text.startswith("/") and not text.startswith("//") else ("**", *steps)


def matches(wanted: Steps, path: Steps) -> bool:
    if wanted[:1] == ("**",):
        wanted = wanted[1:]
        path = path[-len(wanted) :]
    return len(wanted) == len(path) and all(a in ("*", b) for a, b in zip(wanted, path, strict=True))


def unnumbered(name: str) -> str:
    """Return the name that c, c01 and c02 share."""
    return name.rstrip("0123456789") or name
