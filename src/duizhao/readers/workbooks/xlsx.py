"""XLSX, a sheet at a time.

It is parsed here because no library gives formats, links, hidden rows and errors without also building the whole
grid, which one stray cell can make gigabytes large.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache, cached_property, lru_cache
from typing import IO
from zipfile import ZipFile

from lxml import etree

from duizhao.readers.trees.xml_stream import Element, discard, local
from duizhao.readers.workbooks.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, shown, shown_moment
from duizhao.readers.workbooks.sheets import Block, Book, Line, Sheet, look_of, with_formula_link, with_look
from duizhao.readers.workbooks.xlsx_markup import PlainRow, elements, plain_row, plain_string, without_references

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_LAST_COLUMN = 16_384  # Excel's own limit
_NARROWEST = 0.5  # characters; a narrower column shows nothing


class XlsxBook(Book):
    def __init__(self, archive: ZipFile) -> None:
        super().__init__()
        self._archive = archive
        self._links: dict[str, dict[str, str]] = {}
        workbook, targets = self._part("xl/workbook.xml"), self._targets("xl/workbook.xml")
        uses_1904 = any(each.get("date1904") in _TRUE for each in workbook.iterfind("{*}workbookPr"))
        self._epoch = EPOCH_1904 if uses_1904 else EPOCH_1900

        self._members: dict[str, str] = {}
        for sheet in workbook.iterfind("{*}sheets/*"):
            name, target = sheet.get("name", ""), targets.get(_relation(sheet), "")
            self._members[name] = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
            self.visible[name] = sheet.get("state", "visible") == "visible" and "chartsheets/" not in target

    def close(self) -> None:
        self._archive.close()

    def _find(self, member: str) -> str | None:
        """Some programs write these names in another case."""
        return next((name for name in self._archive.namelist() if name.lower() == member.lower()), None)

    def _part(self, member: str) -> Element:
        found = self._find(member)
        text = self._archive.read(found) if found else b"<absent/>"
        return etree.fromstring(text, etree.XMLParser(resolve_entities=False))

    def _open(self, member: str) -> IO[bytes]:
        return self._archive.open(self._find(member) or member)

    def _targets(self, member: str) -> dict[str, str]:
        folder, name = posixpath.split(member)
        return {link.get("Id", ""): link.get("Target", "") for link in self._part(f"{folder}/_rels/{name}.rels")}

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        with self._open("xl/sharedStrings.xml") as file:
            for item in elements(file, ["si"], plain_string):
                if isinstance(item, str):
                    strings.append(_unescaped(item))
                else:
                    strings.append(_rich_text(item))
                    discard(item)
        return strings

    @cached_property
    def _formats(self) -> dict[str | None, str]:
        """A cell's style → its format code."""
        styles = self._part("xl/styles.xml")
        own = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        codes = BUILT_IN | own
        cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
        return {str(number): codes.get(int(style.get("numFmtId", 0)), "") for number, style in cell_styles}

    @cached_property
    def _looks(self) -> dict[str | None, str]:
        """A cell's style → how it marks the cell, for the styles that do."""
        styles = self._part("xl/styles.xml")
        struck = [
            any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
            for font in styles.iterfind("{*}fonts/*")
        ]
        looks: dict[str | None, str] = {}
        for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
            font = int(style.get("fontId", 0))
            if look := look_of(font < len(struck) and struck[font], self._formats[str(number)]):
                looks[str(number)] = look
        return looks

    def _note_comments(self, sheet: Sheet, member: str) -> None:
        for target in self._link_targets(member).values():
            part = posixpath.normpath(posixpath.join("/", posixpath.dirname(member), target)).lstrip("/")
            if re.search(r"(?i)(?<!threaded)comments?\d*\.xml$", part) and self._find(part):
                with self._open(part) as file:
                    for comment in elements(file, ["comment"]):
                        block = _block(comment.get("ref", ""))
                        sheet.comment(block.top, block.left, "".join(map(_rich_text, comment.iterfind("{*}text"))))
                        discard(comment)

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        sheet, member = Sheet(), self._members[name]
        with self._open(member) as file:
            for row, cells in self._rows(file, sheet, member):
                if sheet.overflow or (rows and row > rows):
                    break
                sheet.put_row(row - 1, cells)
        if not rows:
            self._note_comments(sheet, member)
        return sheet

    def _rows(self, file: IO[bytes], sheet: Sheet, member: str) -> Iterator[Line]:
        """Yield each row, and note on the sheet whatever else is met."""
        row = 0
        for item in elements(file, ["row", "col", "mergeCell", "hyperlink", "filterColumn"], plain_row):
            if isinstance(item, PlainRow):
                row = item.number
                yield row, self._plain_cells(item)
            elif local(item.tag) == "row":
                row = int(item.get("r") or row + 1)
                yield row, self._cells(item, sheet, row - 1)
                if item.get("hidden") in _TRUE or item.get("ht") == "0":
                    sheet.hidden_rows.add(row - 1)
                discard(item)
            else:
                self._note_layout(sheet, item, member)

    def _plain_cells(self, row: PlainRow) -> list[str]:
        cells: list[str] = []
        looks = self._looks
        for letters, style, kind, value, inline in row.cells:
            if kind == "s":
                text = value and self._strings[int(value)]
            elif kind == "inlineStr":
                text = _unescaped(without_references(inline))
            else:
                text = value and _shown("n", value, self._formats.get(style, ""), self._epoch)
            if text:
                if looks:
                    text = with_look(text, looks.get(style, ""))
                if (column := _column(letters)) == len(cells) + 1:
                    cells.append(text)
                else:
                    _put(cells, column, text)
        return cells

    def _cells(self, element: Element, sheet: Sheet, row: int) -> list[str]:
        cells: list[str] = []
        column, looks = 0, self._looks
        for cell in element:
            column = _column(cell.get("r", "").rstrip("0123456789")) or column + 1
            if len(cell) and (text := self._text(cell, sheet, row, column - 1)):
                _put(cells, column, with_look(text, looks.get(cell.get("s"), "")))
        return cells

    def _note_layout(self, sheet: Sheet, element: Element, member: str) -> None:
        tag = local(element.tag)
        if tag == "col" and (element.get("hidden") in _TRUE or float(element.get("width") or 1) < _NARROWEST):
            first = int(element.get("min", 1))
            sheet.hide_columns(first - 1, int(element.get("max", first)) - first + 1)
        elif tag == "filterColumn":
            sheet.filtered = True
        elif tag == "mergeCell":
            sheet.merged.append(_block(element.get("ref", "")))
        elif tag == "hyperlink" and _relation(element):
            fragment = f"#{element.get('location')}" if element.get("location") else ""
            target = self._link_targets(member).get(_relation(element), "")
            sheet.link(_block(element.get("ref", "")), target + fragment)

    def _link_targets(self, member: str) -> dict[str, str]:
        if member not in self._links:
            self._links[member] = self._targets(member)
        return self._links[member]

    def _text(self, cell: Element, sheet: Sheet, row: int, column: int) -> str:
        kind, last = cell.get("t", "n"), cell[-1]
        if kind == "inlineStr":
            return "".join(map(_rich_text, cell.iterfind("{*}is")))

        value = (last.text if local(last.tag) == "v" else cell.findtext("{*}v")) or ""
        if kind == "s":
            return self._strings[int(value)] if value else ""

        formula = cell.findtext("{*}f") if len(cell) > 1 or not value else None
        code = self._formats.get(cell.get("s"), "")
        text = _shown(kind, value, code, self._epoch) if value and kind != "e" else ""
        if formula and kind != "e":
            text = with_formula_link(text, formula)
        if kind == "e" or (formula is not None and kind == "n" and not text):
            return sheet.error(row, column, value)
        return text


@lru_cache(maxsize=1 << 14)
def _shown(kind: str, value: str, code: str, epoch: datetime) -> str:
    if kind == "b":
        return "TRUE" if value in _TRUE else "FALSE"
    try:
        if kind == "d":
            moment = value if "-" in value else f"{EPOCH_1900.date()}T{value.removeprefix('T')}"
            return shown_moment(datetime.fromisoformat(moment).replace(tzinfo=None), code)
        return shown(float(value), code, epoch) if kind == "n" else _unescaped(value)
    except ValueError:  # some exporters put text where a number belongs
        return value


def _put(cells: list[str], column: int, text: str) -> None:
    if column > _LAST_COLUMN:
        raise ValueError(f"column {column}")
    cells += [""] * (column - len(cells))
    cells[column - 1] = text


def _relation(element: Element) -> str:
    return next((value for name, value in element.items() if str(name).endswith("}id")), "")


def _rich_text(item: Element) -> str:
    """Return a string's runs, without their phonetic guides."""
    if len(item) == 1 and not len(item[0]):
        return _unescaped(item[0].text or "")
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text


@cache
def _column(letters: str) -> int:
    """Return a column's number, from 1, or 0 for no letters."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _block(reference: str) -> Block:
    corners = re.findall(r"([A-Za-z]+)\$?(\d+)", reference) or [("A", "0")]
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Block(int(top) - 1, _column(left) - 1, int(bottom) - 1, _column(right) - 1)
