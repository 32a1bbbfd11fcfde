"""The curator's own rows as a workbook, with the bad cells marked and explained, to be fixed and loaded again."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from duizhao.formats import excel
from duizhao.formats.source_table import SourceTable, TableRow
from duizhao.messages import Message, worded
from duizhao.model import Column, Finding, Record, pack_cells, pack_layout
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.workbook_roundtrip import HOLD, NOTES
from duizhao.project import Project
from duizhao.project.headers import OURS
from duizhao.readers.source import several
from duizhao.values.text import NOTE_MARK

_GRAVEST_FIRST = ("violation", "warning", "info")
#: A column's place → the severity that colours its cell, and the comment on it.
_Marks = dict[int, tuple[str, str]]


class JudgedRows(NamedTuple):
    """One project's rows, each with its findings, and the findings about whole files."""

    project: Project
    rows: Sequence[tuple[Record, Sequence[Finding]]]
    notices: Sequence[Finding] = ()


def workbook(projects: Iterable[JudgedRows], language: str) -> bytes:
    """Return a sheet for each project. It holds private fields and withheld records too."""
    with closing(excel.Workbook()) as book:
        for judged in projects:
            _Marking(judged, language).write(book)
        return book.finish()


class _Marking:
    def __init__(self, judged: JudgedRows, language: str) -> None:
        self._project, self._rows, self._notices = judged
        self._language = language
        self._table = SourceTable(self._project, [record for record, _ in self._rows])
        self._holds = [self._why_held(record) for record, _ in self._rows]

        #: The columns that we add, with their widths. One of width 0 is hidden.
        self._result = OURS + self._say(Message("reports.fate-column"))
        self._explanation = OURS + self._say(Message("reports.findings-column"))
        self._added = {self._result: 18, self._explanation: 100}
        if any(self._holds):
            self._added[HOLD] = 60
        if any(row.notes for record, _ in self._rows if _is_noted(record) for row in self._table.rows(record)):
            self._added[NOTES] = 0

    def write(self, book: excel.Workbook) -> None:
        sheets = _add_sheets(book, self._project, [*self._widths(), *self._added.values()])
        for sheet in sheets:
            sheet.add_row([*self._table.header, *self._added], self._header_marks())

        notices = defaultdict(list)
        for notice in self._notices:
            notices[notice.place].append(notice)
        for (record, findings), hold in zip(self._rows, self._holds, strict=True):
            self._write_record(sheets[0], record, [*findings, *notices.get(record.place, ())], hold)

    def _write_record(self, sheet: excel.Sheet, record: Record, findings: list[Finding], hold: str) -> None:
        """Each of its rows has its result, so that a filter keeps them together. The first has the findings."""
        result = self._say(Message(f"reports.row-{_gravest(findings)}")) if findings else ""
        for row in self._table.rows(record):
            marks = self._marks(findings, row)
            if findings:
                marks[len(row.cells)] = _gravest(findings), ""

            explanation = "\n".join(self._say(_without_place(finding)) for finding in findings)
            ours = {self._result: result, self._explanation: explanation, HOLD: self._say(hold), NOTES: row.notes}
            sheet.add_row([*row.cells, *(ours[name] for name in self._added)], marks)
            findings = []

    def _marks(self, findings: list[Finding], row: TableRow) -> _Marks:
        by_place = defaultdict(list)
        for finding in findings:
            places = [place for column in finding.columns for place in row.places.get(column, ())]
            # Of repeated columns, the ones that hold the value.
            holding = [place for place in places if finding.value and finding.value in row.cells[place]]
            for place in holding or places:
                by_place[place].append(finding)
        return {place: self._mark(found) for place, found in by_place.items()}

    def _header_marks(self) -> _Marks:
        marks = {}
        for place, name in enumerate(self._table.header):
            if found := [notice for notice in self._notices if name in notice.columns and not notice.key]:
                marks[place] = self._mark(found)
        return marks

    def _mark(self, findings: list[Finding]) -> tuple[str, str]:
        """Return a cell's colour and its comment, which is signed so that a load does not take it for a curator's."""
        texts = dict.fromkeys(self._say(finding.message) for finding in findings)
        return _gravest(findings), OURS + "\n".join(texts)

    def _why_held(self, record: Record) -> str:
        """A row that looks whole in a workbook, but is not, must not load until someone has looked at it."""
        cells = Cells(self._project, record)
        screening = privacy.screen(self._project, record, cells)
        if record.fault or screening.fault:
            return Message("reports.hold-shifted", place=record.place)
        if self._would_open(record, cells, screening):
            return Message("reports.hold-undecided", place=record.place)
        notes = [row.notes for row in self._table.rows(record)] if cells.noted else []
        if not all(map(excel.fits, [*cells.typed, *notes])):
            return Message("reports.hold-cut", limit=excel.LONGEST_CELL, place=record.place)
        return ""

    def _would_open(self, record: Record, cells: Cells, screening: privacy.Screening) -> bool:
        """Return whether the table's row hides less than the record does, as when a doubt has become an empty cell."""
        hidden = {field for field in screening.hidden if cells.filled(field)}
        if not (screening.withheld or hidden):
            return False

        layout = pack_layout(Column((name,) if name else ()) for name in self._table.header)
        for row in self._table.rows(record):
            flat = record._replace(layout=layout, cells=pack_cells(row.cells))
            again = privacy.screen(self._project, flat, Cells(self._project, flat))
            if again.withheld or (not screening.withheld and hidden.issubset(again.hidden)):
                return False
        return True

    def _widths(self) -> list[int]:
        """Wide enough for most of the first rows. A Han character takes about two widths."""
        sample = [row.cells for record, _ in islice(self._rows, 50) for row in self._table.rows(record)]
        columns = zip(self._table.header, *sample, strict=True)
        longest = [max(len(text.encode("utf-8", "replace")) for text in texts) for texts in columns]
        return [min(40, max(8, size * 3 // 4 + 4)) for size in longest]

    def _say(self, message: str) -> str:
        return worded(message, self._language)


def _is_noted(record: Record) -> bool:
    return NOTE_MARK.encode() in record.cells


def _gravest(findings: list[Finding]) -> str:
    severities = {finding.severity for finding in findings}
    return next(severity for severity in _GRAVEST_FIRST if severity in severities)


def _without_place(finding: Finding) -> str:
    if not finding.columns:
        return finding.message
    return Message("core.at", place=Message("core.column", columns=finding.columns), problem=finding.message)


def _add_sheets(book: excel.Workbook, project: Project, widths: list[int]) -> list[excel.Sheet]:
    """Add the sheets that the project's [source] asks for. One that it asks for by number comes after enough others."""
    wanted = [name for name in several(project.definition.source.sheet) if name != "*"] or [project.name]
    numbers = [int(name) for name in wanted if name.isdecimal() and int(name) <= 255]
    names = dict.fromkeys([*map(str, range(1, max(numbers, default=0) + 1)), *wanted])

    sheets = {name: book.add_sheet(name, widths, _header_row(project)) for name in names}
    return [sheets[name] for name in wanted]


def _header_row(project: Project) -> int:
    """Return the header's row, from 0. It is the last of the rows that the project's [source] names."""
    last = re.search(r"[1-9]\d?$", project.definition.source.header)
    return int(last[0]) - 1 if last else 0
