"""A draft's example records: the first few that would be public, without their private cells."""

from __future__ import annotations

import json
from copy import deepcopy
from pathlib import Path
from typing import Any

from duizhao.draft.plan import ColumnPlan, Plan, Withholding
from duizhao.draft.sample.profile import ColumnProfile, Join, Profile, SampleRow
from duizhao.draft.sample.reading import ids_in
from duizhao.draft.sample.verdicts import Verdicts
from duizhao.model import Location, Record, pack_cells
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.site.examples import TABLE_PREFIX
from duizhao.site.project_files import example_row, read_examples
from duizhao.values.text import loose

_RECORDS = 3
#: One example: column name → its text, or its texts.
_Example = dict[str, Any]


def example_texts(plan: Plan, verdicts: Verdicts, profile: Profile) -> dict[str, str]:
    """File name → text."""
    planned = profile.planned(plan)
    shown = _shown_columns(plan)

    rows = _best_rows(plan, verdicts, profile)
    tables = {"": _as_examples(rows, planned, _of_table(shown, "")) or [_stand_in(plan)]}
    for join in profile.joins:
        joined = [other for other in join.table.sample if any(refers_to(row, join, other) for row in rows)]
        if joined:
            tables[join.table.name] = _as_examples(joined, planned, _of_table(shown, join.table.name))
    return {_file_name(table): _dumps(records) for table, records in _discreet(plan, tables).items()}


def pruned_examples(plan: Plan, project: Project, folder: Path) -> dict[str, str]:
    """File name → text, for each drafted example file that holds a record or a cell which is no longer public."""
    before = {table: read_examples(folder / _file_name(table)) for table in ("", *plan.settings.get("tables", {}))}
    tables = dict(before)
    if before[""]:
        tables[""] = [record for record in before[""] if not _is_withheld(project, record)] or [_stand_in(plan)]

    tables = _discreet(plan, tables)
    return {_file_name(table): _dumps(records) for table, records in tables.items() if records != before[table]}


def _is_withheld(project: Project, example: _Example) -> bool:
    """An example may lack a column that a new test reads, which is no reason to drop it."""
    layout, values = example_row(example)
    record = Record("example", Location(), layout, pack_cells(values))
    screening = privacy.screen(project, record, Cells(project, record))
    said = {finding.columns[0] for finding in screening.findings if finding.columns}
    return screening.withheld and not screening.in_doubt and not said.isdisjoint(example)


def refers_to(row: SampleRow, join: Join, joined: SampleRow) -> bool:
    return not ids_in(row.get(join.on, ())).isdisjoint(joined.get(join.id, ()))


def _texts(cell: Any) -> list[str]:
    return list(map(str, cell if isinstance(cell, list) else [cell]))


def _discreet(plan: Plan, tables: dict[str, list[_Example]]) -> dict[str, list[_Example]]:
    """Return the examples with no private text.

    A private id is replaced, and a private answer stays if a test lists it.
    """
    tables = deepcopy(tables)
    shown, ids = _shown_columns(plan), _private_ids(plan)
    numbers: dict[str, str] = {}
    for column in plan.columns:
        listed = _listed_values(plan, column)
        for record in tables.get(column.options.get("table", ""), []):
            if column.name not in record or "from" in column.options:
                continue

            texts = _texts(record[column.name])
            if column not in shown:
                del record[column.name]
            elif column in ids:
                record[column.name] = [numbers.setdefault(id, str(len(numbers) + 1)) for id in sorted(ids_in(texts))]
            elif column.term in plan.tested_terms() and not _is_open(column):
                record[column.name] = next((text for text in texts if loose(text) in listed), "")
    return tables


def _private_ids(plan: Plan) -> list[ColumnPlan]:
    """Both ends of each join whose referring column is private."""
    ends = []
    for name, table in plan.settings.get("tables", {}).items():
        if not _is_open(on := plan.column(table["on"])):
            ends += [on, *(column for column in _of_table(plan.columns, name) if column.name == table["id"])]
    return ends


def _listed_values(plan: Plan, column: ColumnPlan) -> set[str]:
    """Return the texts that tests on a column name. They stand in project.toml, so they tell nothing more."""
    guards = [guard for other in plan.columns for guard in other.guards]
    tests = [*plan.withhold, *map(Withholding.from_table, guards)]
    return {loose(value) for test in tests if test.term == column.term for value in test.values}


def _dumps(records: list[dict[str, Any]]) -> str:
    return json.dumps(records, ensure_ascii=False, indent=2) + "\n"


def _file_name(table: str) -> str:
    return f"{TABLE_PREFIX}{table}.json" if table else "records.json"


def _of_table(columns: list[ColumnPlan], table: str) -> list[ColumnPlan]:
    return [column for column in columns if column.options.get("table", "") == table]


def _is_open(column: ColumnPlan) -> bool:
    return column.public and not column.options.get("private_if") and "from" not in column.options


def _shown_columns(plan: Plan) -> list[ColumnPlan]:
    """Return the columns that are always public, and those without which no record could be evaluated or joined."""
    tables = plan.settings.get("tables", {})
    needed = plan.tested_terms() | {table["on"] for table in tables.values()}

    shown = []
    for column in plan.columns:
        is_id = column.name == tables.get(column.options.get("table"), {}).get("id")
        if _is_open(column) or is_id or column.term in needed:
            shown.append(column)
    return shown


def _best_rows(plan: Plan, verdicts: Verdicts, profile: Profile) -> list[SampleRow]:
    """Return the first public rows that have the required elements. One without a title is used only if all are so."""
    needed = [element for element in verdicts.project.shapes.required if element not in plan.defaults]
    sources = {element: set(map(profile.find, plan.columns_for(element))) for element in needed}

    def lacks(row: SampleRow) -> list[str]:
        return [element for element, columns in sources.items() if columns and columns.isdisjoint(row)]

    rows = sorted(verdicts.public_rows, key=lambda row: len(lacks(row)))
    titled = [row for row in rows if "title" not in lacks(row)]
    return (titled or rows)[:_RECORDS]


def _stand_in(plan: Plan) -> _Example:
    """Make up a record that is withheld too, for a sample that is all withheld."""
    record = {column.name: "" for column in _of_table(_shown_columns(plan), "")}
    record |= {plan.column(term).name: "example" for term in plan.key}
    for rule in plan.withhold:
        if (name := plan.column(rule.term).name) in record:
            record[name] = "不公開" if rule.test == "unless" else rule.values[0]
    return record


def _as_examples(
    rows: list[SampleRow], planned: dict[ColumnProfile, ColumnPlan], shown: list[ColumnPlan]
) -> list[_Example]:
    terms = {column.term for column in shown}
    names = {found: column.name for found, column in planned.items() if column.term in terms}

    records: list[dict[str, Any]] = []
    for row in rows:
        cells = {names[found]: values for found, values in row.items() if found in names}
        records.append({name: values[0] if len(values) == 1 else values for name, values in cells.items()})

    # A column that these few records lack would stop them from loading.
    for record in records[:1]:
        record |= {column.name: "" for column in shown if column.name not in record}
    return records
