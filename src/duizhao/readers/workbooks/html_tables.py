"""The tables of a web page, which many catalogue systems save under the name .xls. Each table is a sheet."""

import re
from collections.abc import Iterator

from lxml import etree

from duizhao.messages import Message
from duizhao.readers.encoding import open_text
from duizhao.readers.source import MAX_COLUMNS, Source
from duizhao.readers.trees.xml_stream import Element, discard
from duizhao.readers.workbooks.sheets import Block, Book, Sheet, linked

_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w.-]+)""", re.IGNORECASE)
_UNSEEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)", re.IGNORECASE)
_SPACE = re.compile(r"[ \t\r\n]+")
_BLOCKS = ("br", "p", "div", "li")


def open_book(source: Source) -> Book:
    tables: list[_Table] = []
    open_tables: list[_Table] = []
    for event, element in _events(source):
        if element.tag == "table" and event == "start":
            tables.append(_Table())
            open_tables.append(tables[-1])
        elif element.tag == "table":
            open_tables.pop()
        elif open_tables and event == "end":
            open_tables[-1].add(element, keep=len(open_tables) > 1)

    sheets = [table.sheet for table in tables if table.sheet.rows]
    if not sheets:
        raise source.error(Message("workbooks.no-table"))

    book = Book()
    for number, sheet in enumerate(sheets, 1):
        book.add(str(number) if len(sheets) > 1 else "", sheet)
    return book


def _events(source: Source) -> Iterator[tuple[str, Element]]:
    with source.path.open("rb") as raw:
        declared = _CHARSET.search(raw.read(4096))
    parser = etree.HTMLPullParser(
        ("start", "end"), tag=("table", "col", "tr", "td", "th"), remove_comments=True, no_network=True
    )
    with open_text(source, declared[1].decode() if declared else "") as file:
        while text := file.read(1 << 16):
            parser.feed(text)
            yield from parser.read_events()
    parser.close()
    yield from parser.read_events()


class _Table:
    def __init__(self) -> None:
        self.sheet = Sheet(ragged=True)
        self._row = self._column = self._declared_columns = 0
        #: A column → the last row that a cell above reaches down to.
        self._covered: dict[int, int] = {}

    def add(self, element: Element, keep: bool) -> None:
        """`keep` is for a table within a cell, whose text is also that cell's."""
        if element.tag == "col":
            if _is_unseen(element):
                self.sheet.hide_columns(self._declared_columns, _span(element, "span"))
            self._declared_columns += _span(element, "span")
        elif element.tag == "tr":
            self._end_row(element)
        else:
            self._cell(element)
        if not keep:
            discard(element)

    def _end_row(self, row: Element) -> None:
        if _is_unseen(row):
            self.sheet.hidden_rows.add(self._row)
        if self._column:
            self._pass_covered()
        self._row, self._column = self._row + 1, 0

    def _pass_covered(self) -> None:
        while self._covered.get(self._column, -1) >= self._row:
            self.sheet.put(self._row, self._column, "")
            self._column += 1

    def _cell(self, cell: Element) -> None:
        self._pass_covered()
        row, column = self._row, self._column
        across, down = _span(cell, "colspan"), _span(cell, "rowspan")
        self._column += across
        if down > 1:
            self.sheet.merged.append(Block(row, column, row + down - 1, column + across - 1))
            self._covered |= dict.fromkeys(range(column, column + across), row + down - 1)
        if _is_unseen(cell):
            self.sheet.hide_columns(column, across)

        lines = "".join(_pieces(cell)).split("\0")
        text = "\n".join(filter(None, (_SPACE.sub(" ", line).strip() for line in lines)))
        links = [link.get("href", "") for link in cell.iter("a")]
        self.sheet.put(row, column + across - 1, "")
        self.sheet.put(row, column, linked(text, links[0]) if text and len(links) == 1 else text)


def _span(element: Element, name: str) -> int:
    value = (element.get(name) or "").strip()
    limit = 65_534 if name == "rowspan" else MAX_COLUMNS // 2  # as browsers have it
    return min(max(int(value), 1), limit) if value.isdecimal() and len(value) < 10 else 1


def _is_unseen(element: Element) -> bool:
    return "hidden" in element.attrib or bool(_UNSEEN.search(element.get("style", "")))


def _pieces(element: Element) -> Iterator[str]:
    """Yield a cell's text, with a NUL wherever a line ends."""
    yield element.text or ""
    for child in element:
        edge = "\0" if child.tag in (*_BLOCKS, "tr") else " " if child.tag in ("td", "th") else ""
        if child.tag not in ("script", "style"):
            yield edge + "".join(_pieces(child)) + edge
        yield child.tail or ""
