"""CSV and TSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from duizhao.errors import DuizhaoError
from duizhao.model import Row
from duizhao.readers.encoding import lines, open_text
from duizhao.readers.source import MAX_CELL, Source
from duizhao.readers.table import HEAD, find_header, read_table

_DELIMITERS = ",\t;|"
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


def read(source: Source) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL + 1))
    with open_text(source) as file:
        rest = lines(source, file)
        head = list(islice(rest, 5 * HEAD))
        delimiter = _NAMES.get(source.options.delimiter, source.options.delimiter)
        if head and (hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', head[0], re.IGNORECASE)):
            delimiter, head = delimiter or hint[1], head[1:]
        if len(delimiter) > 1 or delimiter in ('"', " ", "\n", "\r"):
            raise source.error("--delimiter takes comma, tab, semicolon or one punctuation mark.")
        delimiter = delimiter or _detect(source, head)
        yield from read_table(source, _rows(source, chain(head, rest), delimiter))


def _detect(source: Source, head: list[str]) -> str:
    """The delimiter under which the most headers are known, then the most rows agree in width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # the rows before it still count
            rows += islice(csv.reader(head, delimiter=delimiter, strict=True, skipinitialspace=True), HEAD)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        header = find_header(source, rows) if widths and source.recognise else None
        return header.known if header else 0, max(widths.values(), default=0)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    order = "\t,;|" if source.suffix in (".tsv", ".tab") else _DELIMITERS
    best, second = sorted(order, key=merits.__getitem__, reverse=True)[:2]
    if merits[best] == merits[second] != (0, 0) and not merits[best][0] and best != "\t":
        raise source.error(f"both {best!r} and {second!r} could separate the columns. Choose with --delimiter.")
    return best


def _rows(source: Source, text: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(text, delimiter=delimiter, strict=True, skipinitialspace=True)
    number = line = 0
    try:
        for row in reader:
            number, line = number + 1, reader.line_num
            yield row
    except csv.Error as error:
        problem = (
            f"a cell is over the limit of {MAX_CELL:,} characters. Shorten it, or close its quotation mark."
            if "field limit" in str(error)
            else 'a quotation mark is unclosed or stray. Close it; inside a quoted cell write " twice.'
        )
        raise DuizhaoError(f"{source.name}, row {number + 1} (line {line + 1}): {problem}") from None
