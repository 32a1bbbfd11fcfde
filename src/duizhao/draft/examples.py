"""A draft's example records: the first few that would be public, without their private cells."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.profile import ColumnProfile, Profile, SampleRow
from duizhao.draft.sampling import ids_in
from duizhao.project import Project
from duizhao.site.examples import TABLE_PREFIX

_RECORDS = 3


def example_texts(plan: Plan, project: Project, profile: Profile) -> dict[str, str]:
    """File name → text."""
    planned = profile.planned(plan)
    shown = _shown_columns(plan)

    rows = _best_rows(plan, project, profile) or [_stand_in(plan, profile)]
    texts = {_file_name(""): _as_json(rows, planned, _of_table(shown, ""))}
    for join in profile.joins:
        wanted = ids_in(value for row in rows for value in row.get(join.on, ()))
        joined = [row for row in join.table.sample if wanted.intersection(row.get(join.id, ()))]
        if joined:
            name = join.table.name
            texts[_file_name(name)] = _as_json(joined, planned, _of_table(shown, name))
    return texts


def pruned_examples(plan: Plan, folder: Path) -> dict[str, str]:
    """File name → text, for each drafted example file that holds a column which is no longer public."""
    texts = {}
    shown = _shown_columns(plan)
    for table in ("", *plan.settings.get("tables", {})):
        hidden = {column.name for column in _of_table(plan.columns, table) if column not in shown}
        path = folder / _file_name(table)
        records = _read(path)
        if any(hidden.intersection(record) for record in records):
            texts[path.name] = _dumps([_without(record, hidden) for record in records])
    return texts


def _without(record: dict[str, Any], hidden: set[str]) -> dict[str, Any]:
    return {name: value for name, value in record.items() if name not in hidden}


def _read(path: Path) -> list[dict[str, Any]]:
    """Nothing, unless the file is a list of records as a draft writes them."""
    try:
        records = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return []
    return records if isinstance(records, list) and all(isinstance(record, dict) for record in records) else []


def _dumps(records: list[dict[str, Any]]) -> str:
    return json.dumps(records, ensure_ascii=False, indent=2) + "\n"


def _file_name(table: str) -> str:
    return f"{TABLE_PREFIX}{table}.json" if table else "records.json"


def _of_table(columns: list[ColumnPlan], table: str) -> list[ColumnPlan]:
    return [column for column in columns if column.options.get("table", "") == table]


def _shown_columns(plan: Plan) -> list[ColumnPlan]:
    """The columns that are always public, and those without which no record could be judged or joined."""
    tables = plan.settings.get("tables", {})
    needed = plan.tested_terms() | {table["on"] for table in tables.values()}

    shown = []
    for column in plan.columns:
        is_id = column.name == tables.get(column.options.get("table"), {}).get("id")
        is_open = column.public and not column.options.get("private_if") and "from" not in column.options
        if is_open or is_id or column.term in needed:
            shown.append(column)
    return shown


def _best_rows(plan: Plan, project: Project, profile: Profile) -> list[SampleRow]:
    """The first public rows that have the required elements. One without a title is used only if all are so."""
    needed = [element for element in project.shapes.required if element not in plan.defaults]
    sources = {element: set(map(profile.find, plan.columns_for(element))) for element in needed}

    def lacks(row: SampleRow) -> list[str]:
        return [element for element, columns in sources.items() if columns and columns.isdisjoint(row)]

    rows = sorted(public_rows(plan, project, profile), key=lambda row: len(lacks(row)))
    titled = [row for row in rows if "title" not in lacks(row)]
    return (titled or rows)[:_RECORDS]


def _stand_in(plan: Plan, profile: Profile) -> SampleRow:
    """Where all the sample is withheld: a made-up key, with the cells that withhold the first row."""
    first, tested = profile.records.sample[0], plan.tested_terms()
    row: SampleRow = {}
    for found, column in profile.planned(plan).items():
        if column.term in plan.key:
            row[found] = ["example"]
        elif column.term in tested and found in first:
            row[found] = first[found]
    return row


def public_rows(plan: Plan, project: Project, profile: Profile) -> Iterator[SampleRow]:
    """The first row of each key in the sample that no test withholds."""
    definition, planned, seen = project.definition, profile.planned(plan), set()
    for row in profile.records.sample:
        cells = {planned[found].term: values for found, values in row.items() if found in planned}
        key = tuple(value for field in definition.key for value in cells.get(field.name, ()))
        tests = (
            test.holds(cells.get(test.field, []), definition.fields[test.field].split) for test in definition.withhold
        )
        if key and key not in seen and not any(tests):
            yield row
        seen.add(key)


def _as_json(rows: list[SampleRow], planned: dict[ColumnProfile, ColumnPlan], shown: list[ColumnPlan]) -> str:
    terms = {column.term for column in shown}
    names = {found: column.name for found, column in planned.items() if column.term in terms}

    records: list[dict[str, Any]] = []
    for row in rows:
        cells = {names[found]: values for found, values in row.items() if found in names}
        records.append({name: values[0] if len(values) == 1 else values for name, values in cells.items()})

    # A column that these few records lack would stop them from loading.
    for record in records[:1]:
        record |= {column.name: "" for column in shown if column.name not in record}
    return _dumps(records)
