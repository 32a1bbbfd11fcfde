"""A column as a field of project.toml: its term, and the settings that its elements and the plan give it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.project.headers import halves
from duizhao.rdf.iris import PREFIXES

_LONGEST_TERM = 40


def prefix_of(plan: Plan) -> str:
    usual = f"{plan.name}-project" if plan.name in PREFIXES else plan.name
    return str(plan.settings.get("prefix", usual))


def item_term(column: ColumnPlan) -> str:
    """Return the term under which lifting gives each value of a list."""
    return f"{column.term}Item"


def new_term(path: tuple[str, ...], others: Iterable[ColumnPlan]) -> str:
    """Return a name for a column that no other has, from the English half of its header if there is one."""
    taken = {"record"}
    count = 0
    for other in others:
        taken |= {other.term.lower(), item_term(other).lower()}
        count += 1

    def is_free(term: str) -> bool:
        return term[:1].isalpha() and taken.isdisjoint({term.lower(), f"{term.lower()}item"})

    for text in (halves(path[-1])[1], "/".join(path)):
        if is_free(term := _camel_case(text)):
            return term

    while not is_free(term := f"column{count + 1}"):
        count += 1
    return term


def _camel_case(text: str) -> str:
    first, *rest = re.findall(r"[A-Za-z0-9\u4e00-\u9fff]+", text) or ["0"]
    first = first.lower() if first.isupper() else first[0].lower() + first[1:]
    return "".join([first, *(word[0].upper() + word[1:] for word in rest)])[:_LONGEST_TERM]


def own_name(column: ColumnPlan) -> str:
    """Return a header without the headings above it. A slash between a name's two languages is no level."""
    chinese, english = halves(column.name)
    return column.name if chinese != english and "/" not in chinese else column.name.rpartition("/")[2] or column.name


#: Element → the core term through which the shared link rules find its values.
_CORE_TERMS = {
    "title": "core:title",
    "description": "core:description",
    "subject": "core:keyword",
    "publisher": "core:publisher",
    "type": "core:kind",
    "language": "core:language",
}
#: A setting → the one without which it means nothing.
_REFINES = {"role": "credit", "entries": "credit", "end": "date", "circa": "date", "by_role": "names"}
#: The settings that name another column to take something from.
_REFERENCES = ("end", "circa", "authority", "language_field", "unless_filled")
_CREDITS = ("creator", "contributor")
#: A cell with such punctuation is a sentence, and not one name or subject.
_PROSE = "[:：。；;—]"


def is_list(column: ColumnPlan) -> bool:
    """Return whether lifting takes values out of the column's cells, so that a rule must read those
    and not the cell.
    """
    cuts = any(map(column.options.get, ("split_pattern", "json", "drop_placeholders")))
    return bool(column.separators) or cuts or holds_names(column)


def holds_names(column: ColumnPlan) -> bool:
    """Return whether a column's names are parted from their roles.

    Those of creators and contributors are, by default.
    """
    return bool(column.options.get("names", not set(column.elements).isdisjoint(_CREDITS)))


def needs_item_term(plan: Plan, column: ColumnPlan) -> bool:
    if column.public and (column.elements or column.options.get("facet")) and is_list(column):
        return True
    mention = re.compile(rf":{re.escape(item_term(column))}\b")
    return any(mention.search(rule.text) for rule in plan.written)


def implied_settings(plan: Plan, column: ColumnPlan) -> dict[str, Any]:
    """Return what follows from the elements that a column feeds."""
    elements = column.elements if column.public else []
    settings: dict[str, Any] = {}

    each = [item_term(column)] if needs_item_term(plan, column) else []
    each += [_CORE_TERMS[element] for element in elements if element in _CORE_TERMS]
    if each:
        settings["each"] = each

    credit = next((element for element in _CREDITS if element in elements), None)
    if credit:
        settings |= {"credit": credit, "role": halves(own_name(column))[0], "names": True}
    if (credit or "subject" in elements) and not is_list(column):
        settings["prose"] = _PROSE
    if "date" in elements and plan.columns_for("date")[0] is column:
        settings["date"] = True
    return settings


def field_settings(plan: Plan, column: ColumnPlan) -> dict[str, Any]:
    """Return the column's `[fields.TERM]` table."""
    settings: dict[str, Any] = {} if "from" in column.options else {"column": column.name}
    if column.separators:
        settings["split"] = column.separators
    if column.replacements:
        settings["replace"] = column.replacements

    implied = implied_settings(plan, column)
    settings |= implied | column.options
    if each := [*implied.get("each", []), *column.options.get("each", [])]:
        settings["each"] = list(dict.fromkeys(each))
    if not column.public:
        settings["private"] = True
    return {name: value for name, value in settings.items() if _can_stand(plan, name, settings)}


def _can_stand(plan: Plan, name: str, settings: dict[str, Any]) -> bool:
    """Return whether a setting is on, and has what it rests on: the setting that it refines, or a public column."""
    if settings[name] is None or (name in _REFINES and not settings.get(_REFINES[name])):
        return False
    return name not in _REFERENCES or bool(settings.get("private")) or plan.column(settings[name]).public


def stated_options(plan: Plan, column: ColumnPlan, settings: dict[str, Any]) -> dict[str, Any]:
    """Do the inverse of `field_settings`: the options that make the column's table say what `settings` says."""
    implied = implied_settings(plan, column)
    options = {}
    for name in {**settings, **implied}:
        if name not in ("column", "private", "split", "replace", "each") and settings.get(name) != implied.get(name):
            options[name] = settings.get(name)

    if settings.get("private") is False:
        options["private"] = False  # said outright, so that no later draft hides it
    if each := [term for term in as_list(settings.get("each")) if term not in implied.get("each", [])]:
        options["each"] = each
    return options


def terms_referred_to(column: ColumnPlan) -> list[str]:
    """Return the other columns from which lifting takes something for this one."""
    return [column.options[name] for name in (*_REFERENCES, "from") if column.options.get(name)]


def as_list(setting: str | list[str] | None) -> list[str]:
    """Return a setting that may be one text or several."""
    return [setting] if isinstance(setting, str) else list(setting or [])
