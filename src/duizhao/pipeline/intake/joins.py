"""Second tables, and joining their rows to the records that refer to them.

The joined cells are added to the record's own row. So a record stays a function of its row alone, a change in a
second table changes the rows that use it, and privacy tests read a joined field like any other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import PurePath

from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message, verbatim
from duizhao.model import Column, Finding, Record, Row, pack_cells, pack_layout, unpack_layout
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake import multi_row
from duizhao.pipeline.privacy import doubt_of, signs
from duizhao.project import Project
from duizhao.project.fields import Field, JoinedTable
from duizhao.project.headers import JOINED, Binding, is_joined, joined_column, normal
from duizhao.readers import Source
from duizhao.readers.trees.nesting import AUDIENCE
from duizhao.readers.trees.selectors import Selectors
from duizhao.values.notes import noted
from duizhao.values.text import clean, visible

#: A table's rows by id. Each is kept as a record whose key is its id. Several may share one.
TableRows = dict[str, list[Record]]


class Tables:
    """A project's second tables. It is false if the project has none."""

    def __init__(self, project: Project) -> None:
        self._project, self._tables = project, project.definition.tables
        self._tested = privacy.tested_fields(project)
        #: By the table's name: the rows of earlier loads, and those of this one, which win.
        self.stored: dict[str, TableRows] = defaultdict(dict)
        self.given: dict[str, TableRows] = defaultdict(dict)

    def __bool__(self) -> bool:
        return bool(self._tables)

    def recognise(self, column: Column) -> str | None:
        """Return the field of a column in any table, for a reader that cannot know yet which table it is reading."""
        for headers in (self._project.headers, *self._project.table_headers.values()):
            if name := headers.recognise(column):
                return name
        return next((JOINED + table.name for table in self._tables.values() if is_id(table, column)), None)

    def identify(self, source: Source, head: list[Row]) -> JoinedTable | None:
        """Return the second table that a file or sheet holds, going by its name or columns, or None for the records."""
        if not self._tables or not (head or source.header):
            return None
        file = PurePath(source.name).name
        if table := self._named(source.sheet, file if len(source.sheets) < 2 else ""):
            return table

        first = head[0] if head else Row(source.place, "", [])
        if source.header:
            first = first._replace(layout=source.header[1])
        layout, _ = self._project.select(first.layout, first.values)
        present = self._project.headers.bind(layout).positions.keys()
        key = set(self._project.definition.key)
        referring = {self._project.definition.fields[table.on] for table in self._tables.values()} - key
        if key <= present and referring & present:
            return None
        # The records may well be in the same folder or workbook, so its name is asked only now.
        if table := self._named(file, source.name):
            return table

        shares = {table: self._share(table, first) for table in self._tables.values()}
        best = max(shares, key=shares.__getitem__)
        own = [field for field in self._project.fields if not field.table]
        return best if shares[best] > (len(present) / len(own) if key <= present else 0) else None

    def _named(self, *names: str) -> JoinedTable | None:
        for table in self._tables.values():
            if any(fnmatch(name.casefold(), pattern.casefold()) for name in names for pattern in table.files):
                return table
        return None

    def _share(self, table: JoinedTable, row: Row) -> float:
        """Return the share of a table's columns that a row has. It is 0 without the id and at least one field."""
        binding, _ = bound(self._project, table, row)
        found = len(binding.positions)
        if not found or not _id_positions(table, row.layout):
            return 0
        return (found + 1) / (len(self._fields(table)) + 1)

    def _fields(self, table: JoinedTable) -> list[Field]:
        return [field for field in self._project.fields if field.table == table.name]

    def read(self, table: JoinedTable, rows: Iterable[Row]) -> list[Finding]:
        findings, given = [], self.given[table.name]
        for row in multi_row.with_dittos(self._project, iter(rows), table.name):
            if self._is_internal_unheeded(table, row):
                row = row._replace(fault=Message("trees.internal"))

            ids = {_as_id(row.values[position]) for position in _id_positions(table, row.layout)} - {""}
            if len(ids) == 1:
                record = Record(ids.pop(), row.place, row.layout, pack_cells(row.values), row.fault)
                given.setdefault(record.key, []).append(record)
            else:
                cause, message = Message("intake.no-id-cause"), Message("intake.no-id", table=table.name)
                findings.append(Finding("warning", cause, message, row.place, columns=(table.id,)))

            if row.fault:
                findings.append(Finding("warning", Message("privacy.unreadable-row"), verbatim(row.fault), row.place))
        return findings

    def _is_internal_unheeded(self, table: JoinedTable, row: Row) -> bool:
        """Say whether a row is marked audience=internal, and no field of its own table reads that mark."""
        if "internal" not in row.values or self._project.table_headers[table.name].recognise(AUDIENCE):
            return False
        return (AUDIENCE, "internal") in zip(unpack_layout(row.layout), row.values, strict=False)

    def ids_in(self, record: Record, table: JoinedTable) -> list[str]:
        """Return the ids that a record refers to, in order."""
        return self._ids(Cells(self._project, record), table)

    def _ids(self, own: Cells, table: JoinedTable) -> list[str]:
        field = self._project.definition.fields[table.on]
        texts = [text for cell in own.of(field) for text in field.texts(cell)]
        return list(dict.fromkeys(_as_id(part) for text in texts for part in field.parts(text)))

    def join(self, record: Record) -> Record:
        """Return the record with the cells that it refers to, in place of any that it had."""
        record = without_joined(record)
        own = Cells(self._project, record)
        cells = [cell for table in self._tables.values() for cell in self._cells(table, own)]

        layout = _widened(record.layout, *(column for column, _ in cells))
        return record._replace(layout=layout, cells=record.cells + pack_cells([text for _, text in cells]))

    def _cells(self, table: JoinedTable, own: Cells) -> list[tuple[Column, str]]:
        """Return a cell for each of the table's fields, in each row that a record refers to."""
        fields, ids = self._fields(table), self._ids(own, table)
        cells = []
        if doubt_of(self._project, own, self._project.definition.fields[table.on]):
            cells += self._cells_of_unknown_row(table)
        if not ids:
            return cells or [(joined_column(field), "") for field in fields]

        for wanted in ids:
            rows = self.given.get(table.name, {}).get(wanted) or self.stored[table.name].get(wanted)
            if rows and not any(row.fault for row in rows):
                for row in rows:
                    cells += self._cells_of_row(table, fields, row)
                continue

            cells.append((_unknown_id_column(table), wanted))
            cells += self._cells_of_unknown_row(table)
        return cells

    def _cells_of_unknown_row(self, table: JoinedTable) -> list[tuple[Column, str]]:
        """Return error cells for a row that the table lacks, so that no privacy test passes them."""
        fields = self._fields(table) if self._guards_more_than_itself(table) else []
        return [(joined_column(field), noted("", "error")) for field in fields]

    def _guards_more_than_itself(self, table: JoinedTable) -> bool:
        """Say whether a test on one of its fields may hide a record, or a field of another table."""
        definition = self._project.definition
        conditions = list(definition.withhold)
        conditions += [guard for f in definition.fields.values() if f.table != table.name for guard in f.guards]
        return any(definition.fields[condition.field].table == table.name for condition in conditions)

    def _cells_of_row(self, table: JoinedTable, fields: list[Field], row: Record) -> list[tuple[Column, str]]:
        binding, values = bound(self._project, table, row)
        leaves_out_empty = any(column.steps for column in binding.columns) and not binding.doubtful

        cells = []
        for field in fields:
            texts = [values[position] for position in binding.positions.get(field, ())]
            if field in self._tested and not any(map(clean, texts)):
                is_missing = not texts and not leaves_out_empty
                if is_missing or self._has_unread_parts(table, binding, field):
                    texts = [noted("", "error")]
            cells += [(joined_column(field), text) for text in texts or [""]]
        return cells + _restricting_cells(table, binding, values)

    def _has_unread_parts(self, table: JoinedTable, binding: Binding, field: Field) -> bool:
        """Say whether a field's value may stand one level down, as in `"status": {"value": "secret"}`."""
        candidates = self._project.table_headers[table.name].candidates
        return any(
            field in candidates(Column(column.path[:depth], column.steps[:depth]))
            for column in binding.unknown
            for depth in range(1, len(column.steps))
        )


def _restricting_cells(table: JoinedTable, binding: Binding, values: list[str]) -> list[tuple[Column, str]]:
    """Return the cells of a table's row that feed no field, but may restrict access and so must be screened."""
    return [
        (Column((JOINED + table.name, column.name)), text)
        for column, text in (zip(binding.columns, values, strict=False) if binding.unknown else ())
        if column in binding.unknown and not is_id(table, column) and signs.may_restrict(column.path, clean(text))
    ]


def bound(project: Project, table: JoinedTable, row: Row | Record) -> tuple[Binding, list[str]]:
    """Return a second table's row as its fields see it, once their selectors have acted."""
    layout, values = row.layout, row.values
    if any(column.steps for column in unpack_layout(layout)):
        try:
            selectors = _selectors(project, table)
        except ValueError as error:
            raise DuizhaoError(at(row.place, error.args[0])) from None
        if selectors:
            layout, values = selectors.apply(layout, values)
    return project.table_headers[table.name].bind(layout), values


@lru_cache(maxsize=64)
def _selectors(project: Project, table: JoinedTable) -> Selectors:
    fields = [field for field in project.fields if field.table == table.name and not field.source]
    columns = {column: field.name for field in fields for column in (field.column, *field.aliases)}
    private = {field.name for field in fields if field.private or field.private_if}
    return Selectors(columns, private, project.table_headers[table.name].recognise)


def unknown_ids(table: JoinedTable, cells: Cells) -> list[str]:
    """Return the ids in a joined record for which the table had no sound row."""
    marker = _unknown_id_column(table)
    return [text for column, text in zip(cells.binding.columns, cells.values, strict=True) if column == marker]


def _unknown_id_column(table: JoinedTable) -> Column:
    return Column((JOINED + table.name, ""))


def is_id(table: JoinedTable, column: Column) -> bool:
    return normal(column.name) == normal(table.id)


def without_joined(record: Record) -> Record:
    """Return a record as its own file had it."""
    layout, width = _narrowed(record.layout)
    return (
        record if layout == record.layout else record._replace(layout=layout, cells=pack_cells(record.values[:width]))
    )


def _as_id(cell: str) -> str:
    return visible(clean(cell))


@lru_cache(maxsize=256)
def _id_positions(table: JoinedTable, layout: str) -> list[int]:
    return [position for position, column in enumerate(unpack_layout(layout)) if is_id(table, column)]


@lru_cache(maxsize=256)
def _narrowed(layout: str) -> tuple[str, int]:
    columns = list(unpack_layout(layout))
    while columns and is_joined(columns[-1]):
        columns.pop()
    return pack_layout(columns), len(columns)


@lru_cache(maxsize=256)
def _widened(layout: str, *columns: Column) -> str:
    return pack_layout([*unpack_layout(layout), *columns])
