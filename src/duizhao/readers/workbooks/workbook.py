"""Workbooks of every kind: opening one, choosing its sheets, and reading them as tables."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from lxml import etree

from duizhao.messages import Message
from duizhao.model import Place, Row
from duizhao.readers.kinds import kind_of
from duizhao.readers.source import MAX_COLUMNS, MAX_GRID, MAX_UNZIPPED, Source, swells_too_far
from duizhao.readers.tables.rows import read_table
from duizhao.readers.workbooks import excel2003, html_tables, ods
from duizhao.readers.workbooks.sheet_choice import choose_sheets
from duizhao.readers.workbooks.sheets import Book
from duizhao.readers.workbooks.xlsx import XlsxBook

_DAMAGE = (KeyError, IndexError, ValueError, ArithmeticError, EOFError, zlib.error, etree.XMLSyntaxError)


def read(source: Source) -> Iterator[Row]:
    with _opened(source) as book:
        names = [source.sheet] if source.sheet else choose_sheets(source, book)
        sheets = {name: book.sheet(name) for name in names}

    for name, sheet in sheets.items():
        source.detected["sheet"] = name
        sheet.spread_merged()
        if sheet.overflow:
            raise source.error(Message("workbooks.too-large", cell=sheet.overflow, columns=MAX_COLUMNS, cells=MAX_GRID))
        if sheet.errors:
            message = Message("workbooks.formulas", cells=sheet.errors[:5], total=len(sheet.errors))
            source.warn(Message("workbooks.cause-formula"), message, Place(source.name, sheet=name))
        yield from read_table(source, sheet.lines(), name, sheet)


def by_sheet(source: Source) -> list[Source]:
    """A source for each sheet that the options name. The first carries what was found about the whole workbook."""
    with _opened(source) as book:
        source.sheet, *others = choose_sheets(source, book)
    return [source, *(source.beside(source.path, source.name, sheet) for sheet in others)]


@contextmanager
def _opened(source: Source) -> Iterator[Book]:
    try:
        with closing(_open(source)) as book:
            source.sheets = list(filter(None, book.visible))
            yield book
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError) as error:
        raise source.error(Message("workbooks.unreadable", reason=error)) from None
    except _DAMAGE as error:
        raise source.error(Message("workbooks.damaged", reason=error)) from None


def _open(source: Source) -> Book:
    kind = kind_of(source)
    if kind == "html":
        return html_tables.open_book(source)
    if kind == "excel2003":
        return excel2003.open_book(source)
    if kind == "flat-ods":
        with source.path.open("rb") as file:
            return ods.open_book(file)
    if kind == "zipped-workbook":
        return _open_zipped(source)

    from duizhao.readers.workbooks import xls  # its libraries are slow to import

    return xls.open_book(source)


def _open_zipped(source: Source) -> Book:
    with ExitStack() as stack:
        archive = stack.enter_context(zipfile.ZipFile(source.path))
        size = sum(member.file_size for member in archive.infolist())
        if swells_too_far(size, source.path.stat().st_size):
            raise source.error(Message("files.unzips", size=size >> 20, limit=MAX_UNZIPPED >> 20))

        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                return ods.open_book(content)
        if "xl/workbook.xml" in archive.namelist():
            book = XlsxBook(archive)
            stack.pop_all()  # the book closes the archive
            return book

    from duizhao.readers.workbooks import xls

    return xls.values_only(source)
