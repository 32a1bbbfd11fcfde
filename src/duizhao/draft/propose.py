"""From a sample and the curator's choices to a plan, step by step."""

from __future__ import annotations

from copy import deepcopy

from duizhao.draft import overrides
from duizhao.draft.choices import Choices
from duizhao.draft.fields import new_term
from duizhao.draft.guess.access_flags import draft_withholding
from duizhao.draft.guess.cells import draft_reading
from duizhao.draft.guess.elements import draft_elements
from duizhao.draft.guess.keys import choose_key, notice_parent, spread_columns
from duizhao.draft.guess.links import draft_links
from duizhao.draft.guess.private_columns import is_address_of_site, why_private
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.redraft import (
    drop_vanished,
    finish_redraft,
    hide_like_earlier,
    hide_new_unmapped,
    match_columns,
    start_redraft,
)
from duizhao.draft.sample.profile import ColumnProfile, Profile
from duizhao.draft.standards import guard_donors, standard_plan
from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message

#: What is detected in a sample and must hold for later files too. The columns themselves show where a header is.
_LASTING = ("record_path", "name_attribute", "nested")


def propose(
    name: str, profile: Profile, choices: Choices | None = None, earlier: Plan | None = None, need_key: bool = True
) -> Plan:
    """Given an `earlier` plan of the project, only its drafted mapping is made anew."""
    choices = choices or Choices()
    if earlier and earlier.standard != profile.standard:
        raise DuizhaoError(at(profile.file, Message("drafts.other-format", name=name)))
    if profile.standard:
        return _from_standard(deepcopy(earlier) or standard_plan(name, profile.standard), profile, choices)

    plan = start_redraft(earlier) if earlier else _empty_plan(name)
    sketch = _sketch(plan, profile)
    drop_vanished(sketch)
    _describe_source(sketch)

    if earlier:
        hide_like_earlier(sketch, earlier)
    _hide_what_looks_private(sketch)
    overrides.settle_privacy(sketch, choices, earlier)
    overrides.remember_privacy(plan, choices)
    settled = overrides.settle_mapping(sketch, choices)
    _draft_key(sketch, need_key)
    draft_links(sketch)
    draft_withholding(sketch)
    overrides.settle_withholding(sketch, choices)
    _draft_spread(sketch)

    draft_elements(sketch, settled)
    if earlier:
        finish_redraft(plan, earlier, settled)
    draft_reading(sketch)

    if choices.only_mapped:
        overrides.hide_unmapped(plan)
    elif earlier:
        hide_new_unmapped(sketch, earlier)
    return plan


def extend(plan: Plan, profile: Profile) -> list[ColumnPlan]:
    """Add a later file's new columns to a plan, as private ones. Returns them."""
    known = match_columns(plan, profile)
    added = []
    for column in [] if plan.standard else profile.records.columns:
        if column not in known:
            planned = _add_column(plan, column)
            planned.public, planned.why_private = False, why_private(column) or ""
            added.append(planned)
    return added


def _empty_plan(name: str) -> Plan:
    catalog = {"subject_path": f"內容主題:未分類:{name}", "institution_path": f"典藏機構與計畫:未分類:{name}"}
    return Plan(name, title=name, settings={"description": "", "catalog": catalog})


def _add_column(plan: Plan, column: ColumnProfile) -> ColumnPlan:
    levels = (column.table, *column.path) if column.table else column.path
    planned = ColumnPlan(new_term(levels, plan.columns), column.name)
    if column.table:
        planned.options["table"] = column.table
    plan.columns.append(planned)
    return planned


def _sketch(plan: Plan, profile: Profile) -> Sketch:
    """Give every column of the sample its place in the plan."""
    known = match_columns(plan, profile)
    planned = {column: known.get(column) or _add_column(plan, column) for column in profile.columns}
    return Sketch(plan, profile, planned)


def _from_standard(plan: Plan, profile: Profile, choices: Choices) -> Plan:
    """A standard format's crosswalk is known, so nothing is guessed. Other fields join only if a choice names them."""
    guard_donors(plan)
    before = deepcopy(plan)
    plan.source |= profile.given
    sketch = _sketch(plan, profile)
    overrides.settle_privacy(sketch, choices, before)
    for element in overrides.settle_mapping(sketch, choices):
        for rule in plan.written_for(element):
            rule.active = False
    overrides.settle_withholding(sketch, choices)

    needed = {*plan.key, *plan.tested_terms()}
    for column in plan.columns[len(before.columns) :]:
        is_named = column.elements or column.term in needed or not column.public or "private" in column.options
        if not is_named:
            plan.columns.remove(column)
    if choices.only_mapped:
        overrides.hide_unmapped(plan)
    return plan


def _describe_source(sketch: Sketch) -> None:
    plan, profile = sketch.plan, sketch.profile
    plan.source |= {name: value for name, value in profile.given.items() if name != "header"}
    plan.source |= {name: profile.detected[name] for name in _LASTING if name in profile.detected}

    if nulls := {null for column in profile.columns for null in column.nulls}:
        plan.settings.setdefault("absent", sorted(nulls))
    for join in profile.joins:
        table = {"id": join.id.name, "on": sketch.planned[join.on].term}
        plan.settings.setdefault("tables", {}).setdefault(join.table.name, table)


def _hide_what_looks_private(sketch: Sketch) -> None:
    for column, planned in sketch.planned.items():
        is_vouched_for = planned.public and (planned.options.get("private") is False or planned.term in sketch.plan.key)
        if is_vouched_for or not (reason := why_private(column)):
            continue
        if planned.public and is_address_of_site(sketch, column):
            planned.options["area"] = True
        else:
            planned.public, planned.why_private = False, reason


def _draft_key(sketch: Sketch, need_key: bool) -> None:
    plan = sketch.plan
    if not plan.key:
        plan.key = [sketch.planned[column].term for column in choose_key(sketch)]
    if not plan.key and need_key:
        raise DuizhaoError(at(sketch.profile.file, Message("drafts.no-key")))

    if key := sketch.key:
        notice_parent(sketch, key)


def _draft_spread(sketch: Sketch) -> None:
    """Rows that disagree on whether they may be public stay a clash, for the curator to settle."""
    tested = sketch.plan.tested_terms()
    terms = [sketch.planned[column].term for column in spread_columns(sketch, sketch.key)] if sketch.key else []
    if terms := [term for term in terms if term not in tested]:
        sketch.plan.settings.setdefault("spread", terms)
