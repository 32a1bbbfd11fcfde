"""CSV and workbooks that Excel opens properly. In both, text stays text."""

from __future__ import annotations

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.values.text import FORBIDDEN

#: Excel's own limits.
LONGEST_CELL, _MOST_ROWS, _MOST_COLUMNS = 32_767, 1_048_576, 16_384
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_STYLES: dict[str, dict[str, object]] = {
    "": {},
    "header": {"bold": True, "bg_color": "#E7E6E6", "bottom": 1},
    "violation": {"bg_color": "#FFC7CE", "border": 1, "border_color": "#9C0006"},
    "warning": {"bg_color": "#FFEB9C", "border": 1, "border_color": "#9C6500"},
    "info": {"bg_color": "#DDEBF7"},
}


def table(rows: Iterable[Iterable[object]]) -> bytes:
    return b"".join(lines(rows))


def lines(rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    """CSV in UTF-8, with a byte-order mark. A cell that would run as a formula gets a leading apostrophe."""
    return chain(["\ufeff".encode()], map(_line, rows))


def _line(row: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(_harmless("" if cell is None else str(cell)) for cell in row)
    return text.getvalue().encode()


def _harmless(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def fits(text: str) -> bool:
    """Return whether a workbook's cell can hold a text. Excel counts a rare Han character twice."""
    return len(text) <= LONGEST_CELL // 2 or len(text.encode("utf-16-le", "surrogatepass")) <= 2 * LONGEST_CELL


class Workbook:
    """An .xlsx file, written row by row in little memory. Close it when done."""

    def __init__(self) -> None:
        import xlsxwriter

        self._data, self._folder = io.BytesIO(), tempfile.TemporaryDirectory(prefix="duizhao-")
        self._book = xlsxwriter.Workbook(
            self._data, {"constant_memory": True, "tmpdir": self._folder.name, "use_zip64": True}
        )
        # As Text, so that Excel does not turn what is typed next into a date or a rounded number.
        self._styles = {
            name: self._book.add_format({"num_format": "@", "valign": "top", **style})
            for name, style in _STYLES.items()
        }
        self._sheets: list[Sheet] = []

    def add_sheet(self, name: str, widths: list[int], header_row: int = 0) -> Sheet:
        """`widths` are in characters, and 0 hides. The first row written is the header, at `header_row` from 0."""
        if len(widths) > _MOST_COLUMNS:
            raise DuizhaoError(Message("reports.too-wide", limit=_MOST_COLUMNS))

        taken = {sheet.name.lower() for sheet in self._book.worksheets()}
        name = re.sub(r"[\[\]:*?/\\']", "_", name)[:31]
        worksheet = self._book.add_worksheet(None if name.lower() in taken else name)
        self._sheets.append(Sheet(worksheet, self._styles, widths, header_row))
        return self._sheets[-1]

    def finish(self) -> bytes:
        for sheet in self._sheets:
            sheet.add_filter()
        self._book.close()
        return self._data.getvalue()

    def close(self) -> None:
        for worksheet in self._book.worksheets():
            worksheet.row_data_fh.close()
        self._folder.cleanup()


class Sheet:
    def __init__(self, worksheet: Any, styles: dict[str, Any], widths: list[int], header_row: int) -> None:
        self._sheet, self._styles, self._width = worksheet, styles, len(widths)
        self._header_row = self._row = header_row

        worksheet.freeze_panes(header_row + 1, 0)
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width or None, styles[""], {"hidden": not width})

    def add_row(self, cells: list[str], marks: dict[int, tuple[str, str]] | None = None) -> None:
        """`marks` gives some cells, by column, a severity to colour them by and a comment."""
        if self._row == _MOST_ROWS:
            raise DuizhaoError(Message("reports.too-long", limit=_MOST_ROWS))

        plain = "header" if self._row == self._header_row else ""
        for column, text in enumerate(cells):
            style, comment = (marks or {}).get(column, (plain, ""))
            if text or style:
                self._write(column, FORBIDDEN.sub("", text), self._styles[style])
            if comment:
                options = {"author": "duizhao", "width": 360, "height": 140, "font_size": 10}
                self._sheet.write_comment(self._row, column, FORBIDDEN.sub("", comment)[:2000], options)
        self._row += 1

    def _write(self, column: int, text: str, style: Any) -> None:
        if not fits(text):
            text = text[: LONGEST_CELL // 2 - 1] + "…"

        if not text:
            self._sheet.write_blank(self._row, column, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
            self._sheet.write_rich_string(self._row, column, text[0], text[1], text[2:], style)
        else:
            self._sheet.write_string(self._row, column, text, style)

    def add_filter(self) -> None:
        if self._width and self._row > self._header_row:
            self._sheet.autofilter(self._header_row, 0, self._row - 1, self._width - 1)
