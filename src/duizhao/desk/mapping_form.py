"""The mapping page's form: what it offers, and how its answers change a plan.

A column's fields are named after its term, as in `label.photoDate`. A column that the form lacks is left alone.
"""

from __future__ import annotations

import json
from collections import Counter
from copy import deepcopy
from typing import Any, NamedTuple

from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest

from duizhao.api import previewing
from duizhao.api.drafting import ColumnPlan, Plan, Profile, Withholding, read_as_mapped
from duizhao.model import ELEMENTS
from duizhao.values.dates import ERAS
from duizhao.values.lexicon import word_lists
from duizhao.values.text import clean, loose

Form = MultiDict[str, str]

SEPARATORS = ("、", "；", ";", "，", ",", "/", " / ", "|", "\n")
#: What people type for "as in the row above".
DITTO = word_lists("cells")["dittos"]
AXES = ("latitude", "longitude", "coordinates")
CATALOG_PATHS = ("subject_path", "institution_path")
#: The calendars of short years that the menu offers. project.toml can name others.
COMMON_ERAS = ["民國", "昭和", "大正", "明治", "光緒"]
#: What the first menu of columns holds until the curator of a new project has chosen. No column has this term.
UNANSWERED = "?"
_TESTS = ("unless", "is", "contains")
_OFFERED_VALUES = 12


class Offer(NamedTuple):
    """A value that a withholding can test for."""

    value: str
    rows: int
    ticked: bool


def separator_choices(column: ColumnPlan) -> list[list[str]]:
    choices = [[separator] for separator in SEPARATORS]
    return choices if column.separators in [[], *choices] else [column.separators, *choices]


def offers(withholding: Withholding, values: Counter[str]) -> list[Offer]:
    """Return a column's commonest values, and whatever else the withholding names already."""
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for value, count in values.most_common():
        counts[loose(value)] += count
        spellings.setdefault(loose(value), value)

    ticked = {loose(value): value for value in withholding.values}
    shown = {word: spellings[word] for word, _ in counts.most_common(_OFFERED_VALUES)} | ticked
    return [Offer(value, counts[word], word in ticked) for word, value in shown.items()]


def hides_empty(withholding: Withholding) -> bool:
    """The form asks for this outcome, and not for `empty`, whose effect turns round when the test is changed."""
    return bool(withholding.options.get("empty")) != (withholding.test == "unless")


def apply(form: Form, plan: Plan) -> None:
    """Change the plan as the form says."""
    plan.title = clean(form["title"]) or plan.name
    _set(plan.settings, "description", clean(form["description"]))
    _set(plan.settings, "catalog", _catalog(form, plan))

    terms = {column.term for column in plan.columns}
    plan.key = [term for term in dict.fromkeys(form.getlist("key")) if term in terms]
    for element in ELEMENTS:
        _set(plan.defaults, element, clean(form[f"default.{element}"]))

    for column in plan.columns:
        if f"label.{column.term}" in form:
            _apply_column(form, column)
    for rule in plan.written:
        rule.active = rule.file in form.getlist("active")

    slots = [slot for slot in form.getlist("slot") if form[f"tested.{slot}"] in terms]
    plan.withhold = [_withholding(form, slot, plan) for slot in slots]


def _set(settings: dict[str, Any], name: str, value: object) -> None:
    """Set or remove a setting. One that is empty already stays as it is."""
    if value:
        settings[name] = value
    elif settings.get(name):
        del settings[name]


def _catalog(form: Form, plan: Plan) -> dict[str, str]:
    catalog = dict(plan.settings.get("catalog", {}))
    for path in CATALOG_PATHS:
        _set(catalog, path, clean(form[path]))
    return catalog


def _apply_column(form: Form, column: ColumnPlan) -> None:
    term = column.term
    elements = [element for element in dict.fromkeys(form.getlist(f"element.{term}")) if element in ELEMENTS]
    if elements != column.elements or f"checked.{term}" in form:
        column.elements, column.doubt = elements, ""
    for option in ("caption", "caption_en"):
        _set(column.options, option, clean(form.get(f"{option}.{term}", "")))
    _set(column.options, "facet", f"facet.{term}" in form)

    if "from" not in column.options:  # what is cut from another column is as public as that one
        _set_public(column, f"public.{term}" in form, f"vouched.{term}" in form)
    column.label = form[f"label.{term}"].lstrip()
    column.separators = _separators(form, term)

    pairs = zip(form.getlist(f"from.{term}"), form.getlist(f"to.{term}"), strict=False)
    column.replacements = {clean(old): clean(new) for old, new in pairs if clean(old)}

    link = form.get(f"link.{term}", "")
    if link != ("image" if column.options.get("link") == "media" else column.options.get("link")):
        _set(column.options, "link", link if link in ("image", "page") else "")
    _set_axis(column, link)
    era = form.get(f"era.{term}", "")
    _set(column.options, "era", era if era in ERAS else "")
    ditto = column.options.get("ditto") or DITTO
    _set(column.options, "ditto", ditto if f"ditto.{term}" in form else [])


def axis_of(column: ColumnPlan) -> str:
    """Return which of AXES a column holds, or nothing."""
    return next((axis for axis in AXES if f"core:{axis}" in column.options.get("each", ())), "")


def _set_axis(column: ColumnPlan, chosen: str) -> None:
    if (chosen if chosen in AXES else "") != axis_of(column):
        others = [term for term in column.options.get("each", ()) if term.removeprefix("core:") not in AXES]
        _set(column.options, "each", [*others, f"core:{chosen}"] if chosen in AXES else others)


def read_anew(plan: Plan, profile: Profile, column: ColumnPlan, drafted: dict[str, dict[str, Any]]) -> None:
    """Draft how a column is read, now that its elements have changed.

    `drafted` remembers what this adds. It is taken away again with the next change, unless the curator has edited it,
    since the arrow keys choose every element on their way through a menu.
    """
    for name, value in drafted.pop(column.term, {}).items():
        if name == "separators" and column.separators == value:
            column.separators = []
        elif name == "replacements" and column.replacements == value:
            column.replacements = {}
        elif column.options.get(name) == value:
            column.options.pop(name, None)

    def settings() -> dict[str, Any]:
        return deepcopy(column.options | {"separators": column.separators, "replacements": column.replacements})

    before = settings()
    read_as_mapped(plan, profile, column)
    column.doubt = ""
    drafted[column.term] = {name: value for name, value in settings().items() if value and not before.get(name)}


def _set_public(column: ColumnPlan, public: bool, vouched: bool) -> None:
    column.public = public
    if public and (vouched or column.why_private):
        column.options["private"] = False  # said outright, so that no load warns of it and no later draft hides it
    else:
        column.options.pop("private", None)


def _separators(form: Form, term: str) -> list[str]:
    """The menu's choice is JSON, since a form does not keep a line break as it is."""
    chosen = _from_json(form[f"separators.{term}"], list)
    other = form.get(f"separator.{term}", "")
    return [str(separator) for separator in dict.fromkeys([*chosen, other]) if separator]


def _withholding(form: Form, slot: str, plan: Plan) -> Withholding:
    term, test = form[f"tested.{slot}"], form[f"test.{slot}"]
    if test not in _TESTS:
        raise BadRequest

    given = form.get(f"typed.{slot}", "").splitlines()
    options = previewing.withholding(plan.column(term), test, []).options
    if form[f"offered.{slot}"] == term:  # else the ticks and the reason are those of another column
        given = [*form.getlist(f"ticked.{slot}"), *given]
        options = _from_json(form[f"options.{slot}"], dict)
        if f"empty.{slot}" in form:
            hide = form[f"empty.{slot}"] == "withheld"
            _set(options, "empty", hide != (test == "unless"))

    values = [clean(value) for value in given if clean(value)]
    for same in plan.withhold:  # the page lists values in an order of its own, which is no change
        if (same.term, same.test, set(same.values), same.options) == (term, test, set(values), options):
            return same
    return Withholding(term, test, list(dict.fromkeys(values)), options)


def _from_json(text: str, kind: type[Any]) -> Any:
    try:
        value = json.loads(text)
    except ValueError:
        raise BadRequest from None
    if not isinstance(value, kind):
        raise BadRequest
    return value
