"""Naming columns as terms."""

from __future__ import annotations

import re
from collections.abc import Iterable

from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.project.headers import halves
from duizhao.rdf.iris import PREFIXES

_LONGEST_TERM = 40


def prefix_of(plan: Plan) -> str:
    usual = f"{plan.name}-project" if plan.name in PREFIXES else plan.name
    return str(plan.settings.get("prefix", usual))


def item_term(column: ColumnPlan) -> str:
    """The term under which lifting gives each value of a list."""
    return f"{column.term}Item"


def new_term(path: tuple[str, ...], others: Iterable[ColumnPlan]) -> str:
    """A name for a column that no other has, from the English half of its header if there is one."""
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
    """A header without the headings above it. A slash between a name's two languages is no level."""
    chinese, english = halves(column.name)
    return column.name if chinese != english and "/" not in chinese else column.name.rpartition("/")[2] or column.name
