"""How well a header suggests an entry of the lexicon's drafts.toml."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from duizhao.draft.sample.profile import ColumnProfile
from duizhao.draft.words import words
from duizhao.model import ELEMENTS
from duizhao.project.headers import halves, normal
from duizhao.values.folding import fold_header
from duizhao.values.lexicon import word_lists
from duizhao.values.text import HAN, has_word, spaced

_BRACKETS = re.compile(r"\s*[(\[【]([^)\]】]*)[)\]】]")
_LEVEL_MARK = re.compile(f"(?<=[{HAN}])[-－_:：.](?=[{HAN}])")
#: Levels of XML and JSON that only hold a list.
_WRAPPERS = ("children", "child", "tuple", "item", "items", "list", "entry", "values")
#: LIDO puts each element in a set, and each set in a wrap. It also wraps an actor's name three times.
_SET = re.compile(r".+Wrap$|(?<=[a-z])Set$|^(?:actorInRole|nameActorSet|(?:descriptive|administrative)Metadata)$")


class Tier(IntEnum):
    """The kinds of evidence, strongest first."""

    STATED = 0  # the header is a Dublin Core element or term, with its prefix
    NAME = 1
    FALLBACK = 2
    WORD = 3


class Rank(NamedTuple):
    tier: Tier
    #: Its place in that list of drafts.toml.
    place: int

    @property
    def is_name(self) -> bool:
        return self.tier <= Tier.NAME


class Header(NamedTuple):
    """One level of a header, taken apart."""

    #: Its spellings for comparison: whole, without affixes and brackets, and each half of a bilingual name.
    forms: frozenset[str]
    #: What its columns in other languages have in common with it, and its own language if it states one.
    stem: str
    language: str
    #: What it says in brackets.
    aside: str
    #: The steps of a Dublin Core name: `dc.date.issued` has date and issued.
    stated: tuple[str, ...]


def folded(name: str) -> str:
    """Return a header as the lexicon's entries are compared with it: without case, spacing, punctuation or script."""
    return fold_header(normal(name))


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    affixes = word_lists("headers")["affixes"]
    text = unicodedata.normalize("NFKC", text)
    asides = _BRACKETS.findall(text)
    name, is_stated = re.subn(f"(?i)^{affixes['dublin-core']}", "", _BRACKETS.sub("", text))
    name = re.sub(f"(?i)^{affixes['prefix']}|{affixes['suffix']}$", "", name) or name

    stem, language = _cut_language(name)
    for aside in asides:
        language = language or _language_tags().get(spaced(aside).strip(), "")

    forms = frozenset(map(folded, (text, name, stem, *halves(text), *halves(name)))) - {""}
    stated = tuple(map(normal, stem.split("."))) if is_stated else ()
    return Header(forms, folded(stem), language, " ".join(asides), stated)


@cache
def _language_tags() -> dict[str, str]:
    return {word: tag for tag, spellings in word_lists("headers")["languages"].items() for word in spellings}


def _cut_language(name: str) -> tuple[str, str]:
    """`titleTC` as title and zh-Hant; `英文題名` as 題名 and en."""
    for word in sorted(_language_tags(), key=len, reverse=True):
        if word.isascii():
            pattern, capitals = word.replace(" ", "[ _-]"), f"{word.upper()}|{word.title()}"
            mark = rf"(?i:[ _.:@-]+{pattern}$|^{pattern}[ _-]+)|(?<=[a-z])(?:{capitals})$"
        else:
            mark = rf"[ _-]*{word}$|^{word}[ _-]*" if len(word) > 1 else rf"[ _-]+{word}$"
        stem = re.sub(mark, "", name, count=1)
        if stem and stem != name:
            return stem, _language_tags()[word]
    return name, ""


def header_of(column: ColumnProfile) -> Header:
    return parse_header(column.path[-1])


def best_rank(column: ColumnProfile, entry: str, headings: tuple[str, ...] | None = None) -> Rank | None:
    """Return the strongest evidence that a column means this entry.

    `headings` are those above it that say something.
    """
    if column.term and entry in ELEMENTS and parse_header(column.term).stated:
        return _rank(column.term, (), entry)
    rank = _rank(column.path[-1], column.path[:-1] if headings is None else headings, entry)
    return rank or (_rank(column.term, (), entry) if column.term else None)


@lru_cache(maxsize=32768)
def _rank(own: str, headings: tuple[str, ...], entry: str) -> Rank | None:
    named = (_SET.sub("", heading) for heading in headings if normal(heading) not in _WRAPPERS)
    headings, header = tuple(filter(None, named)), parse_header(own)
    if header.stated and entry in ELEMENTS and (element := _stated_element(header.stated)):
        return _stated_rank(header.stated, element) if element == entry else None

    if headings and own.startswith("@") and _place_in(header, "attribute", "names") is not None:
        return None
    if headings:
        for above, last in ((headings[:-1], f"{headings[-1]} {own}"), (headings[:-1], f"{headings[-1]}{own}")):
            if rank := _whole(parse_header(last), above, entry):
                return rank
        is_under_element = _names_an_element(headings[-1])
        if is_under_element and _place_in(header, "value", "names") is not None:
            return _rank(headings[-1], headings[:-1], entry)
        if _place_in(header, "qualifier", "names") is not None and (is_under_element or own.startswith("@")):
            return None

    rank = _whole(header, headings, entry) or _alternatives(own, headings, entry) or _by_levels(own, headings, entry)
    heading = _whole(parse_header(headings[-1]), (), entry) if headings else None
    if rank and not rank.is_name and heading and heading.is_name:  # each bears the other out
        return Rank(Tier.NAME, len(words(entry).names))
    return rank


def _alternatives(own: str, headings: tuple[str, ...], entry: str) -> Rank | None:
    """A header may offer several words for one thing, as 作者/製造者 and Artist/Maker do."""
    ranks = [_whole(parse_header(word), headings, entry) for word in re.split("[/／・、]", own)]
    return min(filter(None, ranks)) if all(ranks) else None


def _by_levels(own: str, headings: tuple[str, ...], entry: str) -> Rank | None:
    """Taiwan's systems write a heading and a name in one cell, as in 日期-拍攝日期. The name says more."""
    *above, last = _LEVEL_MARK.split(own)
    if above and (rank := _rank(last, (*headings, *above), entry)):
        return rank

    rank = _partial(own, headings, entry)
    return Rank(Tier.WORD, rank.place + len(words(entry).words)) if rank and above else rank


def _stated_element(steps: tuple[str, ...]) -> str | None:
    if qualified := word_lists("headers")["qualified"].get(".".join(steps)):
        return str(qualified)
    return next((element for element in ELEMENTS if steps[0] in (element, *map(normal, words(element).terms))), None)


def _stated_rank(steps: tuple[str, ...], element: str) -> Rank:
    """The plain element comes first, then its terms, then any other qualifier."""
    known = [element, *map(normal, words(element).terms)]
    return Rank(Tier.STATED, known.index(steps[-1]) if steps[-1] in known else len(known))


def _names_an_element(heading: str) -> bool:
    ranks = (_rank(heading, (), element) for element in ELEMENTS)
    return any(rank and rank.tier != Tier.WORD for rank in ranks)


def _whole(header: Header, headings: tuple[str, ...], entry: str) -> Rank | None:
    for tier, kind in ((Tier.NAME, "names"), (Tier.FALLBACK, "fallback")):
        place = _place_in(header, entry, kind)
        if place is not None and not _is_ruled_out(" ".join([*headings, header.aside]), entry):
            return Rank(tier, place)
    return None


def _partial(own: str, headings: tuple[str, ...], entry: str) -> Rank | None:
    for place, word in enumerate(words(entry).words):
        if has_word(spaced(own), [word]):
            return None if _is_ruled_out(" ".join([*headings, own]), entry) else Rank(Tier.WORD, place)
    return None


def _place_in(header: Header, entry: str, kind: str) -> int | None:
    places = _places(entry, kind)
    return min((places[form] for form in header.forms if form in places), default=None)


@cache
def _places(entry: str, kind: str) -> dict[str, int]:
    names: list[str] = getattr(words(entry), kind)
    return {folded(name): place for place, name in reversed(list(enumerate(names)))}


def value_place(column: ColumnProfile) -> int | None:
    """Return how well a column's own name says "the value of my heading", as `name` does under `maker`. 0 is best."""
    return _place_in(header_of(column), "value", "names")


def is_about_something_else(column: ColumnProfile, entry: str, headings: tuple[str, ...]) -> bool:
    """Tell whether a column's header rules an entry out, as `date acquired` does the date."""
    return _is_ruled_out(" ".join([*headings, column.path[-1]]), entry)


def _is_ruled_out(text: str, entry: str) -> bool:
    own = words(entry)
    elsewhere = set(words("elsewhere").words) - {*own.names, *own.fallback, *own.words}
    return has_word(spaced(text), [*own.never, *elsewhere])
