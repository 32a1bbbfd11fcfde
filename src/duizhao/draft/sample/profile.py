"""A profile describes what each column of a sample holds.

`<note type="internal">` and `<date type="acquired">` become columns of their own, named by a selector.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from duizhao.draft.fields import as_list
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.words import words
from duizhao.model import Column, Finding, Record, Row, unpack_layout
from duizhao.project.headers import is_ours, normal
from duizhao.readers import ReadOptions
from duizhao.values.notes import note_of
from duizhao.values.personal import kind_of_header
from duizhao.values.text import clean, has_word, spaced

_LONGEST_MARK = 30


def qualified_columns(layout: str, values: list[str]) -> tuple[Column, ...]:
    """Return a row's columns, with a test on each element that is so marked."""
    columns = unpack_layout(layout)
    for position in _mark_positions(layout):
        mark = clean(values[position])
        if _sets_apart(mark):
            columns = _with_test(columns, position, mark)
    return columns


@lru_cache(maxsize=256)
def _mark_positions(layout: str) -> list[int]:
    """Return where an element within the record says what kind it is. The innermost come first."""
    names = words("mark").names
    columns = unpack_layout(layout)
    found = [i for i, column in enumerate(columns) if len(column.steps) > 1 and column.path[-1].lstrip("@") in names]
    return sorted(found, key=lambda position: -len(columns[position].path))


@lru_cache(maxsize=1024)
def _sets_apart(mark: str) -> bool:
    if len(mark) > _LONGEST_MARK or not mark.replace("-", "").replace("_", "").replace(" ", "").isalnum():
        return False
    return bool(kind_of_header([mark])) or has_word(spaced(mark), words("mark").words)


def _with_test(columns: tuple[Column, ...], position: int, mark: str) -> tuple[Column, ...]:
    *above, element, name = columns[position].path
    depth = len(above) + 1
    marked = Column((*above, element), columns[position].steps[:depth])
    if "[" in element:
        return columns

    changed = list(columns)
    for i, column in enumerate(columns):
        if i != position and (column.path[:depth], column.steps[:depth]) == marked:
            changed[i] = Column((*above, f'{element}[{name}="{mark}"]', *column.path[depth:]), column.steps)
    return tuple(changed)


#: What database exports write for "no value".
NULLS = ("NULL", "null", "\\N", "#N/A", "NaN", "[]")
_COUNTED = 20_000  # rows; later ones are read only for columns not seen before
_KEPT = 2_000  # rows that are kept whole
_TRIED = 500  # rows that are kept to be run through the rules
_FEW = 30  # different values
_JUDGED = 500  # of a column's different values, when a share of them is wanted


@dataclass(eq=False)
class ColumnProfile:
    #: As it was first seen.
    column: Column
    #: The joined table that it belongs to, if it is not the records' own.
    table: str = ""
    values: Counter[str] = field(default_factory=Counter)
    #: The counted rows in which it has a value.
    rows: set[int] = field(default_factory=set)
    nulls: set[str] = field(default_factory=set)
    #: Whether a workbook hides it.
    hidden: bool = False
    #: Whether it is part of something that a record has several of, such as one of its makers.
    in_list: bool = False
    #: The addresses that its cells link to.
    links: set[str] = field(default_factory=set)
    #: What a second header row calls it, such as `dcterms:title`.
    term: str = ""

    @property
    def path(self) -> tuple[str, ...]:
        return self.column.path

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def is_few_valued(self) -> bool:
        """Whether it holds a few short values again and again, as a list of choices does."""
        return 0 < len(self.values) <= min(_FEW, self.values.total() / 2) and max(map(len, self.values)) <= 40

    def share(self, test: Callable[[str], object]) -> float:
        """Return the part of its filled cells that pass a test, estimated from values spread over the table."""
        judged = list(self.values.items())[:: len(self.values) // _JUDGED + 1]
        return sum(count for value, count in judged if test(value)) / (sum(count for _, count in judged) or 1)

    def add(self, row: int, cell: str) -> str:
        """Count a cell. Returns its value."""
        value = clean(cell)
        if value in NULLS:
            self.nulls.add(value)
            return ""
        if value:
            self.values[value] += 1
            self.rows.add(row)
        if link := note_of(cell, "link"):
            self.links.add(link)
        return value


#: One row's filled cells.
SampleRow = dict[ColumnProfile, list[str]]


class Table:
    """The rows of one or more files that hold the same kind of thing."""

    def __init__(self, name: str = "") -> None:
        self.name, self.rows = name, 0
        self.sample: list[SampleRow] = []
        #: The sample's first rows as they were read, for a trial of the rules.
        self.first_rows: list[Row] = []
        self._by_name: dict[str, ColumnProfile] = {}
        self._by_path: dict[tuple[str, ...], ColumnProfile] = {}

    @property
    def columns(self) -> list[ColumnProfile]:
        return list(self._by_name.values())

    def named(self, name: str) -> ColumnProfile | None:
        return self._by_name.get(normal(name))

    def profile_of(self, column: Column) -> ColumnProfile:
        """Headers that differ only in case, spacing or punctuation are one column, as they will be one field."""
        if column.path not in self._by_path:
            self._by_path[column.path] = self._by_name.setdefault(normal(column.name), ColumnProfile(column))
        return self._by_path[column.path]

    def add(self, row: Row | Record) -> None:
        counted = self.rows < _COUNTED and not row.fault
        self.rows += counted

        filled: SampleRow = {}
        values = row.values
        for column, cell in zip(qualified_columns(row.layout, values), values, strict=False):
            if not column.path or is_ours(column):
                continue
            profile = self.profile_of(column)
            profile.in_list |= max(column.steps[:-1], default=1) > 1
            if counted and (value := profile.add(self.rows, cell)):
                filled.setdefault(profile, []).append(value)

        if counted and len(self.sample) < _KEPT:
            self.sample.append(filled)
        if counted and len(self.first_rows) < _TRIED:
            self.first_rows.append(Row(row.place, row.layout, values))

    def absorb(self, other: Table) -> None:
        """Take another table's rows after these."""
        for theirs in other.columns:
            ours = self.profile_of(theirs.column)
            ours.values += theirs.values
            ours.rows |= {self.rows + row for row in theirs.rows}
            ours.nulls |= theirs.nulls
            ours.links |= theirs.links
            ours.hidden |= theirs.hidden
            ours.term = ours.term or theirs.term
            ours.in_list |= theirs.in_list

        for row in other.sample[: _KEPT - len(self.sample)]:
            self.sample.append({self.profile_of(theirs.column): values for theirs, values in row.items()})
        self.first_rows += other.first_rows[: _TRIED - len(self.first_rows)]
        self.rows += other.rows


@dataclass
class Join:
    """A second table, whose `id` column holds what the records' `on` column refers to."""

    table: Table
    id: ColumnProfile
    on: ColumnProfile
    #: What its rows are, such as `maker`. Empty if they only say more about the records.
    about: str = ""


@dataclass(eq=False)
class Profile:
    """All that was learnt from the sample files."""

    records: Table
    joins: list[Join] = field(default_factory=list)
    #: The first file, to name in messages.
    file: str = ""
    #: The reading options that were given, and those that were found out.
    given: dict[str, str | list[str]] = field(default_factory=dict)
    detected: dict[str, str] = field(default_factory=dict)
    standard: str = ""
    warnings: list[Finding] = field(default_factory=list)
    #: The files, if they can be read again as a load would read them, and the options that they were read with.
    paths: list[Path] = field(default_factory=list)
    options: ReadOptions = field(default_factory=ReadOptions)

    @property
    def rows(self) -> int:
        return self.records.rows

    @property
    def columns(self) -> list[ColumnProfile]:
        return self.records.columns + [column for join in self.joins for column in join.table.columns]

    def planned(self, plan: Plan) -> dict[ColumnProfile, ColumnPlan]:
        """Return each column of the sample that a plan names → its entry there."""
        return {found: column for column in plan.columns if (found := self.find(column))}

    def find(self, planned: ColumnPlan) -> ColumnProfile | None:
        """Return what the sample holds in a column of a plan."""
        joined = {join.table.name: join.table for join in self.joins}
        table = joined.get(planned.options["table"]) if "table" in planned.options else self.records
        if table is None or "from" in planned.options:
            return None

        names = (planned.name, *as_list(planned.options.get("aliases")))
        return next(filter(None, map(table.named, names)), None)


def profile_rows(rows: Iterable[Row | Record]) -> Profile:
    """Make the profile of rows that come from no file, such as those that a site has stored."""
    table = Table()
    for row in rows:
        table.add(row)
    return Profile(table)
