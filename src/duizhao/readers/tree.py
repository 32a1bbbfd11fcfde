"""What XML and JSON share: finding the records in a tree, and flattening each into columns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.model import Column, Place, Row, pack_layout
from duizhao.readers.source import MAX_DEPTH, MAX_VALUES, Source, check_cells
from duizhao.values.text import clean

Steps = tuple[str, ...]
#: Ends the name of an element that its file marks as not for the public, so that no public field matches it.
INTERNAL = '[@audience="internal"]'


class Node(NamedTuple):
    name: str
    text: str | None
    children: list[Node]


def too_deep(place: Place) -> DuizhaoError:
    return DuizhaoError(f"{place}: nested deeper than the limit of {MAX_DEPTH} levels. Flatten the record.")


def _cells(node: Node, path: Steps = (), steps: tuple[int, ...] = ()) -> Iterator[tuple[Column, str]]:
    seen: dict[str, int] = {}
    for child in node.children:
        number = seen[child.name] = seen.get(child.name, 0) + 1
        column = Column((*path, child.name), (*steps, number))
        if child.text is not None:
            yield column, child.text
        if child.children:
            yield from _cells(child, *column)


def flatten(node: Node, place: Place) -> Row:
    cells = list(_cells(node))
    if len(cells) > MAX_VALUES:
        raise DuizhaoError(f"{place}: over the limit of {MAX_VALUES:,} values in a record. Check --record-path.")
    values = [value for _, value in cells]
    check_cells(values, place)
    return Row(place, pack_layout(column for column, _ in cells), values)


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


def find_records(source: Source, root: Node) -> tuple[Steps, int]:
    """The path of the records in a sample of the tree, and how many known fields they hold."""
    nodes: dict[Steps, list[Node]] = defaultdict(list)

    def collect(node: Node, path: Steps) -> None:
        nodes[path].append(node)
        branches = [child for child in node.children if child.children]
        # Records filed under their ids have different names and the same fields.
        shapes = Counter(tuple(sorted({c.name for c in branch.children})) for branch in branches)
        by_id = len({b.name for b in branches}) == len(branches) > 1 and max(shapes.values()) > len(branches) / 2
        for child in branches if len(path) < 8 else []:
            collect(child, (*path, "*" if by_id and len(path) < 3 else child.name))

    collect(root, (root.name,))
    cells = {path: [column for node in found[:200] for column, _ in _cells(node)] for path, found in nodes.items()}
    known = {path: source.known([Column(p, (1,)) for p in {c.path for c in cs}]) for path, cs in cells.items()}
    if source.options.record_path:
        wanted = parse_path(source.options.record_path)
        return wanted, max((n for path, n in known.items() if matches(wanted, path)), default=0)
    best = max(known, key=known.__getitem__)
    if known[best]:
        return best, known[best]

    def size(path: Steps) -> float:
        return len(cells[path]) * max(1, len(nodes[path]) / 200)

    # Go down while one branch holds most of the values, and stop where it repeats.
    best = (root.name,)
    while len(nodes[best]) == 1:
        below = sorted((path for path in nodes if path[:-1] == best), key=size, reverse=True)
        if len(below) > 1 and len(nodes[below[1]]) > 1 and size(below[1]) > size(below[0]) / 4:
            choices = " or ".join("/" + "/".join(filter(None, path)) for path in below[:2])
            raise source.error(f"the records could be {choices}. Choose with --record-path; * matches any name.")
        if not below or size(below[0]) <= size(best) / 2:
            break
        best = below[0]
    return best, 0
