"""Excel 2003 XML, which many catalogue systems give as their "export to Excel"."""

from datetime import datetime, timedelta

from duizhao.readers.source import MAX_COLUMNS, Source
from duizhao.readers.trees import xml_stream
from duizhao.readers.trees.xml_stream import Element, discard, local
from duizhao.readers.workbooks.number_formats import shown, shown_moment
from duizhao.readers.workbooks.sheets import Block, Book, Sheet, linked, with_formula_link

_NAMED_FORMATS = {
    "General Date": "yyyy/m/d h:mm", "Long Date": "yyyy/m/d", "Medium Date": "yyyy/m/d", "Short Date": "yyyy/m/d",
    "Long Time": "h:mm:ss", "Medium Time": "h:mm", "Short Time": "h:mm", "Fixed": "0.00", "Standard": "#,##0.00",
    "Percent": "0.00%", "General Number": "", "Currency": "", "Euro Currency": "", "Scientific": "", "Yes/No": "",
    "True/False": "", "On/Off": "",
}  # fmt: skip
#: A time with no date is written as a moment on this day, and a duration as one in the next weeks.
_DAY_ZERO = datetime(1899, 12, 31)


def open_book(source: Source) -> Book:
    reader = _Reader()
    handlers = {
        "Style": reader.style,
        "Column": reader.column,
        "Cell": reader.cell,
        "Row": reader.row,
        "Worksheet": reader.worksheet,
    }
    for event, element in xml_stream.events(source):
        tag = local(element.tag)
        if event == "start" and tag == "Row":
            reader.start_row(_attributes(element))
        elif event == "end" and tag in handlers:
            handlers[tag](element, _attributes(element))
            discard(element)
    return reader.book


def _attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


class _Reader:
    """Rows, columns and cells follow one another, unless an Index says where the next stands."""

    def __init__(self) -> None:
        self.book, self._sheet = Book(), Sheet()
        self._row = self._column = 0
        self._formats: dict[str | None, str] = {}
        self._column_styles: dict[int, str] = {}
        self._row_style: str | None = None

    def style(self, element: Element, attributes: dict[str, str]) -> None:
        code = self._formats.get(attributes.get("Parent"), "")
        for number_format in element.iterfind("{*}NumberFormat"):
            code = _attributes(number_format).get("Format", "")
        self._formats[attributes.get("ID", "")] = _NAMED_FORMATS.get(code, code)

    def column(self, element: Element, attributes: dict[str, str]) -> None:
        first, count = int(attributes.get("Index", self._column + 1)) - 1, int(attributes.get("Span", 0)) + 1
        self._column = first + count
        if attributes.get("Hidden") == "1":
            self._sheet.hide_columns(first, count)
        if "StyleID" in attributes:
            self._column_styles |= dict.fromkeys(range(first, first + min(count, MAX_COLUMNS)), attributes["StyleID"])

    def start_row(self, attributes: dict[str, str]) -> None:
        self._row, self._column = int(attributes.get("Index", self._row + 1)) - 1, 0
        self._row_style = attributes.get("StyleID")

    def row(self, element: Element, attributes: dict[str, str]) -> None:
        if attributes.get("Hidden") == "1":
            self._sheet.hidden_rows.add(self._row)
        self._row += int(attributes.get("Span", 0)) + 1

    def cell(self, element: Element, attributes: dict[str, str]) -> None:
        row, column = self._row, int(attributes.get("Index", self._column + 1)) - 1
        across, down = int(attributes.get("MergeAcross", 0)), int(attributes.get("MergeDown", 0))
        self._column = column + across + 1
        if down:
            self._sheet.merged.append(Block(row, column, row + down, column + across))

        data, formula = element.find("{*}Data"), attributes.get("Formula", "")
        kind = "" if data is None else _attributes(data).get("Type", "String")
        value = "" if data is None else "".join(data.itertext())
        style = attributes.get("StyleID") or self._row_style or self._column_styles.get(column)
        text = with_formula_link(_shown(kind, value, self._formats.get(style, "")), formula)
        if kind == "Error" or (formula and not kind and not text):
            self._sheet.put(row, column, self._sheet.error(row, column, value))
        elif text:
            self._sheet.put(row, column, linked(text, attributes.get("HRef", "")))

    def worksheet(self, element: Element, attributes: dict[str, str]) -> None:
        visible = "Hidden" not in (element.findtext("{*}WorksheetOptions/{*}Visible") or "")
        self.book.add(attributes.get("Name") or f"Sheet{len(self.book.visible) + 1}", self._sheet, visible)
        self._sheet, self._row, self._column, self._column_styles = Sheet(), 0, 0, {}


def _shown(kind: str, value: str, code: str) -> str:
    if kind == "Boolean":
        return "TRUE" if value.strip() == "1" else "FALSE"
    try:
        if kind == "DateTime":
            moment = datetime.fromisoformat(value.strip()).replace(tzinfo=None)
            days = (moment - _DAY_ZERO) / timedelta(days=1)
            return shown(days, code or "h:mm:ss") if 0 <= days < 59 else shown_moment(moment, code)
        return shown(float(value), code) if kind == "Number" else value
    except ValueError:  # some exporters call any text a number
        return value
