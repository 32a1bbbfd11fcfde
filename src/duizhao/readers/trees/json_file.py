"""Reading JSON and JSON Lines, with each record as a tree."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple, TextIO

from duizhao.messages import Message
from duizhao.model import Location, Row, pack_layout
from duizhao.readers.encoding import lines, open_text
from duizhao.readers.source import MAX_DEPTH, MAX_JSON_RECORD, MAX_VALUES, Source
from duizhao.readers.trees import tree
from duizhao.readers.trees.json_stream import DECODER, Large, Stream
from duizhao.readers.trees.nesting import Family, Part
from duizhao.readers.trees.survey import Survey, settle_nesting, warn_of_unread
from duizhao.readers.trees.tree import ID, Node, Steps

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
    """Return the start of a value as one node. The items of an array stand under it with no name."""
    if isinstance(value, Large) and value.is_array:
        value = Large(True, islice(value.members, 20))
    nodes = Converter(room=_SAMPLE_VALUES, items=_SAMPLE_ITEMS).nodes("", value)
    return Node("", None, nodes) if is_list(value) else nodes[0]


def is_list(value: object) -> bool:
    return value.is_array if isinstance(value, Large) else isinstance(value, list)


def members_of(value: object) -> Iterable[tuple[str, object]]:
    """Return an object's keys and values, or an array's items with empty keys."""
    if isinstance(value, Large):
        return value.members
    if isinstance(value, list):
        return (("", item) for item in value)
    return value if isinstance(value, tuple) else ()


#: The path of the top value. The items of an array have its path, but in a sample they are one step below it.
_ROOT: Steps = ("",)


class _Record(NamedTuple):
    value: object
    place: Location
    #: The key under which it is filed, if that is its id.
    id: str = ""


def read(source: Source) -> Iterator[Row]:
    with open_text(source) as file:
        try:
            yield from _lines(source, lines(source, file)) if _is_lines(source, file) else _document(source, file)
        except RecursionError:
            raise tree.too_deep(source.place) from None


def _is_lines(source: Source, file: TextIO) -> bool:
    if source.suffix in (".jsonl", ".ndjson"):
        return True
    filled = (line for line in iter(lambda: file.readline(1 << 22), "") if line.strip("\x1a \t\r\n"))
    first = list(islice(filled, 2))
    file.seek(0)
    return len(first) == 2 and isinstance(_parse(first[0]), tuple)


def _parse(text: str) -> object:
    try:
        return DECODER.decode(text)
    except json.JSONDecodeError as error:
        return error


def _lines(source: Source, text: Iterable[str]) -> Iterator[Row]:
    def parsed() -> Iterator[tuple[str, _Record]]:
        for number, line in enumerate(text, 1):
            place = Location(source.name, number, "line")
            if len(line) > MAX_JSON_RECORD:
                raise tree.too_many_values(place)
            if line.strip("\x1a \t\r\n"):
                yield line, _Record(_parse(line), place)

    rest = parsed()
    head = list(islice(rest, 1))
    if sum(len(line) for line, _ in head) < 100_000:
        head += islice(rest, 19)
    objects = [record.value for _, record in head if isinstance(record.value, tuple)]
    if not objects:
        raise source.error(Message("trees.not-json-lines"), 1)

    rows = _Rows(source, sample_of(objects), ("", *_ROOT))
    for line, record in chain(head, rest):
        if isinstance(record.value, tuple):
            yield from rows.of(record)
        else:
            yield Row(record.place, pack_layout([]), [line], Message("trees.not-an-object", reason=_why(record.value)))


def _why(value: object) -> str:
    if isinstance(value, json.JSONDecodeError):
        return Message("trees.at-column", reason=value.msg, column=value.colno)
    return Message("trees.no-braces")


def _document(source: Source, file: TextIO) -> Iterator[Row]:
    top = next(Stream(source, file).document())
    is_array, is_empty, sample = is_list(top), top == [], sample_of(top)
    file.seek(0)

    wanted = _ROOT
    if source.options.record_path.strip("/") or not is_array:
        roots = sample.children if is_array else [sample]
        wanted = Survey(source, roots[0]).records()[0] if roots else wanted
        wanted = wanted if wanted[:1] in (("",), ("**",)) else ("", *wanted)

    rows = _Rows(source, sample, ("", *wanted) if is_array and wanted[0] != "**" else wanted)
    yield from _rows_at(source, file, wanted, rows)
    if not rows.count and is_array and wanted != _ROOT:  # the path is meant for the project's files of another layout
        file.seek(0)
        yield from _rows_at(source, file, _ROOT, rows)
    if not rows.count and not is_empty:
        raise source.error(Message("trees.no-json-records"))


def _rows_at(source: Source, file: TextIO, wanted: Steps, rows: _Rows) -> Iterator[Row]:
    def select(value: object, path: Steps) -> Iterator[tuple[object, str]]:
        if len(path) > MAX_DEPTH:
            raise RecursionError
        if not is_list(value) and tree.matches(wanted, path):
            yield value, path[-1]
            return
        for key, member in members_of(value):
            yield from select(member, path if is_list(value) else (*path, tree.name_of(key)))

    found = (record for top in Stream(source, file).document() for record in select(top, _ROOT))
    for number, (value, key) in enumerate(found, 1):
        place = Location(source.name, number, "record")
        if isinstance(value, Large):
            raise tree.too_many_values(place)
        if isinstance(value, tuple):
            yield from rows.of(_Record(value, place, key if wanted[-1] == "*" else ""))
        elif value is not None:
            rows.not_objects.append(place)

    if rows.count and rows.not_objects:
        message = Message("trees.not-objects", count=len(rows.not_objects))
        source.warn(Message("trees.cause-skipped"), message, rows.not_objects[0])


class _Rows:
    """Turns one file's objects into rows."""

    def __init__(self, source: Source, sample: Node, wanted: Steps) -> None:
        self._source = source
        survey = Survey(source, sample)
        self._nested = settle_nesting(source, survey, wanted)
        warn_of_unread(source, survey.lookalikes(wanted))
        self._family = Family(source, self._divide)
        self.count = 0
        self.not_objects: list[Location] = []

    def of(self, record: _Record) -> Iterator[Row]:
        self.count += bool(record.value)
        if self._nested:
            yield from self._family.rows(record)
            return

        part, _ = self._divide(record)
        filed_as = [tree.cell(ID, record.id)] if record.id and self._source.wants(ID) else []
        yield tree.as_row(filed_as + part.cells, record.place)

    def _divide(self, record: _Record) -> tuple[Part, list[_Record]]:
        converter = Converter(self._nested)
        (node,) = converter.nodes("", record.value)
        if converter.is_full:
            raise tree.too_many_values(record.place)

        cells = tree.cells_of(node, record.place)
        identity = record.id or (tree.first_value(cells, *tree.words()["ids"]) if self._nested else "")
        return Part(cells, record.place, identity), [_Record(value, record.place) for value in converter.inside]
