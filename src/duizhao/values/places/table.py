"""Taiwan's counties and townships, and the ways in which each is written."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from duizhao.values.folding import fold
from duizhao.values.lexicon import table_rows, word_lists

_COUNTY_DIGITS = 5
_ENGLISH_KIND = re.compile(" (?:county|city|township|district)$")


class Area(NamedTuple):
    """A county or a township. A township's name begins with its county's, as in 宜蘭縣頭城鎮."""

    code: str
    name: str
    county: str
    latitude: str
    longitude: str

    @property
    def is_township(self) -> bool:
        return self.name != self.county


class Names:
    """Areas by their folded spellings. A spelling that two areas share names neither."""

    def __init__(self, spellings: Iterable[tuple[str, Area]]) -> None:
        pairs = {(folded(spelling), area) for spelling, area in spellings}
        uses = Counter(spelling for spelling, _ in pairs)
        self._areas = {spelling: area for spelling, area in pairs if uses[spelling] == 1}
        self._longest = max(map(len, self._areas), default=0)

    def get(self, text: str) -> Area | None:
        return self._areas.get(text)

    def opening(self, text: str) -> tuple[Area | None, str]:
        """Return the area whose name a text starts with, and the rest of the text."""
        for length in range(min(len(text), self._longest), 1, -1):
            # 三重市場 is a market, not an address in 三重市.
            if (area := self._areas.get(text[:length])) and not text.startswith("场", length):
                return area, text[length:]
        return None, text


class _Row(NamedTuple):
    area: Area
    name: str
    english: str
    #: What it was called before it was renamed.
    old_names: list[str]

    @property
    def stems(self) -> list[str]:
        """Its names without 縣, 鄉, Township and the like. 東區 has none."""
        return [self.name[:-1], _ENGLISH_KIND.sub("", self.english.lower())] if len(self.name) > 2 else []

    @property
    def former_names(self) -> list[str]:
        """A district may have been a 鄉, 鎮 or 市, and a 市 a 鎮."""
        former = {"區": "鄉鎮市", "市": "鎮"}.get(self.name[-1], "")
        return [self.name[:-1] + kind for kind in former] if self.stems else []


class Gazetteer:
    """`full` names may have an address after them; `bare` ones, such as 宜蘭, must stand alone."""

    def __init__(self) -> None:
        spellings = word_lists("places")
        counties, townships = _rows(spellings["townships"])
        self.areas = [row.area for row in counties + townships]

        others = spellings["counties"]
        full = [(name, row.area) for row in counties for name in (row.name, row.english, *others.get(row.name, []))]
        self.full_counties = Names(full)
        self.bare_counties = Names((stem, row.area) for row in counties for stem in row.stems)
        #: 新竹 and 嘉義 are each a county and a city, but a township after one tells which.
        self.county_stems = [(folded(row.name[:-1]), row.name) for row in counties]

        self.also_abroad = [folded(name) for name in spellings["also_abroad"]]

        self.full_within: dict[str, Names] = {}
        self.bare_within: dict[str, Names] = {}
        for county in counties:
            own = [row for row in townships if row.area.county == county.name]
            self.full_within[county.name] = _full_names(own, own)
            self.bare_within[county.name] = Names((stem, row.area) for row in own for stem in row.stems)

        alone = [row for row in townships if row.name not in spellings["need_county"]]
        known = [row for row in townships if row.stems and row.name[:-1] not in spellings["need_suffix"]]
        self.full_townships = _full_names(alone, known)
        self.bare_townships = Names((row.name[:-1], row.area) for row in known)


def _full_names(townships: list[_Row], with_former_names: list[_Row]) -> Names:
    """A name that one township may have had gives way to one that has it: 仁愛鄉 is in 南投, and was never 仁愛區."""
    sure = [(name, row.area) for row in townships for name in (row.name, row.english, *row.old_names)]
    taken = {name for name, _ in sure}
    guessed = [(name, row.area) for row in with_former_names for name in row.former_names if name not in taken]
    return Names(sure + guessed)


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()


def folded(text: str) -> str:
    """Return the name without case, spaces and apostrophes, and with 臺 as 台."""
    return re.sub(r"[\s'-]", "", fold(text))


def _rows(old_names: dict[str, list[str]]) -> tuple[list[_Row], list[_Row]]:
    """Return the counties and the townships. In the table each county comes before its own townships."""
    header, *rows = table_rows("areas")
    counties: list[_Row] = []
    townships: list[_Row] = []
    for row in (dict(zip(header, cells, strict=True)) for cells in rows):
        is_county = len(row["code"]) == _COUNTY_DIGITS
        county = row["name"] if is_county else counties[-1].name
        name = county if is_county else county + row["name"]
        area = Area(row["code"], name, county, row["latitude"], row["longitude"])
        (counties if is_county else townships).append(_Row(area, row["name"], row["english"], old_names.get(name, [])))
    return counties, townships
