"""Finding the header among the first rows of a table."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.model import ELEMENTS, Column
from duizhao.readers.source import MAX_COLUMNS, Source
from duizhao.readers.workbooks.sheets import Block, Line
from duizhao.values.folding import fold_header
from duizhao.values.lexicon import word_lists
from duizhao.values.personal import kind_of_header
from duizhao.values.text import clean

HEAD = 60  # the rows in which a header is looked for
_TALLEST = 4  # rows
#: A property of a vocabulary that catalogues are mapped to, by its prefix or its IRI.
_TERM = re.compile(
    r"(?i:dc|dct|dcterms|dcndl|schema|foaf|bibo|edm|skos|rdfs?|owl|mods|o|ex)[:.][A-Za-z][\w.:@^ -]*"
    r"|<?https?://(?:purl\.org/dc/(?:terms|elements/1\.1)/|schema\.org/|xmlns\.com/foaf/0\.1/)[a-z]\w+>?"
)
Grid = list[list[str]]


class Header(NamedTuple):
    #: Its rows, from 0.
    first: int
    last: int
    columns: list[Column]
    #: How many of the project's fields it names.
    known: int


def head_of(lines: list[Line]) -> Grid:
    """Return the first rows with none left out, although a workbook gives only those that hold something."""
    by_number = {number: cells for number, cells in lines if number <= HEAD}
    return [by_number.get(number, []) for number in range(1, max(by_number, default=0) + 1)]


def find_header(source: Source, head: Grid, merged: Sequence[Block] = (), lenient: bool = False) -> Header | None:
    """Return the rows that name the most known fields or, for a new project, that look like a header.

    `lenient` is for a glance at a sheet that may not be read: rows that it lacks are no error.
    """
    head = [[clean(cell) for cell in row[: MAX_COLUMNS + 1]] for row in head]
    filled = [i for i, row in enumerate(head) if any(row)]
    if not filled:
        return None

    if source.options.header:
        match = re.fullmatch(r"([1-9]\d*)(?:-([1-9]\d*))?", source.options.header)
        if match and int(match[1]) <= int(match[2] or match[1]) <= len(head):
            return _header(source, head, int(match[1]) - 1, int(match[2] or match[1]) - 1)
        if not (match and lenient):
            raise source.error(Message("workbooks.bad-header", rows=len(head)))

    first, last = _by_names(source, head, filled) or _by_shape(head, filled)
    first, last = _with_merged_rows(head, first, last, merged)
    if first and _has_private_heading(head[first - 1]):
        first -= 1
    return _header(source, head, first, last)


def _header(source: Source, head: Grid, first: int, last: int) -> Header:
    columns = columns_of(head[first : last + 1])
    return Header(first, last, columns, source.known(columns))


def _by_names(source: Source, head: Grid, filled: list[int]) -> tuple[int, int] | None:
    if not source.recognise:
        return None

    candidates = [_header(source, head, i, i) for i in filled]
    naming = [single.first for single in candidates if single.known]
    starts = [i for i in filled if not naming or naming[0] - 2 <= i <= naming[-1]]
    for extra in (1, 2):
        candidates += [_header(source, head, first, first + extra) for first in starts if first + extra in filled]

    best = max(candidates, key=lambda header: header.known)  # the first of equals: shortest, then highest
    return (best.first, best.last) if best.known else None


def _by_shape(head: Grid, filled: list[int]) -> tuple[int, int]:
    """Return the first row that is about as wide as any, with the row above or below if they make a header together."""
    counts = {i: sum(map(bool, head[i])) for i in filled}
    widest = max(counts.values())
    wide = next(i for i in filled if counts[i] > widest / 2)
    for upper in (wide - 1, wide):
        if counts.get(upper, 0) > 1 and upper + 1 in counts and _is_subheader(head, upper):
            return upper, upper + 1
    return wide, wide


def _is_subheader(head: Grid, upper: int) -> bool:
    """Return whether the next row holds names for the gaps that merged cells leave in row `upper`."""
    pairs = list(zip_longest(head[upper], head[upper + 1], fillvalue=""))
    below = head[upper + 2 :]
    if not below or any(len(low) > 40 or re.search(r"\d{3}|^\d+$", top + low) for top, low in pairs):
        return False

    gaps = holes = 0
    for i, (top, low) in enumerate(pairs):
        values = [row[i] if i < len(row) else "" for row in below]
        if low and low in values:
            return False
        gaps += bool(low and not top)
        # A name merged downwards leaves a hole above a column that has data, or is repeated in it.
        holes += bool(top and low in ("", top) and all(values[:5]))
    return gaps > 1 or (gaps == 1 and holes > 0)


def _with_merged_rows(head: Grid, first: int, last: int, merged: Sequence[Block]) -> tuple[int, int]:
    """A name that is merged downwards makes all its rows part of the header."""
    near = [block for block in merged if block.top < block.bottom < len(head) and block.bottom - block.top < _TALLEST]
    for block in sorted(near) * 2:  # twice, as one may bring another within reach
        is_named = any(head[block.top][block.left : block.left + 1])
        if is_named and block.top <= last and block.bottom >= first:
            first, last = min(first, block.top), max(last, block.bottom)
    return first, last


def _has_private_heading(row: list[str]) -> bool:
    """Return whether the row above a header puts some columns under a word such as 內部.

    A title in column A does not.
    """
    if not any(row[1:]):
        return False
    return any(cell and not re.search(r"[\d:：]", cell) and kind_of_header([cell]) for cell in row)


def are_column_names(cells: list[str]) -> bool:
    """Tell whether a row's filled cells are mostly terms such as `dcterms:title`, or well-known names of columns."""
    if sum(bool(_TERM.fullmatch(cell)) for cell in cells) > max(1, len(cells) / 2):
        return True
    known = {_plain(cell) for cell in cells} & _known_names()
    return len(known) > max(2, len(cells) * 0.6) and not any(re.search(r"\d{2}|^\d", cell) for cell in cells)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", fold_header(name))


@cache
def _known_names() -> frozenset[str]:
    return frozenset(_plain(name) for element in ELEMENTS for name in word_lists("drafts")[element]["names"])


def columns_of(rows: Grid) -> list[Column]:
    columns: list[Column] = []
    previous: list[str] = []
    for cells in zip_longest(*rows, fillvalue=""):
        levels = list(cells)
        if previous and any(levels):  # a merged cell's text stands in its leftmost column only
            start = next(i for i, cell in enumerate(levels) if cell)
            levels[:start] = previous[:start]
        previous = levels if any(levels) else previous
        columns.append(Column(tuple(dict.fromkeys(" ".join(cell.split()) for cell in levels if cell))))
    return columns
