"""Choosing the key, and noticing records that take several rows or belong to another."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import groupby

from duizhao.draft.guess.headers import Rank, Tier
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.sample.profile import ColumnProfile, SampleRow
from duizhao.values.photos import is_address

_LONGEST_KEY = 200
#: From this grade on, a column is the key only for want of anything better.
_POOR = 7
_CODE = re.compile(r"\S*\d\S*")


def choose_key(sketch: Sketch) -> list[ColumnProfile]:
    """Return the column that best identifies a record, by its name and by how far its values differ.

    Or several together.
    """
    candidates = [column for column in sketch.public if _could_be_key(column) and not _holds_people(sketch, column)]
    ranks = sketch.ranked("identifier", candidates)
    grades = {column: grade for column in candidates if (grade := _grade(sketch, column, ranks.get(column)))}
    if min(grades.values(), default=_POOR) >= _POOR and (parts := _parts_of_key(sketch, candidates)):
        return parts

    parent = parent_column(sketch)

    def merit(column: ColumnProfile) -> tuple[bool, int, bool, Rank, int]:
        is_referred_to = parent is not None and _refers_to(parent, column)
        rank = ranks.get(column, Rank(Tier.WORD, 99))
        is_suspect = not rank.is_name and (bool(sketch.headings(column)) or _counts_rows(column))
        return not is_referred_to, grades[column], is_suspect, rank, len(column.path)

    return sorted(grades, key=merit)[:1]


def _parts_of_key(sketch: Sketch, candidates: list[ColumnProfile]) -> list[ColumnProfile]:
    """Adjacent numbers that every row has, and that together tell the sample's rows apart."""
    numbers = {column for column in sketch.ranked("key-part", candidates) if sketch.fill(column) == 1}
    rows = sketch.profile.records.sample
    for are_numbers, run in groupby(sketch.profile.records.columns, numbers.__contains__):
        parts = list(run)
        if are_numbers and len({tuple(row[part][0] for part in parts) for row in rows}) == len(rows):
            return parts
    return []


def _counts_rows(column: ColumnProfile) -> bool:
    return all(value == str(number) for number, value in enumerate(column.values, 1))


def _could_be_key(column: ColumnProfile) -> bool:
    is_single = column.values.total() == len(column.rows)
    return not column.table and is_single and max(map(len, column.values), default=999) <= _LONGEST_KEY


def _holds_people(sketch: Sketch, column: ColumnProfile) -> bool:
    """Tell by its header whether a column holds people's names. A number such as `owner id` is no name."""
    if column.share(_CODE.fullmatch) > 0.5:
        return False
    is_named_so = any(sketch.ranked(entry, [column]) for entry in ("people", "creator", "contributor"))
    return is_named_so or column.path[-1].endswith(("人", "者", "員", "师", "師"))


def _grade(sketch: Sketch, column: ColumnProfile, rank: Rank | None) -> int | None:
    """1 is the best kind of key, and None is no key at all.

    A few repeats in an accession number are slips to be fixed. A row number is unique, but changes with sorting.
    """
    distinct = len(column.values) / sketch.profile.rows
    if rank and rank.is_name:
        if distinct == 1:
            return 1
        if distinct >= 0.9 or spread_columns(sketch, column):
            return 2
    if distinct == 1 and rank:
        return 3
    if rank and distinct >= 0.9:
        return 4
    is_date = any(sketch.ranked(entry, [column]) for entry in ("date", "start", "end"))
    if distinct == 1 and column.share(_CODE.fullmatch) == 1 and not is_date:
        return 6 if column.share(is_address) else 5
    if rank and distinct >= 0.5:
        return 7
    return 8 if distinct == 1 else None


def parent_column(sketch: Sketch) -> ColumnProfile | None:
    return next((column for column in sketch.ranked("parent") if column.values and not column.table), None)


def _refers_to(parent: ColumnProfile, key: ColumnProfile) -> bool:
    return parent is not key and parent.share(key.values.__contains__) > 0.5


def notice_parent(sketch: Sketch, key: ColumnProfile) -> None:
    parent = parent_column(sketch)
    if parent and _refers_to(parent, key):
        sketch.plan.settings.setdefault("parent", sketch.planned[parent].term)


def spread_columns(sketch: Sketch, key: ColumnProfile) -> list[ColumnProfile]:
    """Return the columns for whose several values the table gives a record several rows. It is empty if it does not.

    Rows that merely share a key by mistake differ in their title or date, or are rare.
    """
    titles = list(sketch.ranked("title"))[:1]
    records = _rows_by_key(sketch.profile.records.sample, key, titles)
    long_records = [rows for rows in records if len(rows) > 1]
    if not titles or not long_records or key.column.steps:  # XML and JSON repeat an element instead
        return []

    single = {*titles, *list(sketch.ranked("date"))[:1]}
    differing = [_differing(rows) for rows in long_records]
    sound = [columns for columns in differing if columns and single.isdisjoint(columns)]
    clashing = [columns for columns in differing if not single.isdisjoint(columns)]
    if len(sound) < max(0.05 * len(records), 9 * len(clashing)):
        return []

    spread = set[ColumnProfile]().union(*sound)
    return [column for column in sketch.profile.records.columns if column in spread]


def _rows_by_key(sample: list[SampleRow], key: ColumnProfile, titles: list[ColumnProfile]) -> list[list[SampleRow]]:
    """A row with neither key nor title goes on from the row above."""
    records: dict[str, list[SampleRow]] = defaultdict(list)
    last = ""
    for row in sample:
        if key in row:
            last = row[key][0]
        elif any(title in row for title in titles):
            last = ""
        if last:
            records[last].append(row)
    return list(records.values())


def _differing(rows: list[SampleRow]) -> set[ColumnProfile]:
    """Return the columns in which a later row says something that the first does not."""
    first, *later = rows
    return {column for row in later for column, values in row.items() if values != first.get(column)}
