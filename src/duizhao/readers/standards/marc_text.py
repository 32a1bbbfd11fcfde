"""MARC as text, in the form that MarcEdit and MARCMaker use: `=245  10$aKites /$cAda Ash.`"""

import re
from collections.abc import Iterator
from html.entities import html5

from duizhao.messages import Message
from duizhao.model import Location, Row
from duizhao.readers.encoding import lines, open_text
from duizhao.readers.source import MAX_VALUES, Source
from duizhao.readers.standards import marc
from duizhao.readers.standards.marc_file import from_marc8
from duizhao.readers.trees import tree
from duizhao.readers.trees.tree import Node

_FIELD = re.compile(r"=(\w{3}) {0,2}(.*)", re.DOTALL)
_MNEMONIC = re.compile(r"\{(\w+)\}|&#x([0-9A-Fa-f]{4,5});|\{U\+([0-9A-Fa-f]{4,5})\}")


def read(source: Source) -> Iterator[Row]:
    """Stream the records. One with a line that is no field is rejected, and the next is read."""
    for line, fields in _records(source):
        fault = ""
        try:
            nodes = [_node(text) for text in fields]
        except ValueError:
            nodes, fault = [_node(text) for text in fields if text.startswith("=001")], Message("trees.marc-text")
        yield from marc.rows(source, Node("record", None, nodes), Location(source.name, line, "line"), fault)


def _records(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield each record's first line number and its fields. A line that begins no field goes on with the one before."""
    start, fields = 1, list[str]()
    with open_text(source) as file:
        for number, line in enumerate(lines(source, file), 1):
            line = line.rstrip("\r\n\x1a")
            if fields and (not line.strip() or line.startswith(("=LDR", "=000"))):
                yield start, fields
                fields = []
            if not line.strip() or line.startswith("#"):
                continue

            start = start if fields else number
            if fields and not _FIELD.match(line):
                fields[-1] += " " + line.strip()
            else:
                fields.append(line)
            if len(fields) > MAX_VALUES:
                raise tree.too_many_values(Location(source.name, start, "line"))
    if fields:
        yield start, fields


def _node(line: str) -> Node:
    """Raises ValueError if the line is no field."""
    field = _FIELD.match(line)
    if not field:
        raise ValueError(line)

    tag, text = field.groups()
    if tag in ("LDR", "000") or tag.startswith("00"):
        return marc.fixed_field("leader" if tag in ("LDR", "000") else tag, _decoded(text.replace("\\", " ")))
    indicators, *subfields = text.split("$")
    if len(indicators.strip()) > 2:
        raise ValueError(line)
    return marc.data_field(tag, indicators, [marc.Subfield(part[0], _decoded(part[1:])) for part in subfields if part])


def _decoded(text: str) -> str:
    """Return a subfield's text with the characters that its mnemonics stand for. An unknown one stays as typed."""
    if "{" not in text and "&#" not in text:
        return text
    names: dict[str, int] = tree.words()["marc"]["mnemonics"]

    def code(mnemonic: re.Match[str]) -> int | None:
        name = mnemonic[1] or ""
        return int(name, 16) if re.fullmatch("[0-9A-F]{2}", name) else names.get(name)

    def character(mnemonic: re.Match[str]) -> str:
        if digits := mnemonic[2] or mnemonic[3]:
            return chr(int(digits, 16))
        return html5.get(f"{mnemonic[1]};", mnemonic[0])

    # MARC-8 puts an accent before its letter, and changes script with escapes, so whole runs are decoded.
    text = _MNEMONIC.sub(lambda found: character(found) if (byte := code(found)) is None else chr(0xDC00 + byte), text)
    runs = re.split("([^\x00-\x7f\udc00-\udcff]+)", text)
    runs[::2] = [from_marc8(bytes(ord(each) % 0x100 for each in run)) if run else "" for run in runs[::2]]
    return "".join(runs)
