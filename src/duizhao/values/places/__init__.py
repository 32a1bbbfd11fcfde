"""Finding the county and township of Taiwan that a place name or an address names. What is ambiguous gets none."""

from __future__ import annotations

import re
from functools import lru_cache

from duizhao.values.places.table import Area, folded, gazetteer

__all__ = ["Area", "areas_in", "is_area", "locate"]

_SEPARATOR = re.compile(r"[\n、，,；;：:/／|·・‧．()（）\[\]「」>—–_。]|--| - |\.$")
#: What joins two counties with no list mark, as in 花蓮縣與宜蘭縣.
_JOINED = re.compile(r"[\s與与和及暨至到~～→](?=(..[縣县市]))")
#: What may stand before an address, folded: a postcode, the country, the province, the county that a city has left.
_PREAMBLE = re.compile(
    r"(?:\d{3,6}|中华民国|台湾省?|福建省(?=金门)|新竹县(?=新竹市)|嘉义县(?=嘉义市)|taiwan$|r\.?o\.?c\.?$)+"
)
_COUNTY_WORD = re.compile("(?=(..[县市])(?!场))")
_ABROAD = re.compile(
    r"中国|日本|香港|韩国|越南|china$|japan$|hongkong$|(?!福建)..江?省(?![立道])|(?:福建省)?福州市|(?:北京|上海|天津|重庆)市"
)
#: A longer text is prose.
_LONGEST = 300


@lru_cache(maxsize=20_000)
def areas_in(text: str) -> tuple[Area, ...]:
    """Return the smallest areas that a text names: 宜蘭縣頭城鎮 for an address there, and both for 宜蘭、花蓮."""
    if len(text) > _LONGEST:
        return ()

    parts = _parts(text)
    is_abroad = any(map(_ABROAD.match, parts))
    if is_abroad and not re.search("台湾|taiwan", folded(text)):
        parts = [part for part in parts if not any(name in part for name in gazetteer().also_abroad)]

    found = [area for part in parts if (area := _in_county(part))]
    counties = {area.county for area in found}

    # A part with no county may name a township of the one that another part names, or one that needs none.
    for part in parts:
        if _in_county(part):
            continue
        township = _township_of(found[0].county, part)[0] if len(counties) == 1 else None
        if not township and not is_abroad:
            township = _lone_township(part)
        if township:
            found.append(township)

    narrowed = {area.county for area in found if area.is_township}
    return tuple(area for area in dict.fromkeys(found) if area.is_township or area.name not in narrowed)


def locate(text: str) -> Area | None:
    """Return the one area in which a place lies."""
    areas = areas_in(text)
    return areas[0] if len(areas) == 1 else None


def is_area(text: str) -> bool:
    """Return whether the text is just the name of one area, and not of something in it."""
    area = locate(text)
    if area is None:
        return False

    for part in _parts(text):
        rest = _after_county(part, area.county)
        if rest and _township_of(area.county, rest) != (area, "") and _township_of(area.county, part) != (area, ""):
            return False
    return True


def _parts(text: str) -> list[str]:
    parts = []
    for part in map(folded, _SEPARATOR.split(_JOINED.sub(_list_mark, text))):
        preamble = _PREAMBLE.match(part)
        parts.append(part[preamble.end() :] if preamble else part)
    return [part for part in parts if part]


def _list_mark(joint: re.Match[str]) -> str:
    """Put a mark where a joint stands between two counties. In 桃園縣 桃園市, the second is a township of the first."""
    county = gazetteer().full_counties.get(folded(joint[1]))
    before = _in_county(folded(joint.string[: joint.start()])) if county else None
    return "、" if county and before and before.county != county.name else joint[0]


def _in_county(part: str) -> Area | None:
    """Return the area that a part names, if it names its county."""
    table = gazetteer()
    if county := table.full_counties.get(part) or table.bare_counties.get(part):
        return county

    for word in _COUNTY_WORD.finditer(part):
        if county := table.full_counties.get(word[1]):
            return _township_of(county.name, part[word.end(1) :])[0] or county

    # 宜蘭頭城 is a township, but 基隆路 is in Taipei: a county's bare name counts only before one of its townships.
    for stem, name in table.county_stems:
        if part.startswith(stem) and (township := _township_of(name, part.removeprefix(stem))[0]):
            return township
    return None


def _township_of(county: str, text: str) -> tuple[Area | None, str]:
    """Return the county's township whose name the text starts with, and the rest of the text."""
    table = gazetteer()
    if township := table.bare_within[county].get(text):
        return township, ""
    return table.full_within[county].opening(text)


def _lone_township(part: str) -> Area | None:
    table = gazetteer()
    return table.bare_townships.get(part) or table.full_townships.opening(part)[0]


def _after_county(part: str, county: str) -> str:
    """Return what follows the county's name in a part, or all of a part that does not start with it."""
    table = gazetteer()
    for names in (table.full_counties, table.bare_counties):
        named, rest = names.opening(part)
        if named and named.name == county:
            return rest
    return part.removeprefix(folded(county[:-1]))
