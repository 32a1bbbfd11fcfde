"""Step 2: mapping the columns, with a record shown beside them."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any, NamedTuple

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.desk import mapping_form
from duizhao.desk.pages.layout import bench_of, go
from duizhao.desk.record_preview import Choice, preview
from duizhao.desk.rendering import fragment, language, page
from duizhao.desk.workspace import Bench
from duizhao.draft.choices import full_name
from duizhao.draft.plan import Plan, Withholding
from duizhao.draft.sample.profile import Profile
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
def show(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if not bench.begun:
        return go("files.show", name=name)

    plan, profile = bench.plan(), bench.profile()
    numbers = [str(number) for number in range(len(plan.withhold) + _SPARE_SLOTS)]
    return page(
        "mapping.html" if plan.editable else "fixed_mapping.html",
        **_values(bench, plan, _slots(plan, profile, numbers, numbers)),
        ditto=mapping_form.DITTO,
        eras=mapping_form.COMMON_ERAS,
        separator_choices=mapping_form.separator_choices,
    )


@blueprint.post("/map")
def save(name: str) -> ResponseReturnValue:
    """The form sent as a whole page, by the Next button or by a browser with no script."""
    _take_form(bench_of(name))
    if "next" in request.form:
        return go("mending.show", name=name)

    choice = _choice()
    return go(".show", name=name, at=choice.position, find=choice.search or None)


@blueprint.post("/map/live")
def save_live(name: str) -> str:
    """The form sent by the page's script. The answer holds only the parts of the page that depend on it."""
    bench = bench_of(name)
    plan = _take_form(bench)
    numbers = request.form.getlist("slot")
    filled = [number for number in numbers if request.form[f"tested.{number}"]]
    return fragment("mapping_live.html", **_values(bench, plan, _slots(plan, bench.profile(), numbers, filled)))


@blueprint.post("/map/revert")
def revert(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if bench.exists:
        bench.work.plan = None
        bench.work.save()
    return go(".show", name=name)


def _take_form(bench: Bench) -> Plan:
    """Keep what the form changes. Only looking at records leaves no work in progress."""
    if not bench.begun:
        abort(404)

    plan = bench.plan()
    if plan.editable:
        if request.form["basis"] != bench.basis:  # the form would undo whatever was changed
            raise DuizhaoError(Message("desk.stale-mapping"))
        before = plan.to_dict()
        mapping_form.apply(request.form, plan)
        if plan.to_dict() != before:
            bench.keep(plan)
    return plan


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
        "hides_empty": mapping_form.hides_empty,
        "as_json": json.dumps,
    }


def _content(plan: Plan, profile: Profile | None, term: str) -> Content:
    found = profile.find(plan.column(term)) if profile else None
    return Content(len(found.rows), found.values) if found else Content(0, Counter())


def _slots(plan: Plan, profile: Profile | None, numbers: list[str], filled: list[str]) -> list[Slot]:
    """The form's slots. The plan's withholdings stand in those that are `filled`, in order."""
    slots = {number: Slot(number, None, []) for number in numbers}
    for number, withholding in zip(filled, plan.withhold, strict=False):
        content = _content(plan, profile, withholding.term)
        slots[number] = Slot(number, withholding, mapping_form.offers(withholding, content.counts))
    return list(slots.values())
