"""A plan in the making, beside the sample that it is made from."""

from __future__ import annotations

from collections import Counter

from duizhao.draft.guess.headers import Rank, best_rank
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.sample.profile import ColumnProfile, Join, Profile
from duizhao.project.headers import normal
from duizhao.values.folding import tokens
from duizhao.values.lexicon import word_lists

_COMPARED = 200  # rows


class Sketch:
    """What each step of a proposal works on."""

    def __init__(self, plan: Plan, profile: Profile, planned: dict[ColumnProfile, ColumnPlan]) -> None:
        self.plan, self.profile = plan, profile
        #: Each column of the sample → its entry in the plan.
        self.planned = planned
        self._ignored = _ignored_by_system(profile)
        self._wrappers = _wrappers(profile)

    @property
    def public(self) -> list[ColumnProfile]:
        return [column for column, planned in self.planned.items() if planned.public]

    @property
    def key(self) -> ColumnProfile | None:
        """The key's column, if it is just one."""
        return self.sample_of(self.plan.column(self.plan.key[0])) if len(self.plan.key) == 1 else None

    def sample_of(self, planned: ColumnPlan) -> ColumnProfile | None:
        return next((column for column, known in self.planned.items() if known is planned), None)

    def is_free(self, column: ColumnProfile) -> bool:
        """Tell whether a column feeds no element and is no link."""
        planned = self.planned[column]
        is_parent = planned.term == self.plan.settings.get("parent")
        return not (planned.elements or planned.options.get("link") or is_parent)

    def unused(self) -> list[ColumnProfile]:
        """Return the public columns with values that nothing reads yet, and that are not a known system's own."""
        ends = [planned.options.get("end") for planned in self.plan.columns]
        used = {*self.plan.key, *self.plan.tested_terms(), *ends}
        free = (column for column in self.public if column.values and self.is_free(column))
        return [column for column in free if column not in self._ignored and self.planned[column].term not in used]

    def feeding(self, element: str) -> list[ColumnProfile]:
        """Return the columns that feed an element and have values in the sample."""
        return [column for column in map(self.sample_of, self.plan.columns_for(element)) if column and column.values]

    def repeats(self, column: ColumnProfile, other: ColumnProfile) -> bool:
        """Tell whether a column mostly has the words of another, in whatever order, as `Ash, Ada` has of `Ada Ash`."""
        join = self.join_of(column)
        rows = [row for row in (join.table if join else self.profile.records).sample if column in row][:_COMPARED]
        same = sum(_words(row[column]) == _words(row.get(other, [])) for row in rows)
        return same > 0.6 * len(rows)

    def join_of(self, column: ColumnProfile) -> Join | None:
        return next((join for join in self.profile.joins if join.table.name == column.table), None)

    def headings(self, column: ColumnProfile) -> tuple[str, ...]:
        """Return the levels above a column that say what it is about. A joined table is about what refers to it."""
        above = tuple(level for level in column.path[:-1] if level not in self._wrappers)
        join = self.join_of(column)
        return (join.about, *above) if join and join.about else above

    def ranked(self, entry: str, columns: list[ColumnProfile] | None = None) -> dict[ColumnProfile, Rank]:
        """Return the public columns whose headers suggest an entry of drafts.toml, best first."""
        ranks = {}
        for column in self.public if columns is None else columns:
            if column not in self._ignored and (rank := best_rank(column, entry, self.headings(column))):
                ranks[column] = rank
        return dict(sorted(ranks.items(), key=lambda item: (item[1], len(item[0].path))))

    def fill(self, column: ColumnProfile) -> float:
        """Return the part of its table's rows in which a column has a value."""
        join = self.join_of(column)
        return len(column.rows) / ((join.table.rows if join else self.profile.rows) or 1)


def _words(values: list[str]) -> set[str]:
    return {token for value in values for token in tokens(value) if token.isalnum()}


def _ignored_by_system(profile: Profile) -> set[ColumnProfile]:
    """Return the columns in which a known system describes its own record, such as the day it was entered."""
    names = {column: normal(column.name.partition("[")[0]) for column in profile.columns}
    ignored = set()
    for system in word_lists("headers")["systems"].values():
        if not set(names.values()).isdisjoint(map(normal, system["signs"])):
            ignored |= set(map(normal, system["ignored"]))
    return {column for column, name in names.items() if name in ignored}


def _wrappers(profile: Profile) -> set[str]:
    """Headings that nearly all columns stand under, and that therefore say nothing about any."""
    counts = Counter(level for column in profile.columns for level in set(column.path[:-1]))
    return {level for level, count in counts.items() if count > 0.8 * len(profile.columns)}
