"""CSV and TSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TextIO

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.model import Location, Row
from duizhao.readers.encoding import lines, open_text
from duizhao.readers.source import MAX_CELL, MAX_COLUMNS, MAX_LINE, Source
from duizhao.readers.tables.header import HEAD, find_header
from duizhao.readers.tables.rows import read_table
from duizhao.readers.workbooks.sheets import Line

_DELIMITERS = ",\t;|"
#: Some exports use these, but they are too common in text to be taken for the delimiter without asking.
_RARE_DELIMITERS = "#^~@$!:§¦，、；"
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_SAMPLED_LINE = 200_000  # characters
#: Excel may end each row with a separator for every column of the sheet. No table has more.
_MAX_CELLS = 20_000


def read(source: Source) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL + 1))
    with open_text(source) as file:
        head = _sample(file)
        hint = _HINT.fullmatch(head[0]) if head else None
        delimiter = _NAMES.get(source.options.delimiter, source.options.delimiter) or (hint[1] if hint else "")
        if len(delimiter) > 1 or delimiter in ('"', " ", "\n", "\r"):
            raise source.error(Message("workbooks.bad-delimiter"))

        delimiter = source.detected["delimiter"] = delimiter or _detect(source, head)
        text = islice(lines(source, file), 1 if hint else 0, None)
        yield from read_table(source, _rows(source, text, delimiter), delimiter=delimiter)


def _sample(file: TextIO) -> list[str]:
    """Return the first lines, with very long ones in pieces."""
    head = list(islice(iter(lambda: file.readline(_SAMPLED_LINE), ""), 5 * HEAD))
    file.seek(0)
    return head


def _detect(source: Source, head: list[str]) -> str:
    """Return the delimiter under which the most headers are known, then the most rows agree in width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # the rows before it still count
            reader = csv.reader(head, delimiter=delimiter, strict=True, skipinitialspace=True)
            rows += (row[: MAX_COLUMNS + 1] for row in islice(reader, HEAD))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        header = find_header(source, rows, lenient=True) if widths and source.recognise else None
        return header.known if header else 0, max(widths.values(), default=0)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    order = "\t,;|" if source.suffix in (".tsv", ".tab") else _DELIMITERS
    best, second = sorted(order, key=merits.__getitem__, reverse=True)[:2]
    known, agreeing = merits[best]
    if not known and (rare := _rare_delimiter(head, best)):
        raise source.error(Message("workbooks.rare-delimiter", delimiter=rare))
    if merits[best] == merits[second] and agreeing and not known and best != "\t":
        raise source.error(Message("workbooks.which-delimiter", first=repr(best), second=repr(second)))
    return best


def _rare_delimiter(head: list[str], usual: str) -> str:
    """Return the unusual mark that parts the header and every first row alike, where the usual one parts no header."""
    if len(head) < 2 or usual in head[0]:
        return ""
    widths = {}
    for mark in _RARE_DELIMITERS:
        with suppress(csv.Error):
            rows = [row for row in islice(csv.reader(head, delimiter=mark, strict=True), HEAD) if row]
            if len(rows) > 1 and len(rows[0]) > 1 and all(len(row) == len(rows[0]) for row in rows):
                widths[mark] = len(rows[0])
    return max(widths, key=widths.__getitem__, default="")


def _rows(source: Source, text: Iterable[str], delimiter: str) -> Iterator[Line]:
    number = line = length = 0

    def measured() -> Iterator[str]:
        """Quoted line breaks let one row go on for any number of lines."""
        nonlocal length
        for piece in text:
            length += len(piece)
            if length > MAX_LINE:
                raise refusal(Message("files.long-line", limit=MAX_LINE))
            yield piece

    def refusal(problem: Message) -> DuizhaoError:
        place = Message("workbooks.row-and-line", place=Location(source.name, number + 1), line=line + 1)
        return DuizhaoError(at(place, problem))

    reader = csv.reader(measured(), delimiter=delimiter, strict=True, skipinitialspace=True)
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS:
                if len(row) > _MAX_CELLS:
                    raise refusal(Message("workbooks.too-wide", limit=MAX_COLUMNS))
                row = row if any(row[MAX_COLUMNS:]) else row[:MAX_COLUMNS]
            number, line, length = number + 1, reader.line_num, 0
            yield number, row
    except csv.Error as error:
        if "field limit" in str(error):
            raise refusal(Message("workbooks.long-cell", limit=MAX_CELL)) from None
        raise refusal(Message("workbooks.quote")) from None
