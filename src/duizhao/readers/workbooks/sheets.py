"""What every kind of workbook is read into. Only filled rows are kept, so a far-off cell costs little."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from duizhao.readers.source import MAX_COLUMNS, MAX_GRID, noted

#: A row's number from 1, and its cells.
Line = tuple[int, list[str]]
#: Stands for the error of a formula whose result the file does not hold.
NO_RESULT = "=?"
_WEB_LINK = re.compile(r"\s*https?://", re.IGNORECASE)
_LINK_FORMULA = re.compile(r'(?:of:)?=?\s*HYPERLINK\(\s*"([^"]*)"\s*(?:[,;]\s*"([^"]*)"\s*\))?', re.IGNORECASE)


class Block(NamedTuple):
    """A range of cells, counted from 0, with both ends in it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    rows: dict[int, list[str]] = field(default_factory=dict)
    merged: list[Block] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: Whether a filter is on, which hides rows for a moment's convenience and not for their content.
    filtered: bool = False
    #: The names of the cells that show an error.
    errors: list[str] = field(default_factory=list)
    #: The first cell that is past the limits. It matters only if this sheet is read.
    overflow: str = ""
    width: int = 0
    #: Whether a row can be short of cells, as in a web page. In a true workbook every row has them all.
    ragged: bool = False

    def put(self, row: int, column: int, text: str) -> None:
        if self.overflow or not self._fits(row, column):
            return
        cells = self.rows.setdefault(row, [])
        if column >= len(cells):
            cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    def put_row(self, row: int, cells: list[str]) -> None:
        """Add a whole row at once, which is quicker. Its last cell is not empty."""
        if cells and not self.overflow and self._fits(row, len(cells) - 1):
            self.rows[row] = cells

    def _fits(self, row: int, column: int) -> bool:
        width = max(self.width, column + 1)
        if width > MAX_COLUMNS or width * len(self.rows) > MAX_GRID:
            self.overflow = cell_name(row, column)
        else:
            self.width = width
        return not self.overflow

    def error(self, row: int, column: int, text: str) -> str:
        """Return the cell that stands for an error such as #N/A."""
        self.errors.append(cell_name(row, column))
        return noted("", "error", text or NO_RESULT)

    def hide_columns(self, first: int, count: int) -> None:
        self.hidden_columns.update(range(first, min(first + count, MAX_COLUMNS)))

    def link(self, block: Block, target: str) -> None:
        for row in self._filled_rows(block):
            cells = self.rows[row]
            for column in range(block.left, min(block.right + 1, len(cells))):
                cells[column] = linked(cells[column], target) if cells[column] else ""

    def comment(self, row: int, column: int, text: str) -> None:
        """Note a comment on its cell, if its row holds anything."""
        if text.startswith("duizhao: "):  # a marked workbook's own comment, which says nothing new
            return
        if (cells := self.rows.get(row)) and text.strip():
            self.put(row, column, noted(cells[column] if column < len(cells) else "", "comment", text[:1000]))

    def _filled_rows(self, block: Block) -> list[int]:
        if block.bottom - block.top > len(self.rows):
            return [row for row in self.rows if block.top <= row <= block.bottom]
        return [row for row in range(block.top, block.bottom + 1) if row in self.rows]

    def spread_merged(self) -> None:
        """Show a cell that is merged downwards in each of its rows that holds anything else."""
        for block in self.merged:
            first = self.rows.get(block.top, [])
            if block.left < len(first) and first[block.left]:
                for row in self._filled_rows(block):
                    self.put(row, block.left, first[block.left])

    def lines(self) -> Iterator[Line]:
        for row in sorted(self.rows):
            cells = self.rows[row]
            yield row + 1, cells if self.ragged else cells + [""] * (self.width - len(cells))


class Book:
    """A workbook whose sheets are all in memory."""

    def __init__(self) -> None:
        #: Each sheet's name → whether it is visible.
        self.visible: dict[str, bool] = {}
        self._sheets: dict[str, Sheet] = {}

    def add(self, name: str, sheet: Sheet, visible: bool = True) -> None:
        self.visible[name], self._sheets[name] = visible, sheet

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        """If only so many `rows` are needed, a sheet that is read on demand may have no more."""
        return self._sheets[name]

    def close(self) -> None:
        """Nothing is open, unless sheets are read on demand."""


def look_of(struck: bool, format_code: str) -> str:
    """Return how a style marks its cells, if it does. A format with only empty sections, such as ;;;, shows nothing."""
    return "struck" if struck else "concealed" if re.fullmatch(r'(?:"")?(?:;(?:"")?){2,3}', format_code) else ""


def with_look(text: str, look: str) -> str:
    return noted(text, "look", look) if look and text else text


def linked(text: str, target: str) -> str:
    """Return a cell with the web address that it links to.

    A link to another cell or a local file is no use to a reader.
    """
    return noted(text, "link", target.strip()) if _WEB_LINK.match(target) else text


def with_formula_link(text: str, formula: str) -> str:
    """Return a cell whose formula may be HYPERLINK("address", "text").

    That text stands in for a result that was not saved.
    """
    match = _LINK_FORMULA.match(formula)
    return linked(text or match[2] or match[1], match[1]) if match else text


def cell_name(row: int, column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
