"""Deciding how a column of names is read: its roles, a system's codes, and names that stand in two scripts."""

from __future__ import annotations

import re
from itertools import pairwise

from duizhao.draft.plan import ColumnPlan
from duizhao.draft.sample.profile import ColumnProfile
from duizhao.values.agents import EAST_ASIAN, agents_in, without_codes
from duizhao.values.lexicon import word_lists
from duizhao.values.splitting import Splitter

_EASTERN = re.compile(f"[{EAST_ASIAN}]")
#: Where a cell is cut if each name has a line in each script: never between a name's own two lines.
_WESTERN_FIRST = rf"(?<=[{EAST_ASIAN}])\n|\n(?![{EAST_ASIAN}])"
_EASTERN_FIRST = rf"(?<![{EAST_ASIAN}])\n|\n(?=[{EAST_ASIAN}&])"


def draft_names(planned: ColumnPlan, column: ColumnProfile) -> None:
    """Add the options that a column of creators or contributors needs. Its separators are already known."""
    if "\n" in planned.separators and (pattern := _between_people(column)):
        planned.separators.remove("\n")
        planned.options.setdefault("split_pattern", pattern)

    splitter = Splitter(planned.separators, planned.options.get("split_pattern", ""), names=True)
    texts = map(without_codes, column.values)
    agents = [agent for text in texts for agent in agents_in(text, splitter.split(text))]
    if "creator" in planned.elements and any(agent.role for agent in agents):
        planned.options.setdefault("by_role", True)

    # A donor is private. The cell as typed is public too, so the name is taken out of the cell itself.
    owner = word_lists("roles")["owners"]
    if any("relators:" in value or re.search(owner, value, re.IGNORECASE) for value in column.values):
        marks = "".join(dict.fromkeys(re.escape(mark.strip(" ")[0]) for mark in [*planned.separators, "|"]))
        planned.options.setdefault("remove", f"(?i)(?:^|[{marks}])[^{marks}]*(?:{owner})[^{marks}]*")


def _between_people(column: ColumnProfile) -> str:
    """Return the pattern that parts a cell's people, if most cells of several lines give each in two scripts."""
    firsts, several = [], [value for value in column.values if "\n" in value]
    for value in several:
        lines = [line for line in value.split("\n") if re.search(r"\w\w", line)]
        scripts = [bool(_EASTERN.search(line)) for line in lines]
        if scripts and len(scripts) % 2 == 0 and all(one != other for one, other in pairwise(scripts)):
            firsts.append(scripts[0])
    if len(firsts) <= len(several) / 2:
        return ""
    return _EASTERN_FIRST if sum(firsts) > len(firsts) / 2 else _WESTERN_FIRST
