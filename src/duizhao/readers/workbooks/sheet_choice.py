"""Which of a workbook's sheets are read."""

from collections.abc import Callable
from functools import cache
from itertools import islice

from duizhao.errors import nearest
from duizhao.messages import Message
from duizhao.model import Place
from duizhao.readers.source import Source, several
from duizhao.readers.tables.header import HEAD, Header, find_header, head_of
from duizhao.readers.workbooks.sheets import Book


def choose_sheets(source: Source, book: Book) -> list[str]:
    """The sheets to read. Any other that has the key column is named in a warning."""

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
        source.warn(Message("workbooks.cause-unread"), message, Place(source.name, sheet=name))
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
    """The visible sheets that look like records: `every` one, or else the one that clearly does."""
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
