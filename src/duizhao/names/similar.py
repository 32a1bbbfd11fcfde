"""Proposing spellings that may be one name, because they share a form. Nothing here changes the site."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from duizhao.messages import Message
from duizhao.names.decide import Spelling, decided, spelling, uses_of
from duizhao.rdf.names import KINDS, Name
from duizhao.site.catalogue import viewing
from duizhao.site.name_decisions import Decision, is_official, replacements
from duizhao.values.folding import fold
from duizhao.values.lexicon import word_lists
from duizhao.values.text import HAN

#: How a form came from a spelling. `alias` is a second name that the spelling holds.
Step = Literal["whole", "brackets", "dates", "title", "order", "alias"]

_WORD = re.compile(f"[{HAN}]+|[^\\W_{HAN}]+")
_IS_HAN = re.compile(f"[{HAN}]").match
_BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
_ALSO_KNOWN_AS = re.compile(r"^\s*(?:[又本原藝筆別族漢]名|人稱|aka\b|a\.k\.a\.)[\s:]*", re.IGNORECASE)
_LIFE_DATES = re.compile(r"[,\s]+(?:b\. ?|d\. ?|ca?\. ?)?\d{4}\??\s*(?:[-–~]\s*(?:\d{4}\??)?)\.?\s*$")
_TWO_SCRIPTS = re.compile(f"([{HAN}]{{2,}})[\\s/]*([^{HAN}\\d]+)|([^{HAN}\\d]+?)[\\s/]*([{HAN}]{{2,}})")


def words(text: str) -> list[str]:
    """Runs of Han characters and other words, without case, width, accents or variant characters."""
    return _WORD.findall(fold(text))


def bare(text: str) -> str:
    """Return the text without differences of spacing, punctuation, case or variant characters."""
    return "".join(words(text))


def forms(name: Name) -> dict[str, Step]:
    """Return each bare form of a spelling, with the last step that it took to get there."""
    found: dict[str, Step] = {}

    def add(parts: list[str], step: Step) -> None:
        if parts:
            found.setdefault("".join(parts), step)

    text = unicodedata.normalize("NFKC", name.label)
    add(words(text), "whole")

    outside = _BRACKETS.sub(" ", text)
    add(words(outside), "brackets")

    if name.kind == "name":
        outside = _LIFE_DATES.sub("", outside)
        add(words(outside), "dates")

        untitled = _without_titles(words(outside))
        add(untitled, "title")
        for reordered in _other_orders(outside, untitled):
            add(reordered, "order")

    if name.kind != "place":  # after a place, brackets hold the larger place
        for alias in _aliases(text, outside):
            add(words(alias), "alias")

    return found


@cache
def _title_pattern(where: str) -> re.Pattern[str]:
    """Finds a title among words that are joined by spaces. One in Han characters needs no space beside it."""
    lists = word_lists("names")
    titles = sorted(map(bare, lists[where]), key=len, reverse=True)
    han = "|".join(title for title in titles if _IS_HAN(title))
    latin = "|".join(title for title in titles if not _IS_HAN(title))
    return re.compile(f"^(?:{han}|(?:{latin}) )" if where == "before" else f"(?:{han}| (?:{latin}))$")


def _without_titles(parts: list[str]) -> list[str]:
    """A surname alone is not enough to be left with: 王老師 and 王先生 are two people."""
    for where in ("before", "after"):
        shorter = _title_pattern(where).sub("", " ".join(parts)).split()
        if shorter != parts and _is_full_name(shorter):
            return _without_titles(shorter)
    return parts


def _is_full_name(parts: list[str]) -> bool:
    return len(parts) > 1 or any(_IS_HAN(part) and len(part) > 1 for part in parts)


def _other_orders(text: str, parts: list[str]) -> list[list[str]]:
    """Return the name with its surname at the other end."""
    if text.count(",") == 1:
        surname, given = text.split(",")
        return [_without_titles(words(given) + words(surname))]
    if 2 <= len(parts) <= 4:
        return [[*parts[1:], parts[0]]]
    return []


def _aliases(text: str, outside: str) -> list[str]:
    """Return what stands in brackets at the end, and each half of a name that is given in two scripts."""
    last = [found[1] for found in _BRACKETS.finditer(text) if not words(text[found.end() :])]
    aliases = [_ALSO_KNOWN_AS.sub("", inside) for inside in last]

    if halves := _TWO_SCRIPTS.fullmatch(outside.strip()):
        both = [half for half in halves.groups() if half]
        if all(_is_full_name(words(half)) for half in both):
            aliases += both

    return [alias for alias in aliases if len(bare(alias)) > 1 and not bare(alias).isdigit()]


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
