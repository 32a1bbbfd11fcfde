"""Taking one batch of records from their cells to their statuses: published, withheld or rejected."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from duizhao.messages import Message, verbatim
from duizhao.model import DublinCore, Finding, Record, Status
from duizhao.pipeline import privacy
from duizhao.pipeline.cell_warnings import warn_of_doubtful_cells
from duizhao.pipeline.cells import Cells, key_of
from duizhao.pipeline.crosswalk import Crosswalk, Mapped, predicates
from duizhao.pipeline.lift import Predicates, lift
from duizhao.pipeline.lookups import add_lookups
from duizhao.pipeline.privacy.questions import Sign
from duizhao.pipeline.shacl.results import findings_of
from duizhao.pipeline.shacl.validate import Validator
from duizhao.project import Project
from duizhao.project.definition import Field

#: How much of a record's graph is wanted: none beyond Dublin Core, its fields too, or its links as well.
Depth = Literal["dc", "fields", "links"]


@dataclass
class Outcome:
    """This is what became of one record. `mapped` is None if the record never reached the rules."""

    record: Record
    cells: Cells
    fate: Status
    findings: list[Finding]
    #: The fields that `private_if` hides in this row.
    hidden: list[Field]
    mapped: Mapped | None = None
    #: The values that a first load makes precedents of.
    tentative: Sequence[Sign] = ()

    @property
    def dc(self) -> DublinCore:
        return self.mapped.dc if self.mapped else {}

    def document(self) -> bytes:
        """Return the record's graph as N-Triples."""
        return self.mapped.document() if self.mapped else b""


def process(
    project: Project, records: list[Record], depth: Depth = "links", quick_screen: bool = True
) -> list[Outcome]:
    """Decide each record's status. Keys must be distinct, except in records that have a `clash`."""
    outcomes = [_admit(project, record) for record in records]
    live = [outcome for outcome in outcomes if outcome.fate == "published"]
    if not live:
        return outcomes

    lifted = lift(project, [(outcome.record, outcome.cells) for outcome in live], _wanted(project, depth))
    warn_of_doubtful_cells(project, lifted)
    crosswalk = Crosswalk(project, lifted)

    verdicts = _validator(project, quick_screen).validate(crosswalk)
    for outcome, mapped, results in zip(live, crosswalk.records, verdicts, strict=True):
        outcome.mapped = mapped
        outcome.findings += mapped.lifted.findings
        for result in results:
            outcome.findings += findings_of(project, mapped.lifted, result)
            if result.severity == "violation":
                outcome.fate = "rejected"

    if depth != "dc":
        crosswalk.share_out()
    if depth == "links":
        crosswalk.link()
        add_lookups(project, crosswalk)
    return outcomes


def _wanted(project: Project, depth: Depth) -> Predicates:
    """Return the predicates to lift. For Dublin Core alone, they are only those that a rule or a shape reads."""
    mapping, checking = predicates(project.rules), project.shapes.reads
    if depth != "dc" or mapping is None or checking is None:
        return None
    return mapping | checking


@lru_cache(maxsize=16)
def _validator(project: Project, quick_screen: bool) -> Validator:
    return Validator(project, quick_screen)


def _admit(project: Project, record: Record) -> Outcome:
    """Decide what can be decided before any rule runs. Withholding comes first, as it holds for invalid rows too."""
    cells = Cells(project, record)
    screening = privacy.screen(project, record, cells)
    findings = screening.findings
    if cells.stripped:
        findings = [*_forbidden_characters(record, cells), *findings]
    problem = _problem(project, record, cells) or screening.fault
    privacy.conceal(project, cells, screening)

    fate: Status = "published"
    if screening.withheld:
        fate = "withheld"
        if problem and record.key:  # it may be the reason that the test held
            findings.append(replace(problem, severity="warning"))
    elif problem:
        fate = "rejected"
        findings.append(problem)
    return Outcome(record, cells, fate, findings, screening.hidden, tentative=screening.tentative)


def _problem(project: Project, record: Record, cells: Cells) -> Finding | None:
    """Say why a row cannot be a record at all."""
    if record.fault:
        return Finding("violation", Message("privacy.unreadable-row"), verbatim(record.fault), record.place, record.key)
    if record.clash:
        cause, message = Message("privacy.duplicate-key"), record.clash
    elif not record.key:
        cause = Message("privacy.no-key")
        _, message = key_of(project, record.layout, record.values)
    else:
        return None

    columns = tuple(map(cells.column, project.definition.key))
    return Finding("violation", cause, verbatim(message), record.place, record.key, "identifier", columns)


def _forbidden_characters(record: Record, cells: Cells) -> Iterator[Finding]:
    for position in cells.stripped:
        if position < len(cells.binding.columns):
            cause, message = Message("privacy.forbidden-cause"), Message("privacy.forbidden")
            columns = (cells.binding.columns[position].name,)
            yield Finding("warning", cause, message, record.place, record.key, columns=columns)
