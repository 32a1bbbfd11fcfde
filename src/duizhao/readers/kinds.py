"""Telling the formats apart. The content decides; the extension only breaks ties."""

import re
from importlib import import_module
from types import ModuleType

from duizhao.messages import Message
from duizhao.readers.source import Source, several

_NOT_CATALOGUES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")


def kind_of(source: Source) -> str:
    with source.path.open("rb") as file:
        head = file.read(1024)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "spreadsheet"
    if head.startswith(_NOT_CATALOGUES):
        raise source.error(Message("files.not-a-catalogue"))
    if re.match(rb"(\xef\xbb\xbf)?\s*\d{5}[ -~]{7}\d{5}[ -~]{7}\d{12}", head):
        return "marcfile"
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start:
        raise source.error(Message("files.empty"))
    suffix = source.suffix
    if re.match(rb"<!doctype html|<html", start, re.IGNORECASE) or b"office:spreadsheet" in head:
        raise source.error("is a web page or an XML workbook. Open it in a spreadsheet program; save it as .xlsx.")
    if suffix == ".xml" or start.startswith(b"<?xml") or (start[:1] == b"<" and suffix not in (".csv", ".tsv")):
        return "xmlfile"
    if suffix in (".json", ".jsonl", ".ndjson") or re.match(rb'\[?\s*\{\s*"', start):
        return "jsonfile"
    return "delimited"


def reader_of(source: Source) -> ModuleType:
    """Imported on demand: workers, which import this package, read no files."""
    return import_module(f"duizhao.readers.{kind_of(source)}")


def by_sheet(source: Source) -> list[Source]:
    """A source for each sheet that the options name, or else the source itself."""
    source.sheet = next(iter(several(source.options.sheet)), "") if kind_of(source) == "spreadsheet" else ""
    return [source]
