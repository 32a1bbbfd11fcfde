"""Proposing spellings that may be one name. Nothing here changes the site."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from duizhao.messages import Message
from duizhao.names.decide import decided
from duizhao.names.likeness import Step, forms
from duizhao.names.mentions import Spelling, spelling, uses_of
from duizhao.rdf.names import KINDS, Name
from duizhao.site.catalogue import viewing
from duizhao.site.name_decisions import Decision, is_official, replacements

#: Each name is paired with at most this many others that share one of its forms.
_NEIGHBOURS = 20


class Proposal(NamedTuple):
    #: A county's or township's official name first, then the most used.
    spellings: list[Spelling]
    reasons: list[Message]

    def as_dict(self) -> dict[str, Any]:
        return {"spellings": [one.as_dict() for one in self.spellings], "reasons": self.reasons}


class _Form(NamedTuple):
    """How one name comes to have a form."""

    name: Name
    step: Step


def proposals(site: Path, kind: str | None = None, limit: int | None = None) -> list[Proposal]:
    """Groups of public spellings of one kind or of each, those with the most records first."""
    decisions = decided(site)
    with viewing(site) as view:
        uses = {name: count for each in ([kind] if kind else KINDS) for name, count in uses_of(view, each).items()}
        groups = _Groups(decisions)
        for first, other in _alike(uses, decisions):
            groups.join(first.name, other.name, _reasons(first, other))

        found = []
        for group in sorted(groups.all(), key=lambda group: -sum(uses[name] for name in group.names))[:limit]:
            ranked = sorted(group.names, key=lambda name: (not is_official(name), -uses[name]))
            spellings = [spelling(view, name, uses[name]) for name in ranked]
            found.append(Proposal(spellings, list(dict.fromkeys(group.reasons))))
        return found


def _alike(uses: Mapping[Name, int], decisions: Mapping[Name, Decision]) -> Iterator[tuple[_Form, _Form]]:
    """Pairs of names that share a form, counting those of the spellings already merged into them."""
    holders: dict[tuple[str, str], list[_Form]] = defaultdict(list)
    for name in uses:
        own: dict[str, Step] = {}
        for label in (*decisions.get(name, Decision()).also, name.label):
            own |= forms(Name(name.kind, label))
        for form, step in own.items():
            holders[name.kind, form].append(_Form(name, step))

    for sharing in holders.values():
        plain = [holder for holder in sharing if holder.step != "alias"]
        aliases = [holder for holder in sharing if holder.step == "alias"]

        # What stands in the brackets of different people is their role or their troupe, not a name of theirs.
        people = {_shortest_form(holder.name) for holder in aliases} if plain else set()
        members = plain + aliases if len(people) == 1 else plain

        for number, later in enumerate(members):
            yield from ((earlier, later) for earlier in members[: min(number, _NEIGHBOURS)])


def _shortest_form(name: Name) -> str:
    return min((form for form, step in forms(name).items() if step not in ("alias", "order")), key=len, default="")


def _reasons(one: _Form, other: _Form) -> list[Message]:
    steps = [form.step for form in (one, other) if form.step != "whole"]
    if not steps:
        difference = "spacing" if _letters(one.name.label) == _letters(other.name.label) else "characters"
        return [Message(f"names.because-{difference}")]
    return [Message(f"names.because-{step}") for step in steps]


def _letters(label: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))


class _Group(NamedTuple):
    names: list[Name]
    reasons: list[Message]


class _Groups:
    """Gathers names into groups, none of which holds two that the curator has kept apart."""

    def __init__(self, decisions: Mapping[Name, Decision]) -> None:
        self._of: dict[Name, _Group] = {}
        self._apart: dict[Name, set[Name]] = defaultdict(set)

        merged = replacements(decisions)
        for name, decision in decisions.items():
            for label in decision.apart:
                one, other = (merged.get(each) or each for each in (name, Name(name.kind, label)))
                self._apart[one].add(other)
                self._apart[other].add(one)

    def join(self, one: Name, other: Name, reasons: list[Message]) -> None:
        ours, theirs = (self._of.setdefault(name, _Group([name], [])) for name in (one, other))
        if ours is theirs or any(not self._apart[name].isdisjoint(ours.names) for name in theirs.names):
            return

        ours.names.extend(theirs.names)
        ours.reasons.extend([*theirs.reasons, *reasons])
        self._of |= dict.fromkeys(theirs.names, ours)

    def all(self) -> list[_Group]:
        return [group for name, group in self._of.items() if len(group.names) > 1 and name == group.names[0]]
