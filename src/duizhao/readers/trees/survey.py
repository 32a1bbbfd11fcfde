"""Finding the records in a sample of an XML or JSON file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from duizhao.messages import Message
from duizhao.model import Column
from duizhao.readers.source import Source, several
from duizhao.readers.trees.tree import Node, Steps, matches, parse_path, unnumbered, walk, words

_DEEPEST = 8  # levels at which records are looked for
_ENOUGH = 200  # nodes that stand for all those at their path
_FEW_PARTS, _MANY_PARTS = 20, 100


class Survey:
    """The branches of a tree, by their paths."""

    def __init__(self, source: Source, root: Node) -> None:
        self._source, self._root = source, root
        self._nodes: dict[Steps, list[Node]] = defaultdict(list)
        self._collect(root, (root.name,))

        self._columns: dict[Steps, list[Column]] = {}
        for path, nodes in self._nodes.items():
            self._columns[path] = [column for node in nodes[:_ENOUGH] for column, _ in walk(node)]

    def _collect(self, node: Node, path: Steps) -> None:
        self._nodes[path].append(node)
        if len(path) < _DEEPEST:
            branches = [child for child in node.children if child.children]
            by_id = len(path) < 3 and _filed_by_id(branches)
            for child in branches:
                self._collect(child, (*path, "*" if by_id else child.name))

    def _known(self, path: Steps) -> int:
        paths = {column.path for column in self._columns[path]}
        return self._source.known([Column(below, (1,)) for below in paths])

    def records(self) -> tuple[Steps, int]:
        """Return the records' path, and how many of the project's fields they hold."""
        known = {path: self._known(path) for path in self._nodes}
        if self._source.options.record_path:
            wanted = parse_path(self._source.options.record_path)
            return wanted, max((count for path, count in known.items() if matches(wanted, path)), default=0)

        best = max(known, key=known.__getitem__)
        return (best, known[best]) if known[best] else (self._by_shape(), 0)

    def _size(self, path: Steps) -> float:
        return len(self._columns[path]) * max(1, len(self._nodes[path]) / _ENOUGH)

    def _by_shape(self) -> Steps:
        """Go down while one branch holds most of the values, and stop where it repeats."""
        best: Steps = (self._root.name,)
        while len(self._nodes[best]) == 1 and not self._is_one_record(best):
            below = sorted((path for path in self._nodes if path[:-1] == best), key=self._size, reverse=True)
            if len(below) > 1 and len(self._nodes[below[1]]) > 1 and self._size(below[1]) > self._size(below[0]) / 4:
                choices = ["/" + "/".join(filter(None, path)) for path in below[:2]]
                raise self._source.error(Message("trees.which-records", choices=choices))
            if not below or self._size(below[0]) <= self._size(best) / 2:
                break
            best = below[0]
        return best

    def _is_one_record(self, path: Steps) -> bool:
        """Return whether the lone node at this path is a record, and the branches below it are only its parts."""
        node = self._nodes[path][0]
        own = [child for child in node.children if child.text]
        if path[-1].lower() in words()["records"] and len(path) > 1 and own and not _has_repeated_branch(node):
            return True
        if not _has_title(node) or len(own) < 2:
            return False
        if _nested_record(node):
            return True

        below = [other for other in self._nodes if other[: len(path)] == path and other != path]
        return all(self._are_parts(other, len(own)) for other in below)

    def _are_parts(self, path: Steps, fields: int) -> bool:
        """Return whether the nodes at this path can be parts of a record that has so many values of its own."""
        nodes = self._nodes[path]
        if path[-1].lower() in words()["lists"]:
            return False
        if len(nodes) > 1 and _has_title(nodes[0]):
            return fields > max(5, len(nodes[0].children)) and len(nodes) <= _FEW_PARTS
        return len(nodes) <= (_MANY_PARTS if fields > 5 else _FEW_PARTS)

    def lookalikes(self, wanted: Steps) -> list[Steps]:
        """Return the paths, apart from the records' own branch, at which nodes have mostly the same fields as they."""
        read = [path for path in self._nodes if matches(wanted, path)]
        fields = {column.path for path in read for column in self._columns[path]}

        found = []
        for path, columns in self._columns.items():
            if any(all(a == b for a, b in zip(path, other, strict=False)) for other in read):
                continue
            own = {column.path for column in columns}
            if len(own & fields) > max(1, len(own) / 2, len(fields) / 4):
                found.append(path)
        return found

    def nested(self, wanted: Steps) -> tuple[str, bool]:
        """Return the name of the records within these records, if any, and whether the project has fields in them."""
        for path, records in self._nodes.items():
            if not matches(wanted, path):
                continue
            for record in records[:_ENOUGH]:
                if found := _nested_record(record):
                    inside = [column for column in self._columns[path] if found.name in column.path[:-1]]
                    return unnumbered(found.name), bool(self._source.known(inside))
        return "", False


def _nested_record(record: Node) -> Node | None:
    """Return the first node a little way inside a record that is named as one would be, and mostly has its fields."""
    names = {unnumbered(record.name).lower(), *words()["children"]}
    fields = {child.name for child in record.children}

    def is_named_so(node: Node) -> bool:
        return unnumbered(node.name).lower() in names

    level = record.children
    for _ in range(3):
        for node in filter(is_named_so, level):
            own = {child.name for child in node.children if not is_named_so(child)}
            if len(own & fields) >= max(2, len(own) / 2):
                return node
        level = [child for node in level for child in node.children]
    return None


def _has_title(node: Node) -> bool:
    return any(child.text and child.name.lstrip("@").lower() in words()["titles"] for child in node.children)


def _has_repeated_branch(node: Node) -> bool:
    return max(Counter(child.name for child in node.children if child.children).values(), default=0) > 2


def _is_list(node: Node) -> bool:
    return len(node.children) > 1 and len({child.name for child in node.children}) == 1


def _filed_by_id(branches: list[Node]) -> bool:
    """Records filed under their ids have different names and the same fields."""
    if len(branches) < 2 or len({branch.name for branch in branches}) < len(branches):
        return False
    if any(map(_is_list, branches)) and not any(child.text for branch in branches for child in branch.children):
        return False
    shapes = Counter(frozenset(child.name for child in branch.children) for branch in branches)
    if max(shapes.values()) > len(branches) / 2:
        return True
    return all(_has_title(branch) and re.search(r"\d", branch.name) for branch in branches)


def warn_of_unread(source: Source, paths: Iterable[Steps]) -> None:
    for path in paths:
        message = Message("trees.elsewhere", path="/" + "/".join(filter(None, path)))
        source.warn(Message("trees.cause-skipped"), message)


def settle_nesting(source: Source, survey: Survey, wanted: Steps) -> frozenset[str]:
    """Return the names of nested records to read. A new project gets those that are found; an existing one must ask."""
    if names := several(source.options.nested):
        return frozenset(unnumbered(name.rpartition(":")[2]) for name in names)

    name, mapped = survey.nested(wanted)
    if name and not source.recognise:
        source.found.detected["nested"] = name
        return frozenset([name])
    if name and not mapped:
        source.warn(Message("trees.cause-nested"), Message("trees.nested-unread", name=name))
    return frozenset()
