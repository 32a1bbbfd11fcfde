"""What a plan makes of its sample: the values of each column, and the records that fall short."""

from __future__ import annotations

from contextlib import closing
from functools import cached_property
from itertools import chain

from duizhao.draft.plan import ColumnPlan, Plan, Withholding
from duizhao.draft.sample.profile import Profile
from duizhao.draft.sample.verdicts import Verdicts
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import Intake


class Trial:
    """The profile answers for plain columns and drafted rules. For the rest, the first rows are run."""

    def __init__(self, plan: Plan, verdicts: Verdicts, profile: Profile) -> None:
        self._plan, self._project, self._profile, self.verdicts = plan, verdicts.project, profile, verdicts

    @cached_property
    def _outcomes(self) -> list[Outcome]:
        with closing(Intake(self._project)) as intake:
            intake.add(self._profile.records.first_rows)
            records = list({record.key: record for record in intake.records()}.values())
        return process(self._project, records, "dc")

    @cached_property
    def _cells(self) -> list[Cells]:
        """As the pipeline selects them, before anything is concealed."""
        return [Cells(self._project, outcome.record) for outcome in self._outcomes]

    def values(self, column: ColumnPlan) -> list[str]:
        """Return a column's different values, in the order they came."""
        if not self._plan.standard:
            found = self._profile.find(column)
            return list(found.values) if found else []

        field = self._project.definition.fields[column.term]
        return list(dict.fromkeys(value for cells in self._cells for value in cells.of(field)))

    def sample(self, column: ColumnPlan) -> str:
        """Return one of a column's values: from a record that will be public, if the sample's first rows have one."""
        found = None if self._plan.standard else self._profile.find(column)
        shown = (value for row in self.verdicts.public_rows if found and found in row for value in row[found])
        return next(chain(shown, self.values(column)), "")

    def withheld_by(self, rule: Withholding) -> int:
        """Return how many of the rows a test withholds."""
        return self.verdicts.by_test[self._plan.withhold.index(rule)]

    def lacking(self, element: str) -> int:
        """Return how many of the rows would have no value for an element. In a long sample, withheld ones count too."""
        plan, columns = self._plan, self._plan.columns_for(element)
        if element in plan.defaults or (element == "identifier" and not columns):
            return 0
        all_are_run = len(self._profile.records.first_rows) == self._profile.rows
        if plan.written_for(element) or plan.settings.get("spread") or (plan.withhold and all_are_run):
            return sum(1 for outcome in self._outcomes if outcome.mapped and element not in outcome.dc)

        filled: set[int] = set()
        for found in filter(None, map(self._profile.find, columns)):
            join = next((join for join in self._profile.joins if join.table.name == found.table), None)
            filled |= join.on.rows if join else found.rows
        return self._profile.rows - len(filled)

    def key_gaps(self) -> int:
        """Return how many rows have an empty key, or an earlier row's, where a record takes one row."""
        plan = self._plan
        found = self._profile.find(plan.column(plan.key[0]))
        if not found or len(plan.key) > 1 or plan.settings.get("spread"):
            return 0
        return self._profile.rows - len(found.values)
