"""JSON and JSON Lines. Numbers keep their digits as written."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from duizhao.model import Place, Row, pack_layout
from duizhao.readers import tree
from duizhao.readers.encoding import lines, open_text
from duizhao.readers.source import MAX_DEPTH, MAX_JSON, Source
from duizhao.readers.tree import Node, Steps

# Objects come as tuples of pairs, so that a repeated key loses nothing.
_DECODER = json.JSONDecoder(
    object_pairs_hook=tuple, parse_float=str, parse_int=str, parse_constant=lambda _: None, strict=False
)


def read(source: Source) -> Iterator[Row]:
    with open_text(source) as file:
        try:
            if source.suffix not in (".jsonl", ".ndjson"):
                first = list(islice((line for line in iter(lambda: file.readline(1 << 22), "") if line.strip()), 2))
                file.seek(0)
                if not (len(first) == 2 and isinstance(_parse(first[0]), tuple)):
                    if source.path.stat().st_size > MAX_JSON:
                        raise source.error(f"over the limit of {MAX_JSON >> 20} MB for JSON. Use JSON Lines.")
                    yield from _document(source, file.read())
                    return
            yield from _lines(source, lines(source, file))
        except RecursionError:
            raise tree.too_deep(Place(source.name)) from None


def _parse(text: str) -> object:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        return error


def _lines(source: Source, text: Iterable[str]) -> Iterator[Row]:
    parsed = ((n, line, _parse(line)) for n, line in enumerate(text, 1) if line.strip("\x1a \t\r\n"))
    head = list(islice(parsed, 20))
    if not any(isinstance(value, tuple) for _, _, value in head):
        raise source.error("JSON Lines has one {…} object on each line. Name other JSON files *.json.", 1)
    for number, line, value in chain(head, parsed):
        place = Place(source.name, number, "line")
        if isinstance(value, tuple):
            yield tree.flatten(next(_nodes("", value, place)), place)
        else:
            reason = f"{value.msg} at column {value.colno}" if isinstance(value, json.JSONDecodeError) else "no {…}"
            yield Row(place, pack_layout([]), [line], f"is not a JSON object ({reason}). Mend that line")


def _document(source: Source, text: str) -> Iterator[Row]:
    value, file = _parse(text), source.name
    if isinstance(value, json.JSONDecodeError):
        raise source.error(f"not valid JSON at column {value.colno}: {value.msg}. Mend it there.", value.lineno)
    roots = list(_nodes("", value, Place(file)))
    wanted: Steps = ("",)
    if source.options.record_path.strip("/") or not isinstance(value, list):
        wanted = tree.find_records(source, roots[0])[0] if roots else wanted
        wanted = wanted if wanted[:1] in (("",), ("**",)) else ("", *wanted)

    def select(node: Node, path: Steps) -> Iterator[Node]:
        if tree.matches(wanted, path):
            yield node
        else:
            for child in node.children:
                yield from select(child, (*path, child.name))

    records = [record for root in roots for record in select(root, ("",))]
    if not records and isinstance(value, list):  # the path is a project's, meant for its files of another layout
        records = roots
    if value != [] and not any(record.children for record in records):
        raise source.error("no records found. They must be {…} objects; name their key with --record-path.")
    for number, record in enumerate(records, 1):
        yield tree.flatten(record, Place(file, number, "record"))


def _nodes(name: str, value: object, place: Place, depth: int = 0) -> Iterator[Node]:
    """An array is its items, each under the array's name."""
    if depth > MAX_DEPTH:
        raise tree.too_deep(place)
    if isinstance(value, str):
        yield Node(name, value, [])
    elif isinstance(value, tuple):
        children = [node for key, item in value for node in _nodes(tree.name_of(key), item, place, depth + 1)]
        yield Node(name, None, children)
    elif isinstance(value, list) and (value or not depth):
        for item in value:
            yield from _nodes(name, item, place, depth + 1)
    else:
        yield Node(name, json.dumps(value) if isinstance(value, bool) else "", [])
