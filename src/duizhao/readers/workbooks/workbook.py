"""Opening a workbook of any kind, choosing its sheets, and reading them as tables."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from itertools import islice

from lxml import etree

from duizhao.errors import nearest
from duizhao.messages import Message
from duizhao.model import Location, Row
from duizhao.readers.kinds import kind_of
from duizhao.readers.source import MAX_COLUMNS, MAX_GRID, MAX_UNZIPPED, Source, several, swells_too_far
from duizhao.readers.tables.header import HEAD, Header, find_header, head_of
from duizhao.readers.tables.rows import read_table
from duizhao.readers.workbooks import excel2003, html_tables, ods
from duizhao.readers.workbooks.sheets import Book
from duizhao.readers.workbooks.xlsx import XlsxBook


def choose_sheets(source: Source, book: Book) -> list[str]:
    """Return the sheets to read. Any other that has the key column is named in a warning."""

    @cache
    def header_of(name: str) -> Header | None:
        lines = book.sheet(name, HEAD).lines()
        return find_header(source, head_of(list(islice(lines, HEAD))), lenient=True)

    chosen: list[str] = []
    for wanted in several(source.options.sheet):
        every = wanted == "*" and wanted not in book.visible
        chosen += _of_records(source, book, header_of, every=True) if every else [_named(source, book, wanted)]
    chosen = list(dict.fromkeys(chosen)) or _of_records(source, book, header_of, every=False)

    others = [name for name in book.visible if name not in chosen and source.roles.keys]
    source.unread_sheets = [name for name in others if _has_key(source, header_of(name))]
    for name in source.unread_sheets:
        message = Message("workbooks.unread") if book.visible[name] else Message("workbooks.unread-hidden")
        source.warn(Message("workbooks.cause-unread"), message, Location(source.name, sheet=name))
    return chosen


def _named(source: Source, book: Book, wanted: str) -> str:
    names = list(book.visible)
    if wanted in names:
        return wanted
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    if names == [""]:  # a page's one table has no name to differ from
        return ""
    raise source.error(Message("workbooks.no-such-sheet", name=wanted, hint=nearest(wanted, names), names=names))


def _of_records(source: Source, book: Book, header_of: Callable[[str], Header | None], every: bool) -> list[str]:
    """Return the visible sheets that look like records: `every` one, or else the one that clearly does."""
    visible = [name for name, is_visible in book.visible.items() if is_visible]
    if len(visible) == 1:
        return visible

    headers = {name: header for name in visible if (header := header_of(name))}
    if not headers:
        raise source.error(Message("workbooks.all-empty"))

    most = max(header.known for header in headers.values())
    widest = max(len(header.columns) for header in headers.values())

    def is_likely(header: Header) -> bool:
        """A sheet of notes has one column, or names few of the project's fields."""
        if every and (header.known > 1 or _has_key(source, header)):
            return True
        return header.known >= most / 2 and (len(header.columns) > 1 or widest == 1)

    likely = [name for name, header in headers.items() if is_likely(header)]
    if not likely or (len(likely) > 1 and not every):
        raise source.error(Message("workbooks.which-sheet", names=list(headers)))
    return likely


def _has_key(source: Source, header: Header | None) -> bool:
    """A list of the fields, one to a row, has the key's name too, but no other field's beside it."""
    fields = {source.field_of(column) for column in header.columns} - {None} if header else set()
    return bool(source.roles.keys) and source.roles.keys <= fields and len(fields) > 1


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
            source.warn(Message("workbooks.cause-formula"), message, Location(source.name, sheet=name))
        yield from read_table(source, sheet.lines(), name, sheet)


def by_sheet(source: Source) -> list[Source]:
    """Return a source for each sheet that the options name.

    The first carries what was found about the whole workbook.
    """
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
