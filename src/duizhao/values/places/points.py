"""Reading latitudes and longitudes. Anything else, such as the metres of a national grid, gives no point."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from typing import Literal, NamedTuple

Axis = Literal["latitude", "longitude"]

_LIMITS = {"latitude": 90, "longitude": 180}
#: The letters and words that name a hemisphere, each with its axis and its sign.
_HEMISPHERES: dict[str, tuple[Axis, int]] = {
    **dict.fromkeys(["N", "北緯", "北纬"], ("latitude", 1)),
    **dict.fromkeys(["S", "南緯", "南纬"], ("latitude", -1)),
    **dict.fromkeys(["E", "東經", "东经", "東経"], ("longitude", 1)),
    **dict.fromkeys(["W", "西經", "西经", "西経"], ("longitude", -1)),
}
_SIDE = "|".join(_HEMISPHERES)
_NUMBER = r"\d{1,3}(?:\.\d{1,20})?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])?(?P<degrees>{_NUMBER})"
    rf"(?: ?[°度](?: ?(?P<minutes>{_NUMBER}) ?['′’分](?: ?(?P<seconds>{_NUMBER}) ?(?:[\"”秒]|['′]{{2}}))?)?)?"
    rf" ?(?P<after>{_SIDE})?"
)
_WELL_KNOWN_TEXT = re.compile(r"POINT ?\((\S+) (\S+)\)", re.IGNORECASE)
_PLACES = Decimal("0.0000001")  # about a centimetre


class Point(NamedTuple):
    """Both numbers are decimal degrees in canonical form, so that a store gives back the same literal."""

    latitude: str
    longitude: str


def degrees(text: str, axis: Axis) -> str | None:
    """Read `24.8452`, `24°50'42"N` or `北緯24度50分` as decimal degrees, or return None if it is no such angle."""
    angle = _ANGLE.fullmatch(_plain(text))
    if not angle:
        return None

    side, sign = _HEMISPHERES.get(angle["before"] or angle["after"], (axis, 1))
    minutes, seconds = Decimal(angle["minutes"] or 0), Decimal(angle["seconds"] or 0)
    size = Decimal(angle["degrees"]) + minutes / 60 + seconds / 3600
    if side != axis or size > _LIMITS[axis] or max(minutes, seconds) >= 60:
        return None

    size = size.quantize(_PLACES).normalize()
    return f"{-size if size and (sign < 0 or angle['sign'] == '-') else size:f}"


def point_of(latitude: str, longitude: str) -> Point | None:
    """Return the point of two cells. Exports write 0, 0 for a place that is not known, so that is none."""
    north, east = degrees(latitude, "latitude"), degrees(longitude, "longitude")
    return Point(north, east) if north and east and (north, east) != ("0", "0") else None


def point_in(text: str) -> Point | None:
    """Return the point of one cell. The latitude comes first, unless the cell shows that it cannot."""
    text = _plain(text)
    if known := _WELL_KNOWN_TEXT.fullmatch(text):
        return point_of(known[2], known[1])

    text = text.strip("()[] ")
    for gap in re.finditer(r" ?[,;、/] ?| ", text[:60]):
        first, second = text[: gap.start()], text[gap.end() :]
        if point := point_of(first, second) or point_of(second, first):
            return point
    return None


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.replace("º", "°").replace("−", "-")).split())
