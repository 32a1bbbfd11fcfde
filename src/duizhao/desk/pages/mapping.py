"""Step 2: mapping the columns in one table, with a record shown beside it."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any, NamedTuple

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.api.drafting import MappingLine, Plan, Profile, Withholding, mapping_lines
from duizhao.api.previewing import full_name
from duizhao.desk import mapping_form
from duizhao.desk.access import Who, open_to
from duizhao.desk.pages.layout import bench_of, go
from duizhao.desk.record_preview import Choice, preview
from duizhao.desk.rendering import fragment, language, page
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, bilingual
from duizhao.rdf.sparql import opening_comment
from duizhao.values.text import clean

blueprint = Blueprint("mapping", __name__, url_prefix="/p/<name>")
#: The withholdings that can be added before the page is next loaded.
_SPARE_SLOTS = 3


class Content(NamedTuple):
    """What a column holds in the rows at hand."""

    filled: int
    counts: Counter[str]


class Slot(NamedTuple):
    """A place on the form for one withholding."""

    number: str
    withholding: Withholding | None
    offers: list[mapping_form.Offer]


@blueprint.app_template_filter()
def last_level(column: str) -> str:
    return column.rpartition("/")[2]


@blueprint.app_template_filter()
def rule_summary(text: str) -> str:
    return bilingual(*opening_comment(text))


@blueprint.get("/map")
@open_to(Who.CURATOR)
def show(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if not bench.begun:
        return go("files.show", name=name)

    plan, profile = bench.plan(), bench.profile()
    numbers = [str(number) for number in range(len(plan.withhold) + _SPARE_SLOTS)]
    new = {column.term for column in bench.new_columns}
    cut = [column for column in plan.columns if "from" in column.options]
    lines = mapping_lines(plan, profile) + [MappingLine(c, c.name, "mapped", "", [], [], 0, {}, []) for c in cut]
    return page(
        "mapping.html" if plan.editable else "fixed_mapping.html",
        **_values(bench, plan, _slots(plan, profile, numbers, numbers)),
        lines=sorted(lines, key=lambda line: _urgency(line, new)),
        new=new,
    )


def _urgency(line: MappingLine, new: set[str]) -> tuple[bool, bool, bool]:
    """New columns come first, then doubtful ones. A column that no row fills comes last."""
    return line.column.term not in new, line.state != "doubtful", not line.filled


@blueprint.post("/map")
@open_to(Who.CURATOR)
def save(name: str) -> ResponseReturnValue:
    """Take the form as a whole page, from the Next button or from a browser with no script."""
    _take_form(bench_of(name))
    if "next" in request.form:
        return go("mending.show", name=name)

    choice = _choice()
    return go(".show", name=name, at=choice.position, find=choice.search or None)


@blueprint.post("/map/live")
@open_to(Who.CURATOR)
def save_live(name: str) -> str:
    """Take the form from the page's script. The answer holds only the parts of the page that depend on it."""
    bench = bench_of(name)
    plan, reread = _take_form(bench)
    numbers = request.form.getlist("slot")
    filled = [number for number in numbers if request.form[f"tested.{number}"] not in ("", mapping_form.UNANSWERED)]
    slots = _slots(plan, bench.profile(), numbers, filled)
    return fragment("mapping_live.html", **_values(bench, plan, slots), reread=reread)


@blueprint.post("/map/revert")
@open_to(Who.CURATOR)
def revert(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if bench.exists:
        bench.work.plan, bench.work.drafted = None, {}
        bench.work.save()
    return go(".show", name=name)


def _take_form(bench: Bench) -> tuple[Plan, list[str]]:
    """Keep what the form changes. Return the plan, and the terms of the columns whose elements have changed.

    Only looking at records leaves no work in progress.
    """
    if not bench.begun:
        abort(404)

    plan, form, work = bench.plan(), request.form, bench.work
    if not plan.editable:
        return plan, []
    if form["basis"] != bench.form_basis:  # the form would undo whatever was changed
        raise DuizhaoError(Message("desk.stale-mapping"))

    before = bench.plan()
    mapping_form.apply(form, plan)
    reread = [column for column in plan.columns if column.elements != before.column(column.term).elements]
    if profile := bench.profile():
        for column in reread:
            mapping_form.read_anew(plan, profile, column, work.drafted)

    all_public = not bench.exists and form.get("tested.0") == ""
    confirmed = [column.term for column in bench.new_columns if f"checked.{column.term}" in form]
    if plan.to_dict() != before.to_dict() or confirmed or all_public != work.all_public:
        work.all_public = all_public
        bench.keep(plan, confirmed)
    return plan, [column.term for column in reread]


def _choice() -> Choice:
    asked = request.values
    position = asked.get("at", 0, type=int) + asked.get("step", 0, type=int)
    return Choice(position, "" if "step" in asked else clean(asked.get("find", "")))


def _values(bench: Bench, plan: Plan, slots: list[Slot]) -> dict[str, Any]:
    profile = bench.profile()
    return {
        "bench": bench,
        "plan": plan,
        "rows": profile.rows if profile else 0,
        "contents": {column.term: _content(plan, profile, column.term) for column in plan.columns},
        "slots": slots,
        "preview": preview(bench, plan, _choice(), language()),
        "full_name": full_name,
        "form": mapping_form,
        "as_json": json.dumps,
    }


def _content(plan: Plan, profile: Profile | None, term: str) -> Content:
    found = profile.find(plan.column(term)) if profile else None
    return Content(len(found.rows), found.values) if found else Content(0, Counter())


def _slots(plan: Plan, profile: Profile | None, numbers: list[str], filled: list[str]) -> list[Slot]:
    """Return the form's slots. The plan's withholdings stand in those that are `filled`, in order."""
    slots = {number: Slot(number, None, []) for number in numbers}
    for number, withholding in zip(filled, plan.withhold, strict=False):
        content = _content(plan, profile, withholding.term)
        slots[number] = Slot(number, withholding, mapping_form.offers(withholding, content.counts))
    return list(slots.values())
