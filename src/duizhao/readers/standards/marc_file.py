"""Binary MARC (ISO 2709), in UTF-8, MARC-8 or Big5. A damaged record is rejected, and the next is read."""

import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pymarc

from duizhao.messages import Message
from duizhao.model import Location, Row
from duizhao.readers.encoding import family, is_mostly_utf8, likeliest
from duizhao.readers.source import MAX_CELL, Source
from duizhao.readers.standards import marc
from duizhao.readers.trees.tree import Node

_END_OF_RECORD, _END_OF_FIELD, _ESCAPE = b"\x1d", b"\x1e", b"\x1b"
_LEADER, _ENTRY = 24, 12  # bytes; an entry of the directory is a tag, a length and an offset
_SAMPLE = 1 << 18  # bytes
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")

Decode = Callable[[bytes], str]

# pymarc logs the raw bytes of a field with odd indicators, which it reads all the same.
logging.getLogger("pymarc").addHandler(logging.NullHandler())


def read(source: Source) -> Iterator[Row]:
    """Stream the records of a file."""
    encoding = source.options.encoding or _east_asian_encoding(source)
    for number, data in enumerate(_records(source), 1):
        place = Location(source.name, number, "record")
        record, fault = _parse(source, data, encoding, place)
        yield from marc.rows(source, record, place, fault)


def _east_asian_encoding(source: Source) -> str:
    """Return the encoding of a file that is plainly in Big5, GB or Shift JIS, none of which a leader can declare."""
    with source.path.open("rb") as file:
        head = file.read(_SAMPLE)
    guess = "" if head.isascii() or is_mostly_utf8(head) else likeliest(head)
    if guess in ("", "cp1252"):
        return ""
    source.found.detected["encoding"] = guess
    return guess


def _records(source: Source) -> Iterator[bytes]:
    """Cut at the terminators rather than by the stated lengths, which editing often leaves wrong."""
    rest = b""
    with source.path.open("rb") as file:
        while len(rest) <= MAX_CELL and (chunk := file.read(1 << 20)):
            *whole, rest = (rest + chunk).split(_END_OF_RECORD)
            yield from (data.lstrip(b"\xef\xbb\xbf \r\n") + _END_OF_RECORD for data in whole if data.strip())
    if rest.strip(b"\x00\x1a \r\n"):
        raise source.error(Message("trees.marc-cut"))


def _parse(source: Source, data: bytes, encoding: str, place: Location) -> tuple[Node, str]:
    """A record, and why it cannot be trusted if it cannot."""
    try:
        sound = _realigned(data)
        with warnings.catch_warnings(action="ignore"):
            record: Any = pymarc.Record(b"%05d" % min(len(sound), 99_999) + sound[5:], to_unicode=False)
    except (pymarc.PymarcException, ValueError, IndexError):
        return Node("record", None, []), Message("trees.marc-damaged")

    if sound != data or _is_encoded_twice(data):
        source.warn(Message("trees.cause-marc-repaired"), Message("trees.marc-repaired"), place)
    is_unimarc = marc.standard_of({field.tag for field in record.fields}) == "unimarc"
    for decode in _decoders(source, sound, encoding, is_unimarc):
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


def _field(data: bytes, entry: bytes) -> bytes:
    """Return what an entry of the directory points to."""
    start = int(data[12:17]) + int(entry[7:])
    return data[start : start + int(entry[3:7])]


def _is_aligned(data: bytes) -> bool:
    return all(_field(data, entry).endswith(_END_OF_FIELD) for entry in _directory(data))


def _undone(raw: bytes) -> bytes:
    """UTF-8 that was taken for Latin-1 and encoded again, as it was before. Raises UnicodeError for any other text."""
    return raw.decode().encode("latin-1").decode().encode()


def _is_encoded_twice(raw: bytes) -> bool:
    try:
        return _undone(raw) != raw
    except UnicodeError:
        return False


def _from_utf8(raw: bytes) -> str:
    while not raw.isascii() and _is_encoded_twice(raw):
        raw = _undone(raw)
    return raw.decode()


def _realigned(data: bytes) -> bytes:
    """Return the record with its directory and its fields in step. It raises ValueError if they cannot be."""
    while not _is_aligned(data) and _is_encoded_twice(data):
        data = _undone(data)

    entries = _directory(data)
    head, *fields, _ = data.split(_END_OF_FIELD)
    if not _is_aligned(data):  # the terminators still show where the fields are
        entries.sort(key=lambda entry: entry[7:])
    elif len(fields) > len(entries):  # a field begins with the end of the one before
        fields = [_field(data, entry).split(_END_OF_FIELD)[-2] for entry in entries]
    else:
        return data

    directory = body = b""
    for entry, field in zip(entries, fields, strict=True):
        directory += entry[:3] + b"%04d%05d" % (len(field) + 1, len(body))
        body += field + _END_OF_FIELD
    leader = head[:12] + b"%05d" % (len(head) + 1) + head[17:_LEADER]
    return leader + directory + _END_OF_FIELD + body + _END_OF_RECORD


def _decoders(source: Source, data: bytes, encoding: str, is_unimarc: bool) -> Iterator[Decode]:
    """Yield the encodings to try. The leader often says MARC-8 of UTF-8, and nothing else is valid UTF-8 by chance."""
    says_unicode = data[9:10] == b"a"
    if says_unicode or (_ESCAPE not in data and not data.isascii()):
        yield _from_utf8
    if encoding and _ESCAPE not in data:
        yield from (partial(bytes.decode, encoding=name) for name in family(source, encoding))
    elif _ESCAPE in data or data.isascii() or not (says_unicode or is_unimarc):  # UNIMARC's accents are not MARC-8's
        yield from_marc8


def from_marc8(raw: bytes) -> str:
    """Decode MARC-8. Raises UnicodeError if the bytes are not that."""
    text = pymarc.marc8_to_unicode(raw, hide_utf8_warnings=True)
    if text.count(" ") > raw.count(b" "):  # pymarc puts a space for a character that MARC-8 lacks
        raise UnicodeError
    return _REFERENCE.sub(lambda reference: chr(int(reference[1], 16)), text)
