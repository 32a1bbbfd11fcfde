"""Turning the rows below a table's header into records, and noticing those that a stray separator has shifted."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.model import Column, Location, Row, pack_layout
from duizhao.readers.source import MAX_COLUMNS, Source, check_cells, noted
from duizhao.readers.tables.header import HEAD, Grid, Header, are_column_names, columns_of, find_header, head_of
from duizhao.readers.workbooks.sheets import Line, Sheet
from duizhao.values.notes import note_of
from duizhao.values.text import NOTE_MARK, clean, is_ditto


def usual_width(first_lines: list[Line], header_row: int, header_width: int) -> int:
    """Return how many cells a sound row has: more than the header, if the rows all end in a separator."""
    widths = Counter(max(len(values), header_width) for number, values in first_lines if number > header_row and values)
    common = [width for width, count in widths.items() if count >= widths.total() / 4]
    return min(common, default=header_width)


def swallowed_rows(values: list[str], delimiter: str, width: int) -> int:
    """Return how many rows a stray quote has run into this one, evaluating by the lines that it would be without its
    quotes.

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


_MISSING = noted("", "missing")


def read_table(
    source: Source, lines: Iterator[Line], name: str = "", sheet: Sheet | None = None, delimiter: str = ""
) -> Iterator[Row]:
    """Return a table's records.

    A workbook's has a `sheet`, which says what is merged and hidden, and a text's a delimiter.
    """
    sheet = sheet or Sheet()
    first_lines = list(islice(lines, HEAD))
    head, lines = head_of(first_lines), chain(first_lines, lines)
    header = find_header(source, head, sheet.merged)
    if header is None:
        raise DuizhaoError(at(Location(source.name, sheet=name), Message("workbooks.no-header", rows=HEAD)))
    if _is_transposed(source, head, header):
        return _read_transposed(source, lines, name, sheet)

    table = _Table(source, header, Location(source.name, header.last + 1, "row", name))
    source.detected["header"] = "-".join(dict.fromkeys([str(header.first + 1), str(header.last + 1)]))
    source.hidden_columns = [c for i, c in enumerate(header.columns) if i in sheet.hidden_columns and c.path]
    table.warn_of_rows_above(head)
    table.note_header(head)
    table.note_hidden_columns()
    table.marks_hidden_rows = not (sheet.filtered or source.options.hidden_rows)
    if delimiter:
        table.delimiter = delimiter
        table.usual_width = usual_width(first_lines, header.last + 1, len(header.columns))
    return table.rows(lines, head[header.first : header.last + 1], sheet.hidden_rows)


class _Table:
    def __init__(self, source: Source, header: Header, place: Location) -> None:
        self._source, self._header, self._place = source, header, place
        self._width = len(header.columns)
        if self._width > MAX_COLUMNS:
            raise DuizhaoError(at(place, Message("workbooks.too-wide", limit=MAX_COLUMNS)))
        if source.options.hidden_rows not in ("", "read", "skip"):
            raise source.error(Message("workbooks.bad-hidden-rows"))

        self._layout = pack_layout(header.columns)
        source.header = place, self._layout
        self._unnamed = [i for i, column in enumerate(header.columns) if not column.path]
        self._warned_of: set[int] = set()
        self._short: list[int] = []
        self._hidden_columns: set[int] = set()
        #: Of a table in text: what parts its cells, and how many a sound row has.
        self.delimiter, self.usual_width = "", 0
        #: Whether a hidden row is noted as such, so that its record waits for a curator's answer.
        self.marks_hidden_rows = False

    def warn_of_rows_above(self, head: Grid) -> None:
        for number, values in enumerate(head[: self._header.first], 1):
            if sum(map(bool, values)) > max(2, self._width * 0.8):
                message = Message("workbooks.above-header")
                self._source.warn(Message("workbooks.cause-skipped"), message, self._place._replace(row=number))

    def note_header(self, head: Grid) -> None:
        """Keep what stands above the header, and the comments on it, since either may restrict what is below."""
        found, sheet = self._source.found, self._place.sheet
        above, own = head[: self._header.first], head[self._header.first : self._header.last + 1]
        found.captions[sheet] = list(dict.fromkeys(filter(None, (clean(cell) for row in above for cell in row))))
        cells = ((position, cell) for row in own for position, cell in enumerate(row[: self._width]))
        found.header_comments[sheet] = {at: text for at, cell in cells if (text := note_of(cell, "comment"))}

    def note_hidden_columns(self) -> None:
        """Find the hidden columns that feed public fields. Their cells are noted, and so wait for an answer."""
        source = self._source
        public = (
            column for column in source.hidden_columns if source.field_of(column) not in (None, *source.roles.keys)
        )
        self._hidden_columns = {position for column in public for position in self._positions_of(column)}

    def _positions_of(self, wanted: Column) -> list[int]:
        return [position for position, column in enumerate(self._header.columns) if column == wanted]

    def rows(self, lines: Iterable[Line], header_rows: Grid, hidden_rows: set[int]) -> Iterator[Row]:
        """Blank rows are passed over, and so is the header where a printout repeats it."""
        file, header_row, unit, sheet = self._place
        hidden: list[int] = []
        below_skipped = False
        for number, values in lines:
            text = "".join(values)
            if number <= header_row or self._is_blank(text, values) or values in header_rows:
                continue
            if number == header_row + 1 and self._translates(values):
                continue
            if number - 1 in hidden_rows:
                hidden.append(number)
                if self._source.options.hidden_rows == "skip":
                    below_skipped = True
                    continue
                if self.marks_hidden_rows:
                    values = [noted(values[0], "look", "hidden"), *values[1:]]

            place, fault = Location(file, number, unit, sheet), ""
            if len(text) > 100_000:
                check_cells(values, place)
            if self.delimiter and "\n" in text:
                fault = self._stray_quote(values, place)
            if len(values) != self._width:
                values, misfit = self._fitted(values, place)
                fault = fault or misfit
            if self._hidden_columns:
                values = [
                    noted(cell, "look", "column") if position in self._hidden_columns and clean(cell) else cell
                    for position, cell in enumerate(values)
                ]
            if below_skipped := below_skipped and self._leans_on_row_above(values):
                fault = fault or Message("workbooks.below-skipped")
            if not self._unnamed or self._has_named_values(values, place) or fault:
                yield Row(place, self._layout, values, fault)
        self._warn_at_the_end(hidden)

    def _leans_on_row_above(self, values: list[str]) -> bool:
        """Return whether a row has a ditto mark or no key. Below a skipped row, it would lean on some other record."""
        source, texts = self._source, list(map(clean, values))
        columns = zip(self._header.columns, texts, strict=True)
        keys = [text for column, text in columns if source.field_of(column) in source.roles.keys]
        return (bool(keys) and not any(keys)) or any(map(is_ditto, texts))

    def _is_blank(self, text: str, values: list[str]) -> bool:
        if NOTE_MARK in text:
            return not any(map(clean, values))
        return text.isspace() or (len(text) < 2 * self._width and not clean(text))

    def _translates(self, values: list[str]) -> bool:
        """Tell whether a row names the columns again, in English or as terms, and note those names if it does."""
        field_of = self._source.field_of
        pairs = [(column, clean(value)) for column, value in zip(self._header.columns, values, strict=False)]
        names = {column: text for column, text in pairs if text}
        same = sum(field_of(Column((text,))) == (field_of(column) or "") for column, text in names.items())
        if same <= max(2, len(names) / 2) and not are_column_names(list(names.values())):
            return False
        self._source.found.second_header = {column: text for column, text in names.items() if column.path}
        return True

    def _stray_quote(self, values: list[str], place: Location) -> str:
        count = swallowed_rows(values, self.delimiter, self.usual_width)
        return self._rejecting(Message("workbooks.swallowed", count=count), place) if count else ""

    def _rejecting(self, fault: Message, place: Location) -> Message:
        """A draft only passes over a row with a fault, so it is warned as well."""
        if self._source.recognise is None:
            self._source.warn(Message("workbooks.cause-shifted"), fault, place)
        return fault

    def _fitted(self, values: list[str], place: Location) -> tuple[list[str], str]:
        """The row with one cell for each column, and why it cannot be trusted if it had more."""
        width = self._width
        if len(values) < width:
            self._short.append(place.row)
            return values + [_MISSING] * (width - len(values)), ""
        if any(map(clean, values[width:])):
            return values[:width], Message("workbooks.long-row", cells=len(values), width=width)
        if self.delimiter and len(values) > self.usual_width:
            return values[:width], self._doubt_longer(len(values), place)
        return values[:width], ""

    def _doubt_longer(self, cells: int, place: Location) -> str:
        """A row whose extra cells are empty may still have shifted. That rejects it wherever something is private."""
        source = self._source
        doubt = Message("workbooks.longer-row", cells=cells, width=self.usual_width)
        if source.roles.private or source.roles.tested or source.recognise is None:
            return self._rejecting(doubt, place)

        source.warn(Message("workbooks.cause-shifted"), doubt, place)
        return ""

    def _has_named_values(self, values: list[str], place: Location) -> bool:
        """Return whether a row is more than a stray cell. An unnamed column is warned about at its first value."""
        stray = [i for i in self._unnamed if values[i] and clean(values[i])]
        for i in stray:
            if i not in self._warned_of:
                self._warned_of.add(i)
                message = Message("workbooks.unnamed", number=i + 1)
                self._source.warn(Message("workbooks.cause-unnamed"), message, place)
        return not stray or len(stray) > 1 or sum(bool(clean(value)) for value in values) > 1

    def _warn_at_the_end(self, hidden: list[int]) -> None:
        source = self._source
        if self._short:
            message = Message("workbooks.short-row", rows=len(self._short))
            source.warn(Message("workbooks.cause-short"), message, self._place._replace(row=self._short[0]))

        source.hidden_rows = len(hidden)
        if hidden and not source.options.hidden_rows:
            message = Message("workbooks.hidden-rows", count=len(hidden))
            source.warn(Message("workbooks.cause-hidden"), message, self._place._replace(row=hidden[0]))


def _is_transposed(source: Source, head: Grid, header: Header) -> bool:
    """Return whether the fields' names run down the first column, with a record in each of the others."""
    if source.options.header or header.known > 2:
        return False
    return source.known(columns_of([[clean(row[0]) for row in head if row]])) > 2 * header.known + 1


def _read_transposed(source: Source, lines: Iterator[Line], name: str, sheet: Sheet) -> Iterator[Row]:
    """Records are numbered by their columns, so the first is record 2."""
    fields = [(number, cells) for number, cells in islice(lines, MAX_COLUMNS + 1) if any(cells)]
    columns = columns_of([[clean(cells[0]) for _, cells in fields]])
    table = _Table(source, Header(0, 0, columns, source.known(columns)), Location(source.name, 1, "record", name))
    rows = [number - 1 for number, _ in fields]
    source.hidden_columns = [column for column, row in zip(columns, rows, strict=True) if row in sheet.hidden_rows]
    table.note_hidden_columns()

    records = zip_longest(*(cells for _, cells in fields), fillvalue=_MISSING)
    return table.rows(enumerate(map(list, records), 1), [], sheet.hidden_columns)
