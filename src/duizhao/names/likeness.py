"""The forms that a spelling can take. Two spellings that share a form may be one name."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from typing import Literal

from duizhao.rdf.names import Name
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
    """The text without differences of spacing, punctuation, case or variant characters."""
    return "".join(words(text))


def forms(name: Name) -> dict[str, Step]:
    """Each bare form of a spelling, with the last step that it took to get there."""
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
    """The name with its surname at the other end."""
    if text.count(",") == 1:
        surname, given = text.split(",")
        return [_without_titles(words(given) + words(surname))]
    if 2 <= len(parts) <= 4:
        return [[*parts[1:], parts[0]]]
    return []


def _aliases(text: str, outside: str) -> list[str]:
    """What stands in brackets at the end, and each half of a name that is given in two scripts."""
    last = [found[1] for found in _BRACKETS.finditer(text) if not words(text[found.end() :])]
    aliases = [_ALSO_KNOWN_AS.sub("", inside) for inside in last]

    if halves := _TWO_SCRIPTS.fullmatch(outside.strip()):
        both = [half for half in halves.groups() if half]
        if all(_is_full_name(words(half)) for half in both):
            aliases += both

    return [alias for alias in aliases if len(bare(alias)) > 1 and not bare(alias).isdigit()]
