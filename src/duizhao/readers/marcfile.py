"""Binary MARC (ISO 2709), in UTF-8 or MARC-8. A damaged record is rejected, and the next is read."""

import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pymarc

from duizhao.messages import Message
from duizhao.model import Place, Row
from duizhao.readers import marc, tree
from duizhao.readers.encoding import family
from duizhao.readers.source import MAX_CELL, Source
from duizhao.readers.tree import ID, Node

_END_OF_RECORD, _END_OF_FIELD, _ESCAPE = b"\x1d", b"\x1e", b"\x1b"
_LEADER, _ENTRY = 24, 12  # bytes; an entry of the directory is a tag, a length and an offset
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")

Decode = Callable[[bytes], str]

# pymarc logs the raw bytes of a field with odd indicators, which it reads all the same.
logging.getLogger("pymarc").addHandler(logging.NullHandler())


def read(source: Source) -> Iterator[Row]:
    source.standard = "marc"
    for number, data in enumerate(_records(source), 1):
        place = Place(source.name, number, "record")
        node, fault = _parse(source, data, place)
        cells = tree.cells_of(node, place)
        marc.check_flavour(source, cells)
        if source.wants(ID):
            cells.insert(0, tree.cell(ID, marc.identifier(cells)))

        if marc.is_deleted(cells):
            source.deletions.append(tree.as_row(cells, place))
        else:
            yield tree.as_row(cells, place, fault)


def _records(source: Source) -> Iterator[bytes]:
    """Cut at the terminators rather than by the stated lengths, which editing often leaves wrong."""
    rest = b""
    with source.path.open("rb") as file:
        while len(rest) <= MAX_CELL and (chunk := file.read(1 << 20)):
            *whole, rest = (rest + chunk).split(_END_OF_RECORD)
            yield from (data.lstrip(b"\xef\xbb\xbf \r\n") + _END_OF_RECORD for data in whole if data.strip())
    if rest.strip(b"\x00\x1a \r\n"):
        raise source.error(Message("trees.marc-cut"))


def _parse(source: Source, data: bytes, place: Place) -> tuple[Node, str]:
    """A record, and why it cannot be trusted if it cannot."""
    try:
        repaired = _END_OF_FIELD.join(map(_encoded_once, data.split(_END_OF_FIELD)))
        if repaired != data or not _is_aligned(data):
            data = _realigned(repaired)
            source.warn(Message("trees.cause-marc-repaired"), Message("trees.marc-repaired"), place)
        with warnings.catch_warnings(action="ignore"):
            record: Any = pymarc.Record(b"%05d" % min(len(data), 99_999) + data[5:], to_unicode=False)
    except (pymarc.PymarcException, ValueError, IndexError):
        return Node("record", None, []), Message("trees.marc-damaged")

    for decode in _decoders(source, data):
        with suppress(UnicodeError):
            return _as_node(record, decode), ""
    return _as_node(record, partial(bytes.decode, errors="replace")), Message("trees.marc-encoding")


def _as_node(record: Any, decode: Decode) -> Node:
    """`record` is pymarc's, with its values still as bytes."""
    fields = [marc.fixed_field("leader", str(record.leader))]
    for field in record.fields:
        if field.is_control_field():
            fields.append(marc.fixed_field(field.tag, decode(field.data)))
        else:
            subfields = [marc.Subfield(code, decode(value)) for code, value in field.subfields]
            fields.append(marc.data_field(field.tag, field.indicator1 + field.indicator2, subfields))
    return Node("record", None, fields)


def _directory(data: bytes) -> list[bytes]:
    return [data[start : start + _ENTRY] for start in range(_LEADER, data.index(_END_OF_FIELD), _ENTRY)]


def _is_aligned(data: bytes) -> bool:
    """Whether each field ends where the directory says."""
    base = int(data[12:17])
    ends = (base + int(entry[3:7]) + int(entry[7:]) for entry in _directory(data))
    return all(data[end - 1 : end] == _END_OF_FIELD for end in ends)


def _encoded_once(field: bytes) -> bytes:
    """Undo UTF-8 that was taken for Latin-1 and encoded again. No real text decodes twice over."""
    with suppress(UnicodeError):
        while not field.isascii():
            field = field.decode().encode("latin-1").decode().encode()
    return field


def _realigned(data: bytes) -> bytes:
    """The record with a directory made from its terminators. Raises ValueError if they do not tally."""
    head, *fields, _ = data.split(_END_OF_FIELD)
    entries = sorted(_directory(data), key=lambda entry: entry[7:])
    directory, offset = b"", 0
    for entry, field in zip(entries, fields, strict=True):
        directory += entry[:3] + b"%04d%05d" % (len(field) + 1, offset)
        offset += len(field) + 1
    return head[:12] + b"%05d" % (len(head) + 1) + head[17:_LEADER] + directory + data[len(head) :]


def _decoders(source: Source, data: bytes) -> Iterator[Decode]:
    """The encodings to try. The leader often says MARC-8 of UTF-8, and nothing else is valid UTF-8 by chance."""
    says_unicode = data[9:10] == b"a"
    if says_unicode or (_ESCAPE not in data and not data.isascii()):
        yield bytes.decode
    if source.options.encoding and _ESCAPE not in data:
        yield from (partial(bytes.decode, encoding=name) for name in family(source, source.options.encoding))
    elif not says_unicode or _ESCAPE in data:
        yield _from_marc8


def _from_marc8(raw: bytes) -> str:
    text = pymarc.marc8_to_unicode(raw, hide_utf8_warnings=True)
    if text.count(" ") > raw.count(b" "):  # pymarc puts a space for a character that MARC-8 lacks
        raise UnicodeError
    return _REFERENCE.sub(lambda reference: chr(int(reference[1], 16)), text)
