"""Rows laid out as a table with their faulty cells marked, and long lists cut into pages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from flask import request

from duizhao.model import Finding, Location, Record, Row, unpack_layout
from duizhao.values.notes import note_of
from duizhao.values.text import clean

_SEVERITIES = ("violation", "warning", "info")


@dataclass
class Line:
    place: Location
    #: Column → its text. A column that repeats has a line for each value.
    cells: dict[str, str]
    #: The worst first.
    findings: list[Finding] = field(default_factory=list)

    def findings_in(self, column: str) -> list[Finding]:
        return [finding for finding in self.findings if column in finding.columns and finding.severity != "info"]


@dataclass
class Grid:
    lines: list[Line]

    @property
    def columns(self) -> list[str]:
        names: dict[str, str] = {}
        for line in self.lines:
            names |= line.cells
        return list(names)

    @property
    def mixed(self) -> bool:
        """Whether the rows come from several files or sheets, so that a number alone does not place one."""
        return len({(line.place.file, line.place.sheet) for line in self.lines}) > 1


def line_of(row: Row | Record, findings: Iterable[Finding] = ()) -> Line:
    cells: dict[str, str] = {}
    for column, typed in zip(unpack_layout(row.layout), row.values, strict=False):
        if column.path:
            text = clean(typed) or note_of(typed, "error") or ""
            cells[column.name] = f"{cells.get(column.name, '')}\n{text}".strip()
    return Line(row.place, cells, worst_first(findings))


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))


def grid_of(rows: Sequence[Row | Record]) -> Grid:
    return Grid([line_of(row) for row in rows])


T = TypeVar("T")
_LAST_PAGE = 1_000_000


@dataclass
class Paged(Generic[T]):
    entries: Sequence[T]
    number: int
    #: Whether another page follows.
    more: bool


def page_number() -> int:
    return min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)


def enough_for(size: int) -> int:
    """Return how many entries it takes to fill the page that is asked for, and to know whether another follows."""
    return page_number() * size + 1


def paged(entries: Sequence[T], size: int) -> Paged[T]:
    """Return the page that the request asks for, or the last if the list has since grown shorter."""
    last = max(len(entries) - 1, 0) // size + 1
    number = min(page_number(), last)
    return Paged(entries[(number - 1) * size : number * size], number, number < last)
