"""Reading the XML inside an XLSX file, with a shortcut for the plain rows and strings that make up most of it.

Making a Python object of each element takes four times as long as matching its text. So rows and strings that are
written as Excel and the usual libraries write them are matched, and the XML parser is given all the rest.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import IO, NamedTuple, TypeVar

from lxml import etree

from duizhao.readers.source import MAX_LINE
from duizhao.readers.trees.xml_stream import Element

T = TypeVar("T")

_CHUNK = 1 << 18
_OTHER_ENCODING = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["'](?!utf-8["'])""", re.IGNORECASE)
#: A text without the characters that a parser would refuse or change.
_TEXT = r'<t(?: xml:space="preserve")?>([^<\x00-\x08\x0b-\x1f\ufffe\uffff]*)</t>'
_STRING = re.compile(f"<si>{_TEXT}(?:<phoneticPr [^<>]*/>)?")
_ROW = re.compile(r'<row r="([0-9]+)"(?: (?!hidden="[1t]|ht="0")[\w:]+="[^"<&]*")*>')
_CELL = re.compile(
    r'<c r="([A-Z]+)[0-9]+"(?: s="([0-9]+)")?(?: t="(s|n|inlineStr)")?'
    rf"(?:><v>([-+.0-9Ee]+)</v></c>|><is>{_TEXT}</is></c>| ?/>|></c>)|<"
)
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7});|#x([0-9A-Fa-f]{1,6});|(lt|gt|amp|quot|apos);|)")
_NAMED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}


class PlainRow(NamedTuple):
    """A visible row with no formula, error or rich text."""

    number: int
    #: Each cell's column letters, style, type, value and inline text, which is still escaped. Any may be empty.
    cells: list[tuple[str, str, str, str, str]]


def elements(
    file: IO[bytes], names: Sequence[str], shortcut: Callable[[str], T | None] | None = None
) -> Iterator[Element | T]:
    """Yield each element with one of these names, as it ends. Only so much text may pass without one.

    `shortcut` is offered the markup of elements with the first name, without the end tag. Unless it returns None,
    its result is yielded in place of the element.
    """
    parser = etree.XMLPullParser(tag=[f"{{*}}{name}" for name in names], resolve_entities=False)
    end, pending = f"</{names[0]}>".encode(), 0

    def parsed(markup: bytes) -> list[Element]:
        nonlocal pending
        parser.feed(markup)
        found = [element for _, element in parser.read_events()]
        pending = 0 if found else pending + len(markup)
        if pending > MAX_LINE:
            raise ValueError(f"{file.name}: {pending}")
        return found

    while chunk := file.read(_CHUNK):
        if _OTHER_ENCODING.search(chunk, 0, 200):
            shortcut = None
        *pieces, rest = chunk.split(end)
        # Only the parser can tell that an end tag ends an element, and does not stand in a comment.
        is_between_elements = False
        for piece in pieces:
            if is_between_elements and shortcut and (result := shortcut(piece.decode())) is not None:
                yield result
                continue
            yield from parsed(piece)
            ended = parsed(end)
            is_between_elements = bool(ended)
            yield from ended
        yield from parsed(rest)
    parser.close()


def plain_string(markup: str) -> str | None:
    """Return the text of a shared string that is a single run."""
    match = _STRING.fullmatch(markup)
    return without_references(match[1]) if match else None


def plain_row(markup: str) -> PlainRow | None:
    if not (start := _ROW.match(markup)):
        return None
    cells = _CELL.findall(markup, start.end())
    return None if ("", "", "", "", "") in cells else PlainRow(int(start[1]), cells)


def without_references(text: str) -> str:
    """Return XML text with its character references replaced. Raises ValueError at a stray ampersand."""
    return _REFERENCE.sub(_character, text) if "&" in text else text


def _character(reference: re.Match[str]) -> str:
    decimal, hexadecimal, name = reference.groups()
    if name:
        return _NAMED[name]
    code = int(decimal) if decimal else int(hexadecimal or "0", 16)
    if not code or 0xD800 <= code <= 0xDFFF:
        raise ValueError(reference.string[reference.start() :][:20])
    return chr(code)
