"""Which of a sample's rows a load would withhold. The pipeline decides, so a draft and its load always agree."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from duizhao.draft.sample.profile import Profile, SampleRow
from duizhao.errors import DuizhaoError
from duizhao.model import Finding, Location, Progress
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.site import questions
from duizhao.site.memory import remembering
from duizhao.site.questions import Question


@dataclass
class Verdicts:
    project: Project
    #: How many rows are withheld in all, and by each `[[withhold]]`, counted from 0.
    withheld: int = 0
    by_test: Counter[int] = field(default_factory=Counter)
    questions: list[Question] = field(default_factory=list)
    #: The first rows of those records that are sure to be public in whole, and so may be quoted.
    public_rows: list[SampleRow] = field(default_factory=list)


@lru_cache(maxsize=1)  # a draft asks twice: for its summary, and for its examples
def verdicts_of(site: Path, project: Project, profile: Profile) -> Verdicts:
    """Read the sample as a load into the site would. If a load could not read it, only its first rows are tried."""
    try:
        if profile.paths:
            with remembering(site, project) as intake:
                intake.read(profile.paths, profile.options, Progress())
                return _screened(intake, profile)
    except DuizhaoError:
        pass
    with remembering(site, project) as intake:
        intake.add(profile.records.first_rows)
        return _screened(intake, profile)


def _screened(intake: Intake, profile: Profile) -> Verdicts:
    project, verdicts = intake.project, Verdicts(intake.project)
    sampled = {raw.place: row for raw, row in zip(profile.records.first_rows, profile.records.sample, strict=False)}
    tests = [project.definition.fields[test.field] for test in project.definition.withhold]
    waiting: list[Finding] = []
    first: dict[str, Location] = {}
    unquotable = {""}

    for record in intake.records():
        cells = Cells(project, record)
        screening = privacy.screen(project, record, cells)
        waiting += (finding for finding in screening.findings if finding.question)
        if screening.withheld:
            verdicts.withheld += 1 + intake.repeated[record.key]
            named = {column for finding in screening.findings for column in finding.columns}
            verdicts.by_test.update(number for number, tested in enumerate(tests) if cells.column(tested) in named)

        if record.place in sampled and not intake.memory.was_deleted(record.key):
            first.setdefault(record.key, record.place)
        is_unguarded = all(hidden.guards for hidden in screening.hidden)  # guarded columns are left out of examples
        if screening.withheld or screening.fault or screening.findings or not is_unguarded:
            unquotable.add(record.key)

    verdicts.questions = questions.gather(waiting)
    verdicts.public_rows = [sampled[place] for key, place in first.items() if key not in unquotable]
    return verdicts
