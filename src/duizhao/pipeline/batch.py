"""One batch of records, from cells to verdicts."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from duizhao.model import DublinCore, Fate, Finding, Record
from duizhao.pipeline.cells import Cells, key_of
from duizhao.pipeline.crosswalk import Crosswalk, Mapped, predicates
from duizhao.pipeline.findings import finding
from duizhao.pipeline.lift import Lifter
from duizhao.pipeline.validate import Validator
from duizhao.project import Project
from duizhao.rdf.ntriples import join
from duizhao.values.text import shorten

#: How much of a record's graph is wanted: none beyond Dublin Core, its fields too, or its links as well.
Depth = Literal["dc", "fields", "links"]


@dataclass
class Outcome:
    """A record's verdict. `mapped` is None if the record never reached the rules."""

    record: Record
    cells: Cells
    fate: Fate
    findings: list[Finding]
    mapped: Mapped | None = None

    @property
    def dc(self) -> DublinCore:
        values = self.mapped.values if self.mapped else {}
        return {element: [*texts] for element, texts in values.items()}

    def document(self) -> bytes:
        """The record's graph as N-Triples, in a fixed order: the record itself, then its parts."""
        if self.mapped is None:
            return b""
        found = sorted({*map(b" ".join, self.mapped.lifted.triples), *self.mapped.statements})
        start = bisect_left(found, self.mapped.lifted.subject)
        return join(found[start:] + found[:start])


@lru_cache(maxsize=16)
def _lifter(project: Project, depth: Depth) -> Lifter:
    mapping, checking = predicates(project.rules), project.shapes.reads
    return Lifter(project, None if depth != "dc" or mapping is None or checking is None else mapping | checking)


@lru_cache(maxsize=16)
def _validator(project: Project, screen: bool) -> Validator:
    return Validator(project, screen)


def process(project: Project, records: list[Record], depth: Depth = "links", screen: bool = True) -> list[Outcome]:
    """Decide each record's fate. Keys must be distinct, except in records that have a `clash`."""
    lifter, validator = _lifter(project, depth), _validator(project, screen)
    outcomes = [_admit(project, record) for record in records]
    live = [outcome for outcome in outcomes if outcome.fate == "published"]
    if not live:
        return outcomes
    crosswalk = Crosswalk(project, [lifter.lift(outcome.record, outcome.cells) for outcome in live])
    crosswalk.map()
    for outcome, mapped, results in zip(live, crosswalk.records, validator.validate(crosswalk), strict=True):
        outcome.mapped = mapped
        outcome.findings += mapped.lifted.findings
        for result in results:
            outcome.findings.append(finding(project, mapped.lifted, result))
            if result.severity == "violation":
                outcome.fate = "rejected"
    if depth != "dc":
        crosswalk.share_out()
    if depth == "links":
        crosswalk.link()
    return outcomes


def _admit(project: Project, record: Record) -> Outcome:
    """What can be decided before any rule runs. Withholding comes first: it holds for invalid records too."""
    cells, definition = Cells(project, record), project.definition
    place, key = record.place, record.key
    findings = []
    for i in cells.stripped:
        if i < len(cells.binding.columns):
            message = "held control characters that XML forbids; they were removed"
            columns = (cells.binding.columns[i].name,)
            findings.append(Finding("warning", "forbidden character", message, place, key, columns=columns))

    problem = None
    if record.fault:
        problem = Finding("violation", "unreadable row", record.fault, place, key)
    elif record.clash or not key:
        cause = "duplicate key" if record.clash else "no key"
        message = record.clash or key_of(project, record.layout, cells.values)[1]
        problem = Finding(
            "violation", cause, message, place, key, "identifier", tuple(map(cells.column, definition.key))
        )

    for rule in definition.withhold if key or not record.fault else []:
        field = definition.fields[rule.field]
        if rule.holds(cells.of(field)):
            value = "\n".join(cells.of(field))
            message = f'{key or "the record"} is withheld ("{shorten(value)}"): {rule.reason}'
            findings.append(Finding("info", rule.reason, message, place, key, "", (cells.column(field),), value))
            if problem and key:  # it may be the reason the rule fired
                findings.append(replace(problem, severity="warning"))
            return Outcome(record, cells, "withheld", findings)
    if problem:
        return Outcome(record, cells, "rejected", [*findings, problem])
    return Outcome(record, cells, "published", findings)
