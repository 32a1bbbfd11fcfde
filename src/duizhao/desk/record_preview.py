"""The record that is shown beside the mapping, with its photos, as the plan would now publish it."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain

from markupsafe import Markup

from duizhao.api.drafting import Plan, Profile
from duizhao.api.previewing import RecordPreview
from duizhao.desk.context import stamp_of
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.formats import dc_xml
from duizhao.model import Record
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.web.pages.record import record_fragment


@dataclass
class Choice:
    """Which record to show: the one that `search` finds, else the one at `position`, counted from 0."""

    position: int = 0
    search: str = ""


@dataclass
class Preview:
    #: Why there is nothing to show, if the plan or the files are at fault.
    problem: str = ""
    position: int = 0
    total: int = 0
    not_found: bool = False
    record: RecordPreview | None = None
    page: Markup = field(default_factory=Markup)
    xml: str = ""
    withheld: int = 0
    required: list[str] = field(default_factory=list)
    #: The required elements that nothing gives.
    missing: list[str] = field(default_factory=list)
    #: A required element → how many rows leave all of its columns empty.
    gaps: dict[str, int] = field(default_factory=dict)


def preview(bench: Bench, plan: Plan, choice: Choice, language: str) -> Preview:
    shown = Preview(position=choice.position)
    try:
        project = bench.project()
        _check_required(shown, project, plan, bench.profile())
        records = bench.records(project)
        if records:
            _choose(shown, records, choice)
            _render(shown, bench, project, records[shown.position], language)
            shown.withheld = _withheld(bench, plan, project, records)
    except DuizhaoError as error:
        shown.problem = error.message
    return shown


def _check_required(shown: Preview, project: Project, plan: Plan, profile: Profile | None) -> None:
    shown.required = list(project.shapes.required)
    for element in shown.required:
        rules = project.rules_for(element)
        needs_cells = all(project.lacks(rule, set()) for rule in rules)
        if rules and needs_cells and profile:
            filled = _filled_rows(plan, profile, project.sources_of(element))
            shown.gaps[element] = profile.rows - len(filled)
            if not filled:
                shown.missing.append(element)
        elif not rules:
            shown.missing.append(element)


def _filled_rows(plan: Plan, profile: Profile, fields: list[Field]) -> set[int]:
    """Return the rows in which any of these has a value.

    One that is cut from another, or joined, may have one in all.
    """
    rows: set[int] = set()
    for column in (plan.column(source.name) for source in fields):
        if column.options.keys() & {"from", "table"}:
            return set(range(profile.rows))
        if found := profile.find(column):
            rows |= found.rows
    return rows


def _choose(shown: Preview, records: list[Record], choice: Choice) -> None:
    found = _find(records, choice.search) if choice.search else None
    shown.not_found = bool(choice.search) and found is None
    shown.total = len(records)
    shown.position = choice.position % len(records) if found is None else found


def _find(records: list[Record], search: str) -> int | None:
    """Return the first record with this key, else on this row, else with this text in a cell."""
    encoded = search.encode()
    by_key = (i for i, record in enumerate(records) if record.key == search)
    by_row = (i for i, record in enumerate(records) if str(record.place.row) == search)
    by_text = (i for i, record in enumerate(records) if encoded in record.cells)
    return next(chain(by_key, by_row, by_text), None)


def _render(shown: Preview, bench: Bench, project: Project, record: Record, language: str) -> None:
    api, work = bench.desk.api, bench.work
    fields = [field for field in project.fields if field.link == "image"]
    stamp = stamp_of(bench.version, bench.rows_stamp, work.photos_stamp, fields, record)
    illustrated = bench.desk.remember(
        "photos", stamp, lambda: api.illustrate(project, record, work.photos, bench.records(project))
    )
    shown.record = api.preview(project, illustrated)
    if (outcome := shown.record.outcome).mapped:
        shown.page = record_fragment(project, outcome, language)
        shown.xml = dc_xml.element(outcome.dc, bench.desk.settings().repeat_elements).decode()


def _withheld(bench: Bench, plan: Plan, project: Project, records: list[Record]) -> int:
    tested = [plan.column(term) for term in sorted(plan.tested_terms())]
    public = [column.term for column in plan.columns if column.public]
    stamp = stamp_of(bench.rows_stamp, bench.version, plan.withhold, tested, public, plan.key)
    return bench.desk.remember("withheld", stamp, lambda: bench.desk.api.count_hidden(project, records))
