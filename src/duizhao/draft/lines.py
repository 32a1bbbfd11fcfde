"""A plan as one line for each column, for a person to check."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from duizhao.draft.choices import full_name
from duizhao.draft.guess.by_values import kinds_of
from duizhao.draft.guess.cells import draft_column
from duizhao.draft.guess.headers import best_rank
from duizhao.draft.guess.sketch import Sketch
from duizhao.draft.plan import ColumnPlan, Plan
from duizhao.draft.sample.profile import ColumnProfile, Profile
from duizhao.model import ELEMENTS
from duizhao.values.text import shorten

State = Literal["doubtful", "mapped", "unmapped", "private"]
_SAMPLES = 3
_POINT = ("core:latitude", "core:longitude", "core:coordinates")


@dataclass(frozen=True)
class MappingLine:
    """What a plan does with one column, and what the sample holds in it."""

    #: The plan's own entry, which may be edited.
    column: ColumnPlan
    #: The header, after the name of its table if that is a joined one.
    name: str
    state: State
    #: Why the guess is doubtful, if it is.
    doubt: str
    #: What it is used for besides its elements: `key`, `parent`, `page`, `image`, `point` or `end`.
    uses: list[str]
    #: Its commonest values, shortened, and how many of the sample's rows have a value.
    samples: list[str]
    filled: int
    #: All its values with their counts if it has only a few, and otherwise none.
    values: dict[str, int]
    #: The other elements that its header or its values suggest, best first.
    suggestions: list[str]


def mapping_lines(plan: Plan, profile: Profile | None) -> list[MappingLine]:
    """Return a line for each of a plan's columns: the doubtful first, then the rest in the order of the file."""
    lines = [
        _line(plan, column, profile.find(column) if profile else None)
        for column in plan.columns
        if "from" not in column.options
    ]
    return sorted(lines, key=lambda line: line.state != "doubtful")


def read_as_mapped(plan: Plan, profile: Profile, column: ColumnPlan) -> None:
    """Draft how a column is read, after its elements were changed. What is already set stays."""
    if column.public and (found := profile.find(column)):
        draft_column(Sketch(plan, profile, profile.planned(plan)), found)


def _line(plan: Plan, column: ColumnPlan, found: ColumnProfile | None) -> MappingLine:
    uses, is_doubtful = _uses(plan, column), column in plan.doubtful()
    is_read = any(column.term in rule.terms for rule in plan.running_rules())
    state: State = "doubtful" if is_doubtful else "mapped" if column.elements or uses or is_read else "unmapped"
    return MappingLine(
        column=column,
        name=full_name(column),
        state=state if column.public else "private",
        doubt=column.doubt if is_doubtful else "",
        uses=uses,
        samples=[shorten(value) for value, _ in found.values.most_common(_SAMPLES)] if found else [],
        filled=len(found.rows) if found else 0,
        values=dict(found.values.most_common()) if found and found.is_few_valued else {},
        suggestions=[element for element in _suggestions(found) if element not in column.elements] if found else [],
    )


def _uses(plan: Plan, column: ColumnPlan) -> list[str]:
    link = column.options.get("link")
    uses = {
        "key": column.term in plan.key,
        "parent": column.term == plan.settings.get("parent"),
        "page": link == "page",
        "image": link in ("image", "media"),
        "point": any(term in _POINT for term in column.options.get("each", ())),
        "end": any(other.options.get("end") == column.term for other in plan.columns),
    }
    return [use for use, holds in uses.items() if holds]


def _suggestions(column: ColumnProfile) -> list[str]:
    ranks = {element: rank for element in ELEMENTS if (rank := best_rank(column, element))}
    by_header = sorted(ranks, key=ranks.__getitem__)
    return list(dict.fromkeys([*by_header, *(kind.element for kind in kinds_of(column))]))
