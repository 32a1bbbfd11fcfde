"""What becomes of rows that share a key."""

from __future__ import annotations

from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.model import Finding, Location, Record
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake import multi_row
from duizhao.project import Project
from duizhao.values.text import visible

_MOST_NAMED = 5


class Settlement(NamedTuple):
    #: Each row's number → the record that it has become, or None if another stands for it.
    records: dict[int, Record | None]
    #: A warning for each row that only repeats another.
    repeats: list[Finding]


def settle(project: Project, rows: dict[int, Record]) -> Settlement:
    """Rows of one record are merged, where the project allows. Exact repeats go. Any others clash."""
    records: dict[int, Record | None] = dict.fromkeys(rows)
    if project.definition.spread and not _are_alike(project, rows):
        rows = _merged(project, rows)

    if not _are_alike(project, rows):
        for number, record in rows.items():
            records[number] = record._replace(clash=_clash(number, rows))
        return Settlement(records, [])

    (number, first), *others = rows.items()
    records[number] = first
    return Settlement(records, [_repeat(first, other) for _, other in others])


def _merged(project: Project, rows: dict[int, Record]) -> dict[int, Record]:
    """Only rows of the same sheet are one record. Another file's are another version of it."""
    by_sheet: dict[tuple[str, str], dict[int, Record]] = defaultdict(dict)
    for number, record in rows.items():
        by_sheet[record.place.file, record.place.sheet][number] = record

    merged = {}
    for some in by_sheet.values():
        if len(some) > 1 and multi_row.agree(project, list(some.values())):
            merged[min(some)] = multi_row.as_one(list(some.values()))
        else:
            merged |= some
    return merged


def _are_alike(project: Project, rows: dict[int, Record]) -> bool:
    first, *others = rows.values()
    content = _content(project, first)
    return all(_content(project, other) == content for other in others)


def _content(project: Project, record: Record) -> object:
    """Return what a row says, whatever its file's format and column order."""
    cells = Cells(project, record)
    known = {}
    for field in project.fields:
        texts = list(map(visible, cells.of(field))) if field in project.definition.key else cells.of(field)
        known[field] = [part for text in texts for part in field.split.split(text)] if field.split else texts

    unknown = set(cells.binding.unknown)
    named = zip(cells.binding.columns, cells.values, strict=False)
    return known, sorted((column.name, text) for column, text in named if text and column in unknown), record.fault


def _repeat(first: Record, other: Record) -> Finding:
    message = Message("intake.repeats", first=_short(first.place, other.place), key=other.key)
    return Finding("warning", Message("intake.repeats-cause"), message, other.place, other.key)


def _clash(number: int, rows: dict[int, Record]) -> Message:
    record = rows[number]
    rivals = islice((rival for other, rival in rows.items() if other != number), _MOST_NAMED)
    places = [_short(rival.place, record.place) for rival in rivals]

    unnamed = len(rows) - 1 - len(places)
    more = Message("intake.and-more", count=unnamed) if unnamed else ""
    return Message("intake.clash", key=record.key, places=places, more=more)


def _short(place: Location, seen_from: Location) -> Location:
    same = (place.file, place.sheet) == (seen_from.file, seen_from.sheet)
    return place._replace(file="", sheet="") if same else place
