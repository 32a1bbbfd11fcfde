"""Rows that lean on other rows: one record spread over several, and ditto marks.

A record of several rows is those rows side by side, as if the table had repeated all of its columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from duizhao.model import Record, Row, pack_cells, pack_layout, unpack_layout
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells, key_of
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.values.notes import error_in
from duizhao.values.text import clean, loose


def with_dittos(project: Project, rows: Iterator[Row], table: str = "") -> Iterator[Row]:
    """A cell that is one of its field's `ditto` marks takes the cell above. The rows may be a second table's."""
    fields = [field for field in project.fields if field.ditto and field.table == table]
    return _fill_down(project, fields, rows, table) if fields else rows


def _fill_down(project: Project, fields: list[Field], rows: Iterator[Row], table: str) -> Iterator[Row]:
    headers = project.table_headers[table] if table else project.headers
    above: Row | None = None
    for row in rows:
        if above and above.layout == row.layout and not above.fault:
            row = row._replace(values=list(row.values))
            positions = headers.bind(row.layout).positions
            for field in fields:
                for position in positions.get(field, ()):
                    if loose(clean(row.values[position])) in field.ditto:
                        row.values[position] = above.values[position]
        yield row
        above = _as_seen_from_below(project, above, row) if above and project.definition.spread and not table else row


def _as_seen_from_below(project: Project, above: Row, row: Row) -> Row:
    """Where a record's further row is empty, a ditto mark below it means what the record said before."""
    if above.layout != row.layout or above.fault:
        return row
    key, key_above = (key_of(project, each.layout, each.values)[0] for each in (row, above))
    if key and key != key_above:
        return row
    pairs = zip(row.values, above.values, strict=True)
    return row._replace(values=[cell if clean(cell) or error_in(cell) else earlier for cell, earlier in pairs])


def with_continuations(project: Project, records: Iterator[Record]) -> Iterator[Record]:
    """A row with no key that only adds to the `spread` fields of the record above is part of it."""
    return _gathered(project, records) if project.definition.spread else records


def _gathered(project: Project, records: Iterator[Record]) -> Iterator[Record]:
    rows: list[Record] = []
    for record in records:
        if rows and not _continues(project, rows[0], record):
            yield as_one(rows)
            rows = []
        rows.append(_under_the_row_above(project, rows[-1], record) if rows else record)
    if rows:
        yield as_one(rows)


def _under_the_row_above(project: Project, above: Record, row: Record) -> Record:
    """A further row that leaves a group's `merge` field empty, such as a role, adds to the group above it."""
    if above.layout != row.layout:
        return row

    definition, positions = project.definition, project.headers.bind(row.layout).positions
    merged = [definition.fields[group.merge] for group in definition.groups.values() if group.merge]
    values, values_above = row.values, above.values
    for field in merged:
        for position in positions.get(field, ()):
            values[position] = values[position] or values_above[position]
    return row._replace(cells=pack_cells(values))


def _continues(project: Project, first: Record, row: Record) -> bool:
    if row.key or row.fault or not first.key or not _is_flat(row):
        return False

    above, cells = Cells(project, first), Cells(project, row)
    key_cells = (cells.typed[i] for field in project.definition.key for i in cells.binding.positions.get(field, ()))
    if any(map(error_in, key_cells)) or not any(map(cells.filled, _free(project))):
        return False
    return all(cells.of(field) in ([], above.of(field)) for field in _fixed(project))


def agree(project: Project, rows: list[Record]) -> bool:
    """Return whether rows that share a key differ only where the rows of one record may."""
    if any(row.fault or not _is_flat(row) for row in rows):
        return False

    every_row = [Cells(project, row) for row in rows]
    for field in _fixed(project):
        versions = {frozenset(cells.of(field)) for cells in every_row if cells.filled(field)}
        if len(versions) > 1:
            return False
    return True


def as_one(rows: list[Record]) -> Record:
    if len(rows) == 1:
        return rows[0]
    layout = _side_by_side(*(row.layout for row in rows))
    return rows[0]._replace(layout=layout, cells=b"".join(row.cells for row in rows))


def width_of_row(project: Project, layout: str) -> int:
    """Return how many of a layout's columns one row of its table had."""
    columns = unpack_layout(layout)
    for width in range(1, len(columns) // 2 + 1) if project.definition.spread else []:
        if len(columns) % width == 0 and columns[width:] == columns[:-width]:
            return width
    return len(columns)


@lru_cache(maxsize=256)
def _side_by_side(*layouts: str) -> str:
    return pack_layout(chain.from_iterable(map(unpack_layout, layouts)))


def _is_flat(row: Record) -> bool:
    return not any(column.steps for column in unpack_layout(row.layout))


@lru_cache(maxsize=64)
def _free(project: Project) -> list[Field]:
    """Return what a further row may add. Fields that a privacy test reads are among them, so that any row can hide."""
    return [*project.definition.spread, *privacy.tested_fields(project)]


@lru_cache(maxsize=64)
def _fixed(project: Project) -> list[Field]:
    return [field for field in project.fields if field not in _free(project) and not field.source]
