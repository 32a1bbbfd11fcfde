"""Drafting a project again: what stays of its earlier plan.

Everything stays but the drafted rules, and public columns that the new sample lacks and nothing refers to.
"""

from __future__ import annotations

from copy import deepcopy
from dataclasses import replace

from duizhao.draft.choices import columns_under, full_name
from duizhao.draft.fields import as_list, implied_settings, terms_referred_to
from duizhao.draft.files.rendering import compile_plan
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.overrides import hide_unmapped
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.sample.profile import ColumnProfile, Profile
from duizhao.messages import Message
from duizhao.project.headers import Headers

#: Reading options that bear on what is published, and not just on how one file is laid out.
_LASTING_OPTIONS = ("hidden_rows", "inherit")
#: Options that a draft adds for the sake of a column's elements.
_FOR_ELEMENTS = (
    "each",
    "drop_placeholders",
    "json",
    "date",
    "end",
    "circa",
    "authority",
    "credit",
    "role",
    "prose",
    "by_role",
    "unless_filled",
)


def start_redraft(earlier: Plan) -> Plan:
    plan = deepcopy(earlier)
    plan.editable, plan.order = True, {}
    plan.source = {name: value for name, value in plan.source.items() if name in _LASTING_OPTIONS}
    for column in plan.columns:
        column.elements = []
        if column.options.get("names", True) is None:  # drafted before names were parted from their roles
            del column.options["names"]
    return plan


def match_columns(plan: Plan, profile: Profile) -> dict[ColumnProfile, ColumnPlan]:
    """Return the plan's entry for each column of a sample that has one, as a load would match them.

    A column that only resembles a field is that field if the field has no better one.
    """
    known = profile.planned(plan)
    if not plan.key:
        return known

    headers = _headers(plan)
    for column in profile.records.columns:
        term = None if column in known else headers.recognise(column.column)
        if term and plan.column(term) not in known.values():
            known[column] = plan.column(term)
    return known


def _headers(plan: Plan) -> Headers:
    return compile_plan(None, replace(plan, written=[], defaults={})).headers


def drop_vanished(sketch: Sketch) -> None:
    plan = sketch.plan
    present = {planned.term for planned in sketch.planned.values()}
    if not present.issuperset(plan.key):
        plan.key = []

    needed = present | _mentioned(plan)
    plan.columns = [column for column in plan.columns if column.term in needed or _is_guarded_or_derived(column)]


def _is_guarded_or_derived(column: ColumnPlan) -> bool:
    return not column.public or any(map(column.options.get, ("private_if", "from", "group", "table")))


def _mentioned(plan: Plan) -> set[str]:
    """Return the terms that a test, a written rule or a setting names."""
    terms = plan.tested_terms()
    terms.update(as_list(plan.settings.get("spread")), as_list(plan.settings.get("parent")))
    terms.update(table["on"] for table in plan.settings.get("tables", {}).values())
    for rule in plan.written:
        terms.update(rule.terms)
    for column in plan.columns:
        terms.update(terms_referred_to(column))
    return terms


def hide_like_earlier(sketch: Sketch, earlier: Plan) -> None:
    """A new column is private if it resembles a hidden field, or stands under a heading that was all private."""
    known = {column.term for column in earlier.columns}
    headers, named = _headers(earlier), _named_private(sketch.plan, earlier)
    for column, planned in sketch.planned.items():
        if planned.term in known:
            continue

        resembles = any(field.private or field.private_if for field in headers.candidates(column.column))
        groups = (columns_under(heading, earlier.columns) for heading in column.path[:-1])
        if resembles or planned in named or any(group and not any(other.public for other in group) for group in groups):
            planned.public, planned.why_private = False, Message("drafts.why-earlier")


def _named_private(plan: Plan, earlier: Plan) -> list[ColumnPlan]:
    """Return the columns under a heading that was given to `--private`, or under what was itself a private column."""
    headings = as_list(earlier.settings.get("draft", {}).get("private"))
    headings += [full_name(column) for column in earlier.columns if not column.public]
    return [column for heading in headings for column in columns_under(heading, plan.columns)]


def _was_only_mapped(sketch: Sketch, earlier: Plan) -> bool:
    """Return whether the curator had hidden every column that fed nothing, and not just those that look private."""
    if earlier.settings.get("draft", {}).get("only_mapped"):
        return True

    hidden = deepcopy(earlier)
    hide_unmapped(hidden)
    private = {column.term for column in earlier.columns if not column.public}
    by_choice = [planned for planned in sketch.planned.values() if planned.term in private and not planned.why_private]
    return hidden.columns == earlier.columns and bool(by_choice)


def hide_new_unmapped(sketch: Sketch, earlier: Plan) -> None:
    """Where only mapped columns were public, that goes for the new ones too."""
    if _was_only_mapped(sketch, earlier):
        hide_unmapped(sketch.plan, spared={column.term for column in earlier.columns})


def finish_redraft(plan: Plan, earlier: Plan, settled: set[str]) -> None:
    """Let written rules stand in place of guesses, and keep the settings that they may rest on."""
    for rule in plan.written:
        for element in set(rule.elements) - settled:
            for column in plan.columns_for(element):
                if column.term in rule.terms or _is_edited_draft(rule.file, element, column):
                    column.elements.remove(element)

    before = {column.term: column for column in earlier.columns}
    written = {term for rule in plan.written for term in rule.terms}
    for column in plan.columns:
        was = before.get(column.term)
        if not was or not was.elements or set(was.elements) == set(column.elements):
            continue
        if column.term in written:
            column.options = implied_settings(earlier, was) | column.options
        else:
            column.label, column.separators = "", []
            column.options = {name: value for name, value in column.options.items() if name not in _FOR_ELEMENTS}


def _is_edited_draft(file: str, element: str, column: ColumnPlan) -> bool:
    return file.startswith(f"{element}-") and file.endswith(f"-{column.term}.rq")
