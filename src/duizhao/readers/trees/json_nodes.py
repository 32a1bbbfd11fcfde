"""A JSON value as a record's tree."""

import json
from collections.abc import Iterable
from itertools import islice

from duizhao.readers.source import MAX_DEPTH, MAX_VALUES
from duizhao.readers.trees import tree
from duizhao.readers.trees.json_stream import Large
from duizhao.readers.trees.tree import Node

_SAMPLE_ITEMS = 500  # of each array or object
_SAMPLE_VALUES = 200_000  # in all


class Converter:
    """Makes nodes of values until it is full. An array is its items, each under the array's name."""

    def __init__(self, nested: frozenset[str] = frozenset(), room: int = 4 * MAX_VALUES, items: int = 1 << 30) -> None:
        self._nested, self._room, self._items = nested, room, items
        #: The values of the nested records, which get no nodes.
        self.inside: list[object] = []

    @property
    def is_full(self) -> bool:
        return self._room < 0

    def nodes(self, name: str, value: object, depth: int = 0) -> list[Node]:
        self._room -= 1
        if isinstance(value, str):
            return [Node(name, value, [])]
        if value is None or isinstance(value, bool) or (value == [] and depth):
            return [Node(name, json.dumps(value) if isinstance(value, bool) else "", [])]
        if depth > MAX_DEPTH:
            raise RecursionError

        in_array, children = is_list(value), []
        for number, (key, member) in enumerate(members_of(value)):
            child = name if in_array else tree.name_of(key)
            if number >= self._items:
                self._room -= isinstance(value, Large)  # passing over it takes time too
            elif self._nested and tree.unnumbered(child) in self._nested and not isinstance(member, str | list):
                self.inside += [member] if isinstance(member, tuple) else []
            else:
                children += self.nodes(child, member, depth + 1)
            if self.is_full:  # asked now, since going on to the next member would decode the rest of this one
                break
        return children if in_array else [Node(name, None, children)]


def sample_of(value: object) -> Node:
    """The start of a value as one node. The items of an array stand under it with no name."""
    if isinstance(value, Large) and value.is_array:
        value = Large(True, islice(value.members, 20))
    nodes = Converter(room=_SAMPLE_VALUES, items=_SAMPLE_ITEMS).nodes("", value)
    return Node("", None, nodes) if is_list(value) else nodes[0]


def is_list(value: object) -> bool:
    return value.is_array if isinstance(value, Large) else isinstance(value, list)


def members_of(value: object) -> Iterable[tuple[str, object]]:
    """An object's keys and values, or an array's items with empty keys."""
    if isinstance(value, Large):
        return value.members
    if isinstance(value, list):
        return (("", item) for item in value)
    return value if isinstance(value, tuple) else ()
