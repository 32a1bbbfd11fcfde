"""Photos' file names in a cell, and the note that says what each of them was matched with."""

from __future__ import annotations

import json
from typing import Literal, NamedTuple

from duizhao.values.notes import note_of, noted
from duizhao.values.text import NOTE_MARK

EXTENSIONS = (".jpg", ".jpeg", ".jpe", ".png", ".tif", ".tiff", ".gif", ".bmp", ".webp", ".jp2")

#: In the packed cells of any row that has matches.
NOTED = f"{NOTE_MARK}media=".encode()

Problem = Literal["", "missing", "doubtful", "damaged", "large"]


class Match(NamedTuple):
    """What became of one file name. With both a picture and a problem, the picture is from an earlier load."""

    name: str
    picture: str = ""
    problem: Problem = ""
    #: The files that the problem is about.
    files: tuple[str, ...] = ()


def is_address(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def looks_like_photo(text: str) -> bool:
    """Whether a cell ends with a photo's file name, and is not a web address."""
    return text.lower().endswith(EXTENSIONS) and not is_address(text)


def matches_in(cell: str) -> list[Match]:
    """The matches that are noted on an uncleaned cell."""
    entries = json.loads(note_of(cell, "media") or "[]")
    return [Match(name, picture, problem, tuple(files)) for name, picture, problem, files in entries]


def with_matches(cell: str, matches: list[Match]) -> str:
    """The cell with these matches in place of any that it had."""
    text, *notes = cell.split(NOTE_MARK)
    cell = NOTE_MARK.join([text, *(note for note in notes if not note.startswith("media="))])
    if not matches:
        return cell
    return noted(cell, "media", json.dumps(matches, ensure_ascii=False, separators=(",", ":")))
