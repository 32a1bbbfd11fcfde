"""Rows of CSV that parse, but that a stray separator or quote has put out of order."""

from __future__ import annotations

import re
from collections import Counter

from duizhao.readers.workbooks.sheets import Line


def usual_width(first_lines: list[Line], header_row: int, header_width: int) -> int:
    """How many cells a sound row has: more than the header, if the rows all end in a separator."""
    widths = Counter(max(len(values), header_width) for number, values in first_lines if number > header_row and values)
    common = [width for width, count in widths.items() if count >= widths.total() / 4]
    return min(common, default=header_width)


def swallowed_rows(values: list[str], delimiter: str, width: int) -> int:
    """How many rows a stray quote has run into this one, judging by the lines that it would be without its quotes.

    A separator before a space is taken for punctuation. In a narrow table every line must fit, as prose may by chance.
    """
    if width < 3 or not any("\n" in value and delimiter in value for value in values):
        return 0

    unquoted = delimiter.join(value if "\n" in value else "" for value in values)
    lines = [line for line in unquoted.splitlines() if line]
    separator = re.compile(re.escape(delimiter) + "(?! )")
    whole = sum(len(separator.findall(line)) == width - 1 for line in lines)
    needed = len(lines) if width < 5 else max(2, len(lines) * 2 / 3)
    return len(lines) - 1 if whole >= needed else 0
