"""Finding the header in a grid of cells, and turning the rows below it into records."""

import re
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.model import Column, Place, Row, pack_layout
from duizhao.readers.source import MAX_COLUMNS, Source, check_cells
from duizhao.values.text import clean

HEAD = 60  # the rows in which a header is looked for
Grid = list[list[str]]


class Header(NamedTuple):
    first: int
    last: int
    columns: list[Column]
    known: int


def find_header(source: Source, head: Grid) -> Header | None:
    """The rows that name the most known fields or, for a new project, that look like a header."""
    head = [[clean(cell) for cell in row[: MAX_COLUMNS + 1]] for row in head]

    def header(first: int, last: int) -> Header:
        columns = _columns(head[first : last + 1])
        return Header(first, last, columns, source.known(columns))

    filled = [i for i, row in enumerate(head) if any(row)]
    if not filled:
        return None
    if source.options.header:
        match = re.fullmatch(r"([1-9]\d*)(?:-([1-9]\d*))?", source.options.header)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= len(head):
            raise source.error(f"--header takes a row, or rows such as 3-4, among the first {len(head)}.")
        return header(int(match[1]) - 1, int(match[2] or match[1]) - 1)
    if source.recognise:
        singles = [header(i, i) for i in filled]
        near = [single.first for single in singles if single.known]
        tall = [
            header(first, first + extra)
            for extra in (1, 2)
            for first in filled
            if first + extra in filled and (not near or near[0] - 2 <= first <= near[-1])
        ]
        best = max(singles + tall, key=lambda h: h.known)  # the first of equals: shortest, then highest
        if best.known:
            return best
    return header(*_by_shape(head, filled))


def _by_shape(head: Grid, filled: list[int]) -> tuple[int, int]:
    counts = {i: sum(map(bool, head[i])) for i in filled}
    widest = max(counts.values())
    wide = next(i for i in filled if counts[i] > widest / 2)
    for upper in (wide - 1, wide):
        if counts.get(upper, 0) > 1 and upper + 1 in counts and _is_subheader(head, upper):
            return upper, upper + 1
    return wide, wide


def _is_subheader(head: Grid, upper: int) -> bool:
    """Whether the next row holds names for the gaps that merged cells leave in row `upper`."""
    pairs = list(zip_longest(head[upper], head[upper + 1], fillvalue=""))
    below = head[upper + 2 :]
    if any(len(low) > 40 or re.search(r"\d{3}|^\d+$", top + low) for top, low in pairs):
        return False
    for i, (_, low) in enumerate(pairs):
        if low and any(row[i : i + 1] == [low] for row in below):
            return False
    gaps = sum(1 for top, low in pairs if low and not top)
    # A name merged downwards leaves a hole above a column that has data.
    holes = sum(
        1 for i, (top, low) in enumerate(pairs) if top and not low and all(any(r[i : i + 1]) for r in below[:5])
    )
    return bool(below) and (gaps > 1 or (gaps == 1 and holes > 0))


def _columns(rows: Grid) -> list[Column]:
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


def read_table(source: Source, grid: Iterator[list[str]], sheet: str = "") -> Iterator[Row]:
    """The records of a grid. Rows are numbered as a spreadsheet program shows them."""
    file = source.name
    head = list(islice(grid, HEAD))
    header = find_header(source, head)
    if header is None:
        raise DuizhaoError(f"{Place(file, sheet=sheet)}: no header in the first {HEAD} rows. Is it empty?")
    width = len(header.columns)
    place = Place(file, header.last + 1, "row", sheet)
    if width > MAX_COLUMNS:
        raise DuizhaoError(f"{place}: over the limit of {MAX_COLUMNS:,} columns. Delete the unused ones.")
    layout = pack_layout(header.columns)
    source.header = place, layout
    source.detected["header"] = "-".join(dict.fromkeys([str(header.first + 1), str(header.last + 1)]))
    for number, values in enumerate(head[: header.first], 1):
        if sum(map(bool, values)) > max(2, width * 0.8):
            source.warn("skipped row", "above the header, so it was not read", place._replace(row=number))

    repeats = head[header.first : header.last + 1]
    unnamed = [i for i, column in enumerate(header.columns) if not column.path]
    short: list[int] = []
    for number, values in enumerate(chain(head[header.last + 1 :], grid), header.last + 2):
        text = "".join(values)
        if (len(text) < 2 * width and not clean(text)) or text.isspace() or values in repeats:
            continue
        if number == header.last + 2 and _translates(source, header, values):
            continue
        place = Place(file, number, "row", sheet)
        if len(text) > 100_000:
            check_cells(values, place)
        fault = ""
        if len(values) < width:
            short.append(number)
            values = values + [""] * (width - len(values))
        elif len(values) > width:
            if clean("".join(values[width:])):
                fault = (
                    f"has {len(values)} cells but the header has {width}, so values may be in the wrong columns. "
                    "Put quotes round text that holds the separator, or name the extra column"
                )
            values = values[:width]
        for i in [i for i in unnamed if values[i].strip()]:
            unnamed.remove(i)
            source.warn("unnamed column", f"column {i + 1} has no name, so its values are not published", place)
        yield Row(place, layout, values, fault)
    if short:
        message = f"has fewer cells than the header ({len(short):,} rows do); the missing ones count as empty"
        source.warn("short row", message, Place(file, short[0], "row", sheet))


def _translates(source: Source, header: Header, values: list[str]) -> bool:
    """Whether a row names the header's fields again, as an English line under a Chinese one does."""
    if not source.recognise:
        return False
    pairs = [(c, Column((clean(v),))) for c, v in zip(header.columns, values, strict=False) if v.strip()]
    same = sum(1 for above, here in pairs if source.recognise(here) == (source.recognise(above) or ""))
    return same > max(2, len(pairs) / 2)
