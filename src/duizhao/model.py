"""The values that pass between the stages: rows, records, findings, statuses and progress."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from duizhao.errors import at
from duizhao.messages import Message, pack, unpack, verbatim
from duizhao.values.text import FORBIDDEN_MARK

ELEMENTS = (
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type",
    "format", "identifier", "source", "language", "relation", "coverage", "rights",
)  # fmt: skip

Status = Literal["published", "withheld", "rejected"]
#: Element name → its values, in output order.
DublinCore = dict[str, list[str]]


class Location(NamedTuple):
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

    place: Location
    layout: str
    values: list[str]
    fault: str = ""


class Record(NamedTuple):
    """A row ready for the pipeline. `clash` names the differing rows that share its key."""

    key: str
    place: Location
    layout: str
    cells: bytes
    fault: str = ""
    clash: str = ""
    #: Why it is withheld whatever its cells say, if it is. See pipeline/privacy/bars.py.
    bar: Finding | None = None

    @property
    def values(self) -> list[str]:
        return self.cells.decode("utf-8", "surrogatepass").split("\0")[:-1]


_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def folded_key(key: str) -> str:
    """Return what is left of a key once retyping may have changed its case, its width and its leading zeros."""
    return _LEADING_ZEROS.sub("", unicodedata.normalize("NFKC", key).casefold())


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


Severity = Literal["violation", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """Something wrong or doubtful. A violation rejects its record; `cause` groups like findings."""

    severity: Severity
    cause: Message
    message: Message
    place: Location = Location()  # noqa: RUF009 (immutable)
    key: str = ""
    element: str = ""
    columns: tuple[str, ...] = ()
    value: str = ""
    #: The SHACL result's path, source shape and constraint component, where a shape made the finding.
    path: str = ""
    shape: str = ""
    component: str = ""
    #: The question that a curator must answer before the row, or one of its fields, can be public.
    question: str = ""

    def as_message(self) -> Message:
        """Return the message after its place and columns."""
        where = [self.place.as_message()]
        if self.columns:
            where.append(Message("core.column", columns=self.columns))
        where = [part for part in where if part]
        return at(Message("core.clauses", parts=where), self.message) if where else self.message

    def __str__(self) -> str:
        return str(self.as_message())

    def as_dict(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "cause": self.cause,
            "file": self.place.file,
            "sheet": self.place.sheet,
            "row": self.place.row or None,
            "key": self.key,
            "element": self.element,
            "column": ", ".join(self.columns),
            "value": self.value,
            "message": str(self),
        }


def pack_findings(findings: Iterable[Finding]) -> str:
    """Findings without their place, which moves when rows are reordered."""
    entries = []
    for finding in findings:
        entry = {name: value for name, value in vars(finding).items() if value and name != "place"}
        entries.append(entry | {"cause": pack(finding.cause), "message": pack(finding.message)})
    return to_json(entries) if entries else ""


def unpack_findings(packed: str, place: Location) -> list[Finding]:
    findings = []
    for entry in json.loads(packed or "[]"):
        entry["cause"], entry["message"] = verbatim(unpack(entry["cause"])), verbatim(unpack(entry["message"]))
        entry["columns"] = tuple(entry.get("columns", ()))
        findings.append(Finding(**entry, place=place))
    return findings


class Progress:
    """Follows an operation. This one shows nothing and asks nobody, so override the methods that you need."""

    def start(self, stage: Message, total: int | None = None) -> None:
        """A new stage begins, with this many steps if that is known."""

    def advance(self, steps: int) -> None:
        """The current stage has gone on."""

    def found(self, finding: Finding) -> None:
        """A finding was made."""

    def note(self, message: Message) -> None:
        """Something was done that the user did not ask for by name."""

    def confirm(self, question: Message, unattended: bool) -> bool:
        """Return whether to go on with what the last notes described.

        `unattended` is the answer if nobody can be asked.
        """
        return unattended

    def confirm_return(self, question: Message) -> bool:
        """Say whether what the last notes named may be public again, as its own new rows allow."""
        return True

    def waiting(self) -> bool:
        """Say whether to go on waiting for another writer to finish. It is called a few times a second until then."""
        return False
