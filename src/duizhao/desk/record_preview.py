"""The record that is shown beside the mapping, with its photos, as the plan would now publish it."""

from __future__ import annotations

import base64
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from markupsafe import Markup

from duizhao.desk.context import stamp_of
from duizhao.desk.workspace import Bench
from duizhao.draft.plan import Plan
from duizhao.draft.sample.profile import Profile
from duizhao.errors import DuizhaoError
from duizhao.formats import dc_xml
from duizhao.model import Record
from duizhao.pipeline import privacy
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.rdf.pictures import own_pictures
from duizhao.site.catalogue import viewing
from duizhao.site.write import photos
from duizhao.web.pages.record import record_fragment


class Illustrated(NamedTuple):
    #: With its photos noted on its cells.
    record: Record
    #: A picture's id → its thumbnail as a `data:` address. Those of private cells are here too.
    thumbnails: dict[str, str]


def illustrated(bench: Bench, project: Project, record: Record) -> Illustrated:
    """The record with the dropped photos that it names, or else with those that it has on the site."""
    fields = [field for field in project.fields if field.link == "image"]
    if not fields:
        return Illustrated(record, {})

    dropped = [(path, path.stat().st_mtime_ns) for path in bench.work.photos]
    stamp = stamp_of(bench.name, bench.site_stamp, bench.rows_stamp, dropped, fields, record)
    return bench.desk.remember("photos", stamp, lambda: _match(bench, project, record))


def _match(bench: Bench, project: Project, record: Record) -> Illustrated:
    with ExitStack() as stack:
        ledger = stack.enter_context(viewing(bench.site)).db if bench.loaded else None
        record, jpegs = photos.preview(ledger, project, bench.work.photos, bench.records(project), record)
    addresses = {id: f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}" for id, jpeg in jpegs.items()}
    return Illustrated(record, addresses)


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
    outcome: Outcome | None = None
    page: Markup = field(default_factory=Markup)
    xml: str = ""
    #: Of the site's own photos only, as the desk loads nothing from another host.
    thumbnails: list[str] = field(default_factory=list)
    #: The first file that the record names, and that has not been dropped.
    awaited: str = ""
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
    """The rows in which any of these has a value. One that is cut from another, or joined, may have one in all."""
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
    """The first record with this key, else on this row, else with this text in a cell."""
    encoded = search.encode()
    by_key = (i for i, record in enumerate(records) if record.key == search)
    by_row = (i for i, record in enumerate(records) if str(record.place.row) == search)
    by_text = (i for i, record in enumerate(records) if encoded in record.cells)
    return next(chain(by_key, by_row, by_text), None)


def _render(shown: Preview, bench: Bench, project: Project, record: Record, language: str) -> None:
    record, thumbnails = illustrated(bench, project, record)
    _, shown.awaited = photos.awaited(project, record) or ("", "")
    (shown.outcome,) = process(project, [record])
    if shown.outcome.mapped:
        shown.page = record_fragment(project, shown.outcome, language)
        shown.xml = dc_xml.element(shown.outcome.dc, bench.desk.settings().repeat_elements).decode()
        pictures = own_pictures(project.base, shown.outcome.document().decode())
        shown.thumbnails = [thumbnails[picture] for picture in pictures if picture in thumbnails]


def _withheld(bench: Bench, plan: Plan, project: Project, records: list[Record]) -> int:
    if not project.definition.withhold:
        return 0

    def count() -> int:
        return sum(privacy.screen(project, record, Cells(project, record)).withheld for record in records)

    tested = [plan.column(withholding.term) for withholding in plan.withhold]
    return bench.desk.remember("withheld", stamp_of(bench.rows_stamp, plan.withhold, tested), count)
