"""Putting the curator's choices into a plan. They outrank every guess."""

from __future__ import annotations

from collections.abc import Collection

from duizhao.draft.choices import Choices, column_named, columns_under, element_named, full_name
from duizhao.draft.fields import as_list, terms_referred_to
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.plan import ColumnPlan, Plan, Withholding
from duizhao.errors import DuizhaoError
from duizhao.messages import CHINESE, Message, worded
from duizhao.project.headers import normal
from duizhao.values.text import clean


def _named(sketch: Sketch, name: str, flag: str) -> ColumnPlan:
    return column_named(name, sketch.plan.columns, flag, sketch.profile.file)


def _named_or_under(sketch: Sketch, name: str, flag: str) -> tuple[list[ColumnPlan], list[ColumnPlan]]:
    """Return the column of that name, if there is one, and those under a heading of that name."""
    under = columns_under(name, sketch.plan.columns)
    try:
        return [_named(sketch, name, flag)], under
    except DuizhaoError:
        if not under:
            raise
        return [], under


def settle_privacy(sketch: Sketch, choices: Choices, earlier: Plan | None) -> None:
    """A column's own name outranks a heading above it. Mapping a column publishes it, unless it was private before."""
    published = [_named(sketch, name, "--key") for name in choices.key]
    published += [_named(sketch, name, "--map") for names in choices.map.values() for name in names]

    public, under_public = _gathered(sketch, list(choices.public), "--public")
    private, under_private = _gathered(sketch, list(choices.private), "--private")
    for column in (*published, *public):
        if column in private:
            raise DuizhaoError(Message("drafts.both", column=full_name(column)))

    was_private = {column.term for column in earlier.columns if not column.public} if earlier else set()
    for column in published:
        if column.term in was_private and column not in (*public, *under_public):
            raise DuizhaoError(Message("drafts.was-private", column=full_name(column)))

    for column in under_public:
        _vouch_for(column)
    for column in (*under_private, *private):
        column.public, column.why_private = False, ""
        column.options.pop("private", None)
    for column in (*public, *(column for column in published if not column.public)):
        _vouch_for(column)


def remember_privacy(plan: Plan, choices: Choices) -> None:
    """Write down the choices that also speak for columns which only a later sample will have."""
    remembered = dict(plan.settings.pop("draft", {}))
    earlier = as_list(remembered.pop("private", None))
    lifted = set(map(normal, choices.public))
    headings = [heading for heading in earlier if normal(heading) not in lifted]
    headings += [heading for heading in choices.private if columns_under(heading, plan.columns)]

    if headings:
        remembered["private"] = list(dict.fromkeys(headings))
    if choices.only_mapped:
        remembered["only_mapped"] = True
    if remembered:
        plan.settings["draft"] = remembered


def _gathered(sketch: Sketch, names: list[str], flag: str) -> tuple[list[ColumnPlan], list[ColumnPlan]]:
    named, under = [], []
    for name in names:
        own, below = _named_or_under(sketch, name, flag)
        named += own
        under += below
    return named, under


def _vouch_for(column: ColumnPlan) -> None:
    """Publish a column, and say so outright in project.toml, so that no later draft hides it again."""
    column.public, column.why_private = True, ""
    column.options["private"] = False
    column.options.pop("area", None)


def settle_mapping(sketch: Sketch, choices: Choices) -> set[str]:
    """Set the title, key, elements and defaults. Returns the elements that nothing is to be guessed for."""
    plan = sketch.plan
    plan.title = clean(choices.title) or plan.title
    if choices.key:
        plan.key = [_named(sketch, name, "--key").term for name in choices.key]
    elif not all(plan.column(term).public for term in plan.key):
        plan.key = []

    mapped = [(element_named(name, "--map"), columns) for name, columns in choices.map.items()]
    settled = {element_named(name, "--unmap") for name in choices.unmap} | {element for element, _ in mapped}
    for element in settled:
        plan.defaults.pop(element, None)
        for column in plan.columns_for(element):
            column.elements.remove(element)
    for element, names in mapped:
        for name in names:
            plan.feed(element, _named(sketch, name, "--map"))

    for name, text in choices.default.items():
        if not clean(text):
            raise DuizhaoError(Message("drafts.empty-default"))
        plan.defaults[element_named(name, "--default")] = clean(text)
    return settled


def settle_withholding(sketch: Sketch, choices: Choices) -> None:
    """These tests stand beside any that were drafted, since dropping one could only publish more."""
    for name, given in choices.withhold.items():
        column = _named(sketch, name, "--withhold")
        values = [clean(value) for value in ([given] if isinstance(given, str) else given)]
        if not values or not all(values):
            raise DuizhaoError(Message("drafts.empty-withhold"))

        same = [rule for rule in sketch.plan.withhold if (rule.term, rule.test) == (column.term, "is")]
        if same:
            same[0].values = list(dict.fromkeys([*same[0].values, *values]))
        else:
            sketch.plan.withhold.append(withholding(column, "is", values))


def withholding(column: ColumnPlan, test: str, values: list[str]) -> Withholding:
    reason = Message("drafts.withhold-reason", column=column.name)
    return Withholding(column.term, test, values, {"reason": str(reason), "reason_zh": worded(reason, CHINESE)})


def hide_unmapped(plan: Plan, spared: Collection[str] = ()) -> None:
    """Make private every column that gives nothing to an element or a link."""
    giving = ["link", "credit", "date"]
    if plan.standard:
        giving.append("each")  # a crosswalk's rules read core terms too

    used = {*plan.key, plan.settings.get("parent"), *spared}
    for rule in plan.running_rules():
        used.update(rule.terms)
    for column in plan.columns:
        is_linked = any(map(column.options.get, giving))
        if column.elements or is_linked or column.term in used or column.options.get("private") is False:
            used |= {column.term, *terms_referred_to(column)}

    for column in plan.columns:
        column.public &= column.term in used or "from" in column.options
