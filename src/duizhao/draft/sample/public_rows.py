"""The rows of a sample that are sure to be public, and so may be quoted."""

from __future__ import annotations

from duizhao.draft.plan import Plan
from duizhao.draft.sample.profile import ColumnProfile, Join, Profile, SampleRow
from duizhao.draft.sample.reading import ids_in
from duizhao.model import Row, unpack_layout
from duizhao.project import Project
from duizhao.project.conditions import Condition
from duizhao.readers.trees.tree import ID, PARENT
from duizhao.values.lexicon import word_lists
from duizhao.values.notes import error_in, note_of
from duizhao.values.text import clean


def public_rows(plan: Plan, project: Project, profile: Profile) -> list[SampleRow]:
    """The first row of each key, unless any row of that key, or a record around it, may be withheld."""
    key_columns = [profile.find(plan.column(term)) for term in plan.key]
    tests = [_Test(condition, plan, project, profile) for condition in project.definition.withhold]

    first: dict[tuple[str, ...], SampleRow] = {}
    withheld_keys, withheld_ids = set(), set()
    key: tuple[str, ...] = ()
    for row, raw in zip(profile.records.sample, profile.records.first_rows, strict=False):
        own_key = tuple(value for column in key_columns if column for value in row.get(column, ()))
        key = own_key or key  # a row with no key goes on from the one above
        first.setdefault(key, row)
        if not tests:
            continue

        cells = {column.name: cell for column, cell in zip(unpack_layout(raw.layout), raw.values, strict=False)}
        is_tested = any(test.may_withhold(row, goes_on=not own_key) for test in tests)
        if is_tested or _has_unknown_cell(raw) or clean(cells.get(PARENT, "")) in withheld_ids:
            withheld_keys.add(key)
            withheld_ids |= {clean(cells.get(ID, ""))} - {""}
    return [row for key, row in first.items() if key and key not in withheld_keys]


def refers_to(row: SampleRow, join: Join, joined: SampleRow) -> bool:
    return not ids_in(row.get(join.on, ())).isdisjoint(joined.get(join.id, ()))


def _has_unknown_cell(row: Row) -> bool:
    return any(note_of(cell, "missing") is not None or error_in(cell) is not None for cell in row.values)


class _Test:
    """One `[[withhold]]`, put to rows of the sample."""

    def __init__(self, condition: Condition, plan: Plan, project: Project, profile: Profile) -> None:
        self._condition, self._split = condition, project.definition.fields[condition.field].split
        self._column = column = profile.find(plan.column(condition.field))
        self._join = next((join for join in profile.joins if column and join.table.name == column.table), None)

        #: An id of the joined table → its rows.
        self._joined: dict[str, list[SampleRow]] = {}
        if self._join:
            for row in self._join.table.sample:
                for id in row.get(self._join.id, ()):
                    self._joined.setdefault(id, []).append(row)

    def may_withhold(self, row: SampleRow, goes_on: bool) -> bool:
        column = self._column
        if column is None:
            return True
        if self._join is None:
            return (column in row or not goes_on) and self._holds(row, column)

        ids = ids_in(row.get(self._join.on, ()))
        if not ids or not ids <= self._joined.keys():
            return bool(ids) or self._holds({}, column)
        return any(self._holds(joined, column) for id in ids for joined in self._joined[id])

    def _holds(self, row: SampleRow, column: ColumnProfile) -> bool:
        cells = row.get(column, [])
        is_ditto = any(cell in word_lists("headers")["cells"]["ditto"] for cell in cells)
        return is_ditto or self._condition.holds(cells, self._split)
