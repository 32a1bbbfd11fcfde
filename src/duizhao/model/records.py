"""Rows as they are read, and records as the pipeline takes them."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from duizhao.messages import Message
from duizhao.values.text import FORBIDDEN_MARK

ELEMENTS = (
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type",
    "format", "identifier", "source", "language", "relation", "coverage", "rights",
)  # fmt: skip

Fate = Literal["published", "withheld", "rejected"]
#: Element name → its values, in output order.
DublinCore = dict[str, list[str]]


class Place(NamedTuple):
    """Where a record stands in its file. `unit` says what `row` counts: row, line or record."""

    file: str = ""
    row: int = 0
    unit: str = "row"
    sheet: str = ""

    def as_message(self) -> Message:
        parts = [self.file] if self.file else []
        if self.sheet:
            parts.append(Message("core.sheet", sheet=self.sheet))
        if self.row:
            parts.append(Message(f"core.{self.unit}", number=self.row))
        return Message("core.clauses", parts=parts)

    def __str__(self) -> str:
        return str(self.as_message())


class Column(NamedTuple):
    """A header's levels or, in XML and JSON, a path with each step's place among its namesakes."""

    path: tuple[str, ...]
    steps: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return "/".join(self.path)


def pack_layout(columns: Iterable[Column]) -> str:
    """Columns as one string, which is cheap to hash, store and send to a worker."""
    return json.dumps([[c.path, c.steps] if c.steps else [c.path] for c in columns], ensure_ascii=False)


@lru_cache(maxsize=256)
def unpack_layout(layout: str) -> tuple[Column, ...]:
    return tuple(Column(*map(tuple, entry)) for entry in json.loads(layout))


class Row(NamedTuple):
    """A source record as read: one uncleaned value for each column of `layout`.

    A `fault` says why its values cannot be trusted; it rejects the record.
    """

    place: Place
    layout: str
    values: list[str]
    fault: str = ""


class Record(NamedTuple):
    """A row ready for the pipeline. `clash` names the differing rows that share its key."""

    key: str
    place: Place
    layout: str
    cells: bytes
    fault: str = ""
    clash: str = ""

    @property
    def values(self) -> list[str]:
        return self.cells.decode("utf-8", "surrogatepass").split("\0")[:-1]


_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode


def to_json(value: object) -> str:
    return _encode(value)


def pack_cells(values: list[str]) -> bytes:
    """UTF-8, with a NUL after each value. Cleaning later removes, with a warning, what stands in for a
    value's own NUL, and the lone surrogates that JSON sources can hold.
    """
    text = "\0".join([*values, ""])
    if text.count("\0") != len(values):
        text = "".join(value.replace("\0", FORBIDDEN_MARK) + "\0" for value in values)
    return text.encode("utf-8", "surrogatepass")
