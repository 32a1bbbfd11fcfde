"""XLSX, XLS and ODS, with cells as the curator sees them."""

import datetime
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from duizhao.errors import nearest
from duizhao.model import Place, Row
from duizhao.readers import ods, xls, xlsx
from duizhao.readers.display import Display, date_length, format_number
from duizhao.readers.source import MAX_UNZIPPED, Source, several
from duizhao.readers.table import HEAD, Header, find_header, read_table


def read(source: Source) -> Iterator[Row]:
    try:
        formats = _inspect(source)
        with source.path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        name = source.detected["sheet"] = _choose(source, book, formats)
        if name in formats and formats[name].without_value:
            cells = formats[name].without_value
            message = f"{', '.join(cells[:5])}: formulas with an error or no saved result ({len(cells)} in all)"
            source.warn("formula", message + " count as empty", Place(source.name, sheet=name))
        yield from read_table(source, _grid(book, name, formats), name)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise source.error(
            f"not a workbook that can be read ({error}). Save it again as .xlsx, without a password."
        ) from None


def _inspect(source: Source) -> dict[str, Display]:
    with source.path.open("rb") as file:
        if file.read(2) != b"PK":
            return xls.scan(source)
    with zipfile.ZipFile(source.path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNZIPPED or size > max(100 << 20, 200 * source.path.stat().st_size):
            raise source.error(
                f"unzips to {size >> 20:,} MB, over the limit ({MAX_UNZIPPED >> 20:,} MB, or 200 times its size). "
                "Save the sheet as CSV."
            )
        try:
            if "content.xml" in archive.namelist():
                return ods.scan(source, archive)
            return xlsx.scan(source, archive) if "xl/workbook.xml" in archive.namelist() else {}
        except (KeyError, ValueError, StopIteration, zlib.error, etree.XMLSyntaxError) as error:
            raise source.error(f"the workbook is damaged ({error}). Open it and save it again.") from None


def _choose(source: Source, book: CalamineWorkbook, formats: dict[str, Display]) -> str:
    wanted, names = next(iter(several(source.options.sheet)), ""), book.sheet_names
    if wanted in names:
        return wanted
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    if wanted:
        hint = nearest(wanted, names)
        raise source.error(f'has no sheet "{wanted}".{hint} Give --sheet one of: {", ".join(names)}.')
    visible = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if len(visible) == 1:
        return visible[0]
    headers: dict[str, Header] = {}
    for name in visible:
        if header := find_header(source, list(islice(_grid(book, name, formats), HEAD))):
            headers[name] = header
    if not headers:
        raise source.error("every visible sheet is empty. Name a hidden one with --sheet.")
    most = max(header.known for header in headers.values())
    widest = max(len(header.columns) for header in headers.values())
    # A sheet of notes has one column, or names few of the project's fields.
    likely = [n for n, h in headers.items() if h.known >= most / 2 and (len(h.columns) > 1 or widest == 1)]
    if len(likely) != 1:
        raise source.error(f"several sheets could hold the records: {', '.join(headers)}. Choose with --sheet.")
    return likely[0]


def _grid(book: CalamineWorkbook, name: str, formats: dict[str, Display]) -> Iterator[list[str]]:
    sheet = book.get_sheet_by_name(name)
    display = formats.get(name, Display())
    # A cell merged downwards is seen in each of its rows.
    spans: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or display.merged:
        spans.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[str, int]] = {}
    for number, cells in enumerate(sheet.to_python(skip_empty_area=False)):
        row = [
            cell
            if isinstance(cell, str)
            else display.texts.get((number, i)) or _show(cell, display.codes.get((number, i), ""))
            for i, cell in enumerate(cells)
        ]
        if any(row):
            for left, (value, bottom) in carried.items():
                if number <= bottom:
                    row[left] = value
        for left, bottom in spans.get(number, []):
            if left < len(row):
                carried[left] = row[left], bottom
        yield row


def _show(value: object, code: str) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        number = Decimal(f"{value:.15g}")  # the digits that spreadsheets keep
        return format_number(number, code) or f"{number:f}"
    if isinstance(value, datetime.datetime) and value.time() != datetime.time():
        return (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, datetime.date):
        return value.isoformat()[: date_length(code)]
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
