"""OpenDocument spreadsheets, which keep each cell's text beside its value."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO

from lxml import etree

from duizhao.readers.source import MAX_COLUMNS
from duizhao.readers.trees.xml_stream import Element, discard, local
from duizhao.readers.workbooks.number_formats import shown, shown_moment
from duizhao.readers.workbooks.sheets import Block, Book, Sheet, linked, look_of, with_formula_link, with_look

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_HREF = "{http://www.w3.org/1999/xlink}href"
_DATE_PARTS = {"year": "y", "month": "m", "day": "d", "hours": " h"}
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_LONGEST_GAP = 1000  # spaces
_LAST_ROW = 1 << 24  # past any spreadsheet program's


def open_book(content: IO[bytes]) -> Book:
    return _Reader().read(content)


class _Reader:
    def __init__(self) -> None:
        self._book = Book()
        #: A date style, or a cell style that uses it → the parts that it shows, as a format code.
        self._dates: dict[str | None, str] = {}
        self._hidden_styles: set[str | None] = set()
        self._struck_styles: set[str | None] = set()
        self._start_sheet()

    def _start_sheet(self) -> None:
        self._sheet, self._row = Sheet(), 0
        self._column_styles: list[str | None] = []

    def read(self, content: IO[bytes]) -> Book:
        handlers = {
            "date-style": self._date_style,
            "style": self._style,
            "table-column": self._column,
            "table-row": self._cells,
            "table": self._table,
        }
        for _, element in etree.iterparse(content, tag=[f"{{*}}{tag}" for tag in handlers], resolve_entities=False):
            handlers[local(element.tag)](element)
            discard(element)
        return self._book

    def _date_style(self, style: Element) -> None:
        parts = [code for part, code in _DATE_PARTS.items() if style.find(f"{{*}}{part}") is not None]
        self._dates[style.get(f"{_STYLE}name", "")] = "".join(parts)

    def _style(self, style: Element) -> None:
        name = style.get(f"{_STYLE}name", "")
        self._dates[name] = self._dates.get(style.get(f"{_STYLE}data-style-name"), "")
        if any(each.get(f"{_TABLE}display") == "false" for each in style.iterfind("{*}table-properties")):
            self._hidden_styles.add(name)
        lines = (each.get(f"{_STYLE}text-line-through-style", "none") for each in style.iterfind("{*}text-properties"))
        if any(line != "none" for line in lines):
            self._struck_styles.add(name)

    def _column(self, column: Element) -> None:
        first = len(self._column_styles)
        count = min(int(column.get(f"{_TABLE}number-columns-repeated", 1)), max(MAX_COLUMNS - first, 0))
        self._column_styles += [column.get(f"{_TABLE}default-cell-style-name")] * count
        if _is_hidden(column):
            self._sheet.hide_columns(first, count)

    def _table(self, table: Element) -> None:
        visible = table.get(f"{_TABLE}style-name", "") not in self._hidden_styles
        self._book.add(table.get(f"{_TABLE}name", ""), self._sheet, visible)
        self._start_sheet()

    def _cells(self, row: Element) -> None:
        sheet, cells, column = self._sheet, list[str](), 0
        comments: dict[int, str] = {}
        for cell in row:
            count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if local(cell.tag) == "table-cell" and (text := self._text(cell, column)):
                if column + count > MAX_COLUMNS:
                    sheet.put(self._row, column + count - 1, text)  # which marks the sheet as too large
                    break
                style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
                text = with_look(text, look_of(style in self._struck_styles, ""))
                cells += [""] * (column - len(cells)) + [text] * count
                if (down := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    sheet.merged.append(Block(self._row, column, self._row + down - 1, column))
            if len(cell) and (comment := cell.find(f"{_OFFICE}annotation")) is not None:
                comments[column] = "\n".join("".join(_pieces(line)) for line in comment.iterfind("{*}p"))
            column += count

        rows = range(self._row, self._row + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        self._row = rows.stop
        if cells and (rows.stop > _LAST_ROW or len(rows) > 100_000):
            raise ValueError(f"row {rows.stop}")
        for number in rows if cells else ():
            sheet.put_row(number, cells.copy())
        for column, text in comments.items():
            sheet.comment(rows.start, column, text)
        sheet.filtered |= row.get(f"{_TABLE}visibility") == "filter"
        if cells and _is_hidden(row):
            sheet.hidden_rows.update(rows)

    def _text(self, cell: Element, column: int) -> str:
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula", "")
        paragraphs = cell.findall("{*}p")  # not those of a comment
        text = "\n".join("".join(_pieces(paragraph)) for paragraph in paragraphs)
        if cell.get(_CALC_TYPE) == "error" or (formula and _ERROR.fullmatch(text)):
            return self._sheet.error(self._row, column, text)

        text = with_formula_link(self._value(cell, kind, text, column), formula)
        if formula and not kind and not paragraphs and not text:
            return self._sheet.error(self._row, column, "")
        links = [link.get(_HREF, "") for paragraph in paragraphs for link in paragraph.iter("{*}a")]
        return linked(text, links[0]) if len(links) == 1 else text

    def _value(self, cell: Element, kind: str | None, text: str, column: int) -> str:
        if kind in ("float", "percentage", "currency"):
            readable = re.search(r"\d", text) and not re.search(r"\dE[+-]", text)  # an exponent would lose digits
            return text if readable else shown(float(cell.get(f"{_OFFICE}value", 0)), "")
        if kind == "boolean":
            return cell.get(f"{_OFFICE}boolean-value", "").upper()
        if kind == "time":
            return shown_time(cell.get(f"{_OFFICE}time-value", ""), text)
        if kind != "date":
            return text or cell.get(f"{_OFFICE}string-value", "")

        style = cell.get(f"{_TABLE}style-name") or next(iter(self._column_styles[column : column + 1]), None)
        code = self._dates.get(style, "")
        try:
            moment = datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
        except ValueError:
            return text
        return text if code and "y" not in code else shown_moment(moment.replace(tzinfo=None), code)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def shown_time(value: str, text: str) -> str:
    """Return a time as shown if it has two parts, as 7:57 has, or else in full, with hours past 24."""
    match = _DURATION.fullmatch(value)
    if not match or re.fullmatch(r"\d+:\d+", text):
        return text
    days, hours, minutes, seconds = map(float, match.groups("0"))
    return shown(days + (hours + (minutes + seconds / 60) / 60) / 24, "h:mm:ss")


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        tag = local(child.tag)
        if tag == "s":
            yield " " * min(int(child.get(f"{_TEXT}c", 1)), _LONGEST_GAP)
        elif tag in ("tab", "line-break"):
            yield "\t" if tag == "tab" else "\n"
        elif tag != "annotation":
            yield from _pieces(child)
        yield child.tail or ""
