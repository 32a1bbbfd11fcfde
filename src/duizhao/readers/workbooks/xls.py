"""Excel's binary workbooks: XLS through xlrd, and XLSB, or an XLS that xlrd cannot read, through calamine."""

import datetime
import io
from typing import Any

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from duizhao.messages import Message
from duizhao.readers.source import Source
from duizhao.readers.workbooks.number_formats import BUILT_IN, EPOCH_1900, EPOCH_1904, shown, shown_moment
from duizhao.readers.workbooks.sheets import Block, Book, Sheet, look_of, with_look


def open_book(source: Source) -> Book:
    try:
        workbook = xlrd.open_workbook(source.path, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
        codes = [_format_code(workbook, style.format_key) for style in workbook.xf_list]
        struck = [workbook.font_list[style.font_index].struck_out for style in workbook.xf_list]
    except Exception:  # xlrd lets all kinds through; if the file is truly broken, calamine says so
        return values_only(source)

    book, epoch = Book(), EPOCH_1904 if workbook.datemode else EPOCH_1900
    for sheet in workbook.sheets():
        book.add(
            sheet.name, _sheet(sheet, codes, list(map(look_of, struck, codes)), epoch), visible=not sheet.visibility
        )
    return book


def _format_code(workbook: Any, key: int) -> str:
    known = workbook.format_map.get(key)
    return (known.format_str if known else "") or BUILT_IN.get(key, "")


def _sheet(original: Any, codes: list[str], looks: list[str], epoch: datetime.datetime) -> Sheet:
    sheet = Sheet()
    for row in range(original.nrows):
        for column, cell in enumerate(original.row(row)):
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                text = shown(cell.value, codes[cell.xf_index], epoch)
                sheet.put(row, column, with_look(text, looks[cell.xf_index]))
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                sheet.put(row, column, "TRUE" if cell.value else "FALSE")
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                sheet.put(row, column, sheet.error(row, column, xlrd.error_text_from_code.get(cell.value, "")))
            elif cell.value:
                sheet.put(row, column, with_look(cell.value, looks[cell.xf_index]))

    sheet.merged = [Block(top, left, bottom - 1, right - 1) for top, bottom, left, right in original.merged_cells]
    sheet.hidden_rows = {row for row, about in original.rowinfo_map.items() if about.hidden}
    sheet.hidden_columns = {column for column, about in original.colinfo_map.items() if about.hidden}
    for (row, column), comment in original.cell_note_map.items():
        sheet.comment(row, column, comment.text)
    for link in original.hyperlink_list:
        if link.type == "url":
            fragment = f"#{link.textmark}" if link.textmark else ""
            sheet.link(Block(link.frowx, link.fcolx, link.lrowx, link.lcolx), link.url_or_path + fragment)
    return sheet


def values_only(source: Source) -> Book:
    book = Book()
    try:
        with source.path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = _sheet_of_values(workbook.get_sheet_by_name(about.name))
                book.add(about.name, sheet, about.visible == SheetVisibleEnum.Visible)
    except CalamineError as error:
        raise source.error(Message("workbooks.unreadable", reason=error)) from None

    source.warn(Message("workbooks.cause-formats"), Message("workbooks.no-formats"))
    return book


def _sheet_of_values(original: Any) -> Sheet:
    sheet = Sheet(merged=[Block(*first, *last) for first, last in original.merged_cell_ranges or ()])
    for row, values in enumerate(original.to_python(skip_empty_area=False)):
        for column, value in enumerate(values):
            if value != "":
                sheet.put(row, column, _as_text(value))
    return sheet


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return shown(value, "")
    if isinstance(value, datetime.datetime):
        return shown_moment(value, "")
    if isinstance(value, datetime.timedelta):
        return shown(value / datetime.timedelta(days=1), "h:mm:ss")
    return value.isoformat("seconds") if isinstance(value, datetime.time) else str(value)
