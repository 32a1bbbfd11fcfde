"""Decoding a JSON document of any size, one moderate value at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TextIO

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.readers.source import MAX_CELL, MAX_DEPTH, MAX_JSON_RECORD, Source

# Objects come as tuples of pairs, so that a repeated key loses nothing. Numbers keep their digits as written.
DECODER = json.JSONDecoder(
    object_pairs_hook=tuple, parse_float=str, parse_int=str, parse_constant=lambda _: None, strict=False
)
_SPACE = re.compile(r"[ \t\r\n\x1a]*")


class Large:
    """An object or array too large to decode at once. Its members can be gone through once, in order."""

    def __init__(self, is_array: bool, members: Iterator[tuple[str, object]]) -> None:
        self.is_array, self.members = is_array, members


class Stream:
    def __init__(self, source: Source, file: TextIO) -> None:
        self._source, self._file = source, file
        self._text, self._position, self._ended = "", 0, False
        #: The line and the column at which the text that is held begins, from zero.
        self._line = self._column = 0

    def document(self) -> Iterator[object]:
        """Yield the one value at the top. Going on from it checks that nothing follows."""
        value = self._value(0)
        yield value
        _drain(value)
        if self._peek():
            raise self._invalid("Extra data", self._position)

    def _peek(self) -> str:
        """Return the next character that is not white space. A record's worth of text is held from there on."""
        while True:
            space = _SPACE.match(self._text, self._position)
            self._position = space.end() if space else self._position
            if self._ended or len(self._text) - self._position > MAX_JSON_RECORD:
                return self._text[self._position : self._position + 1]

            self._line, self._column = self._locate(self._position)
            more = self._file.read(MAX_JSON_RECORD // 2)
            self._text, self._position, self._ended = self._text[self._position :] + more, 0, not more

    def _value(self, depth: int) -> object:
        if depth > MAX_DEPTH:
            raise RecursionError
        first = self._peek()
        try:
            value, end = DECODER.raw_decode(self._text, self._position)
        except json.JSONDecodeError as error:
            cut_off = error.msg.startswith("Unterminated") or error.pos > len(self._text) - 10
            if self._ended or not cut_off:
                raise self._invalid(error.msg, error.pos) from None
        else:
            if end - self._position <= MAX_JSON_RECORD:
                self._position = end
                return value

        if first not in "[{":
            line, _ = self._locate(self._position)
            raise self._source.error(Message("files.long-value", limit=MAX_CELL), line + 1)
        return Large(first == "[", self._members("]" if first == "[" else "}", depth))

    def _members(self, closer: str, depth: int) -> Iterator[tuple[str, object]]:
        self._position += 1
        while self._peek() != closer:
            key: object = ""
            if closer == "}":
                if self._peek() != '"':
                    raise self._invalid("Expecting property name enclosed in double quotes", self._position)
                key = self._value(depth)
                self._pass(":")

            value = self._value(depth + 1)
            yield str(key), value
            _drain(value)
            if self._peek() != closer:
                self._pass(",")
        self._position += 1

    def _pass(self, mark: str) -> None:
        if self._peek() != mark:
            raise self._invalid(f"Expecting '{mark}' delimiter", self._position)
        self._position += 1

    def _locate(self, position: int) -> tuple[int, int]:
        breaks = self._text.count("\n", 0, position)
        column = position - self._text.rfind("\n", 0, position) - 1
        return self._line + breaks, column if breaks else self._column + column

    def _invalid(self, reason: str, position: int) -> DuizhaoError:
        line, column = self._locate(position)
        return self._source.error(Message("trees.bad-json", column=column + 1, reason=reason), line + 1)


def _drain(value: object) -> None:
    """Move past whatever is left unread of a value."""
    for _ in value.members if isinstance(value, Large) else ():
        pass
