"""What a reader knows about a cell besides its text, such as its language or the repository that it came from.

Notes ride behind the text, in the same string, so they are stored with a row, sent to a worker and compared on
a reload with no further work. `text.clean` gives the text alone.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from duizhao.values.text import NOTE_MARK

Note = Literal[
    "error",  # what the cell shows in place of a value, such as #N/A; its text is empty
    "missing",  # the row ended before this cell; its text is empty
    "link",  # the address that the cell links to
    "language",  # the language tag of its text
    "authority",  # the IRI of whom or what its text names
    "media",  # the local pictures that its text names
    "origin",  # the repository that a harvested record came from
    "look",  # how a workbook shows the cell: "struck" through, "concealed", in a "hidden" row or a hidden "column"
    "comment",  # the text of a workbook's comment on the cell
    "place",  # on a row's first cell: a sheet, folder or file around it whose name may restrict access
    "caption",  # on a row's first cell: a line above it, such as the sheet's title, that may restrict access
    "header",  # a comment on the cell's header that may restrict access
    "hidden",  # on a last good version's first cell: the fields that a newer, rejected row hides
]
#: Excel's and LibreOffice's errors, and the hashes of a column that is too narrow.
_ERROR = re.compile(
    r"#(N/A|DIV/0!|NAME\?|GETTING_DATA|(NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR)!)"
    r"|(Err|錯誤|错误): ?[57]\d\d|#{3,}",
    re.IGNORECASE,
)


def noted(cell: str, note: Note, value: str = "") -> str:
    """Return the cell with one more note."""
    return f"{cell}{NOTE_MARK}{note}={value.replace(NOTE_MARK, '')}"


def note_of(cell: str, note: Note) -> str | None:
    """Return the value of a note in an uncleaned cell, or None if it has no such note."""
    _, found, rest = cell.partition(f"{NOTE_MARK}{note}=")
    return rest.partition(NOTE_MARK)[0] if found else None


def notes_of(cell: str, note: Note) -> list[str]:
    """Return the values of a note that a cell may have several times."""
    return [part.removeprefix(f"{note}=") for part in cell.split(NOTE_MARK)[1:] if part.startswith(f"{note}=")]


def text_of(cell: str) -> str:
    """Return the cell as it was typed, without its notes."""
    return cell.partition(NOTE_MARK)[0]


def error_in(cell: str) -> str | None:
    """Return the spreadsheet error that an uncleaned cell shows, whether a reader noted it or it was saved as text."""
    if "#" not in cell and ":" not in cell and NOTE_MARK not in cell:  # most cells, so it is worth being quick
        return None
    text = text_of(cell).strip()
    return text if _ERROR.fullmatch(text) else note_of(cell, "error")


class Origin(NamedTuple):
    """The parts of an OAI-PMH `originDescription`."""

    base_url: str
    identifier: str
    datestamp: str
    namespace: str
    harvest_date: str
    #: Where that repository had it from, if it says.
    earlier: Origin | None = None
    #: Whether the harvester changed it. We do: a record is mapped before it is served.
    altered: bool = True

    def as_note(self) -> str:
        return json.dumps(self, separators=(",", ":"))


def origin_of(values: Iterable[str]) -> Origin | None:
    """Return the origin in a row's uncleaned values."""
    for value in values:
        if note := note_of(value, "origin"):
            return _from_list(json.loads(note))
    return None


def _from_list(parts: list[Any]) -> Origin:
    origin = Origin(*parts)
    return origin._replace(earlier=_from_list(list(origin.earlier))) if origin.earlier else origin
