"""Rows that come back from a marked workbook, whose own columns say what its cells could not."""

from __future__ import annotations

import json
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from duizhao.messages import Message
from duizhao.model import Row, to_json, unpack_layout
from duizhao.pipeline.privacy import signs
from duizhao.project.headers import OURS
from duizhao.values.notes import Note, note_of, noted, notes_of
from duizhao.values.text import NOTE_MARK, clean

#: Keeps a row from being loaded for as long as its cell is filled.
HOLD = f"{OURS}待確認 check first"
#: A hidden column, for the notes that the row's cells had in their own file.
NOTES = f"{OURS}notes"
_CARRIED: tuple[Note, ...] = ("language", "authority", "origin", "look", "comment", "header")
#: These speak of the whole row, so they come back even if the cell that had them has been mended.
_OF_THE_ROW: tuple[Note, ...] = ("place", "caption")


def packed_notes(header: Sequence[str], cells: Sequence[str]) -> str:
    """Return what goes under NOTES for these uncleaned cells, or "" if they have nothing to carry."""
    found: dict[str, dict[Note, str]] = {}
    for label, cell in zip(_labels(*header), cells, strict=True):
        notes = {note: note_of(cell, note) for note in _CARRIED} if NOTE_MARK in cell else {}
        if notes and not signs.refusal_in(notes["comment"] or "", "remark"):
            del notes["comment"]
        if any(notes.values()):
            found[_fingerprint(label, cell)] = {note: value for note, value in notes.items() if value}
        for note in _OF_THE_ROW if NOTE_MARK in cell else ():
            if value := note_of(cell, note):
                found.setdefault("row", {})[note] = value
        if NOTE_MARK in cell and "hidden" in notes_of(cell, "look"):
            found.setdefault("row", {})["look"] = "hidden"
    return to_json(found) if found else ""


def restored(rows: Iterator[Row]) -> Iterator[Row]:
    """Yield the rows with the notes of their unchanged cells, and with a fault if they are held."""
    for row in rows:
        yield _restored(row) if _is_returned(row.layout) else row


@lru_cache(maxsize=256)
def _is_returned(layout: str) -> bool:
    return HOLD in layout or NOTES in layout


def _restored(row: Row) -> Row:
    header = [column.name for column in unpack_layout(row.layout)]
    ours = dict(zip(header, map(clean, row.values), strict=True))
    held = Message("intake.held", column=HOLD) if ours.get(HOLD) else ""

    values, carried = list(row.values), _unpacked(ours.get(NOTES, ""))
    labelled = [(position, _fingerprint(label, values[position])) for position, label in enumerate(_labels(*header))]
    for position, name in [*labelled, (0, "row")]:
        notes = carried.get(name, {})
        for note in (*_CARRIED, *_OF_THE_ROW):
            if isinstance(value := notes.get(note), str):
                values[position] = noted(values[position], note, clean(value))
    return row._replace(values=values, fault=row.fault or held)


def _unpacked(text: str) -> dict[str, dict[str, object]]:
    """Nothing, if someone has typed over it."""
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    is_sound = isinstance(found, dict) and all(isinstance(notes, dict) for notes in found.values())
    return found if is_sound else {}


@lru_cache(maxsize=16)
def _labels(*header: str) -> list[str]:
    """Return each column's name and its number among its namesakes, which outlast the insertion of other columns."""
    seen: Counter[str] = Counter()
    labels = []
    for name in header:
        seen[name] += 1
        labels.append(f"{name} {seen[name]}")
    return labels


def _fingerprint(label: str, cell: str) -> str:
    return f"{zlib.crc32(f'{label} {clean(cell)}'.encode()):08x}"
