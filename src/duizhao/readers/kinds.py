"""Telling the formats apart. The content decides; the extension only breaks ties."""

import re
from importlib import import_module
from types import ModuleType

from duizhao.messages import Message
from duizhao.readers.source import Source, several

_WORKBOOKS = ("zipped-workbook", "xls", "html", "excel2003", "flat-ods")
_READERS = {
    "csv": "tables.delimited",
    "xml": "trees.xml_file",
    "json": "trees.json_file",
    "marc": "standards.marc_file",
    "marc-text": "standards.marc_text",
}
_NOT_CATALOGUES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")
#: A leader and the first entry of a directory.
_MARC = re.compile(rb"\d{5}[ -~]{7}\d{5}[ -~]{7}\d{12}")
#: A first field of MARC as text, after any comments.
_MARC_TEXT = re.compile(rb"(?:#.*\s+)*+=(?:LDR|00\d) ")
#: The name of the first element, after any declarations and comments.
_FIRST_TAG = re.compile(rb"(?:<\?[^>]*>|<!--.*?-->|<!doctype[^>]*>|\s)*+<(?:[\w.-]+:)?([\w.-]+)", re.I | re.DOTALL)
_PAGE_FRAGMENTS = (b"meta", b"head", b"body", b"style", b"table", b"div", b"title", b"p", b"h1", b"h2", b"h3", b"link")


def kind_of(source: Source) -> str:
    with source.path.open("rb") as file:
        head = file.read(1 << 16)
    if head.startswith(b"PK\x03\x04"):
        return "zipped-workbook"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if head.startswith(_NOT_CATALOGUES):
        raise source.error(Message("files.not-a-catalogue"))

    # Without byte-order marks and NULs, ASCII reads the same in every encoding.
    start, suffix = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n"), source.suffix
    if not start:
        raise source.error(Message("files.empty"))
    if _MARC.match(start) and (b"\x1e" in start or suffix in (".mrc", ".marc")):
        return "marc"
    if _MARC_TEXT.match(start):
        return "marc-text"
    if marked_up := _table_in_markup(start):
        return marked_up
    if suffix == ".xml" or start.startswith(b"<?xml") or (start[:1] == b"<" and suffix not in (".csv", ".tsv")):
        return "xml"
    if suffix in (".json", ".jsonl", ".ndjson") or re.match(rb'\[?\s*\{\s*"', start):
        return "json"
    return "csv"


def _table_in_markup(start: bytes) -> str:
    first = _FIRST_TAG.match(start)
    tag = first[1].lower() if first else b""
    if tag == b"workbook" and b"urn:schemas-microsoft-com:office:spreadsheet" in start:
        return "excel2003"
    if tag == b"document" and b"opendocument.spreadsheet" in start:
        return "flat-ods"
    if tag == b"html" or start[:14].lower() == b"<!doctype html":
        return "html"
    return "html" if tag in _PAGE_FRAGMENTS and re.search(rb"<t[dh][\s>]", start, re.IGNORECASE) else ""


def reader_of(source: Source) -> ModuleType:
    """Imported on demand: workers, which import this package, read no files."""
    return import_module(f"duizhao.readers.{_READERS.get(kind_of(source), 'workbooks.workbook')}")


def by_sheet(source: Source) -> list[Source]:
    """Return a source for each sheet, if the options name several, or else the source itself."""
    wanted = several(source.options.sheet)
    if (len(wanted) > 1 or "*" in wanted) and kind_of(source) in _WORKBOOKS:
        sheets: list[Source] = reader_of(source).by_sheet(source)
        return sheets
    return [source]
