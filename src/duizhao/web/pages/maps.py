"""Maps of Taiwan, as shapes for drawings.html. Everything is drawn from the site's own tables."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from duizhao.ledger.search.listings import Box
from duizhao.values.lexicon import table_rows
from duizhao.values.places.table import Area, gazetteer
from duizhao.web.rendering import Words

TAIWAN = Box(21.8, 118.1, 26.45, 122.15)
#: The drawing's unit is a thousandth of a degree of latitude. At Taiwan's, a degree of longitude is this much shorter.
_UNITS, _NARROWING = 1000, 0.916
#: How many shades site.css has for a county.
_SHADES = 5
#: Points are gathered in a grid with this many cells along the map's longer side.
_CELLS = 18
#: The least that a map shows each way, in degrees. Closer than that, the outlines would mislead.
_CLOSEST = 0.12


class Outline(NamedTuple):
    path: str
    box: Box


class Shape(NamedTuple):
    """A county. Its `shade` is 0 if it has no figure."""

    path: str
    title: str
    shade: int = 0
    link: str = ""


class Mark(NamedTuple):
    """A circle with a figure in it. With no radius, it is only the figure."""

    x: int
    y: int
    radius: int
    figure: str
    title: str = ""
    link: str = ""


class Map:
    """The part of the world that is shown, with a margin, and what is drawn on it."""

    def __init__(self, box: Box) -> None:
        span = max(box.north - box.south, box.east - box.west, _CLOSEST)
        north, east = (box.north + box.south) / 2, (box.east + box.west) / 2
        height, width = (
            max(side, 0.7 * span) / 2 + 0.04 * span for side in (box.north - box.south, box.east - box.west)
        )
        self.box = Box(north - height, east - width, north + height, east + width)
        (self.left, self.top), (right, bottom) = _xy(north + height, east - width), _xy(north - height, east + width)
        self.width, self.height = right - self.left, bottom - self.top
        #: The size of the lettering, which the marks go by too.
        self.letter = max(1, round(max(self.width, self.height) / 46))
        self.shapes = {name: Shape(shape.path, name) for name, shape in _outlines().items() if self._shows(shape.box)}
        self.marks: list[Mark] = []
        #: The ranges of figures that the shades stand for, by shade.
        self.legend: dict[int, str] = {}

    def _shows(self, other: Box) -> bool:
        box = self.box
        return other.south < box.north and other.north > box.south and other.west < box.east and other.east > box.west

    @property
    def graticule(self) -> list[tuple[str, int, int, str]]:
        """Lines of latitude and longitude where the map goes beyond Taiwan: each one's path, and its label's place."""
        box = self.box
        if TAIWAN.holds(f"{(box.north + box.south) / 2},{(box.east + box.west) / 2}") and box.north - box.south < 6:
            return []
        step = next((step for step in (0.1, 0.5, 1, 5, 10, 30) if (box.east - box.west) / step < 7), 60)
        lines = []
        for n in range(math.ceil(max(box.south, -90) / step), math.floor(min(box.north, 90) / step) + 1):
            y = _xy(n * step, 0)[1]
            lines.append((f"M{self.left} {y}h{self.width}", self.left, y, f"{abs(n * step):g}°{'S' if n < 0 else 'N'}"))
        for n in range(math.ceil(max(box.west, -180) / step), math.floor(min(box.east, 180) / step) + 1):
            x, bottom = _xy(0, n * step)[0], self.top + self.height
            lines.append((f"M{x} {self.top}v{self.height}", x, bottom, f"{abs(n * step):g}°{'W' if n < 0 else 'E'}"))
        return lines

    def circle(self, latitude: float, longitude: float, records: int, most: int, title: str, link: str) -> None:
        """Add a circle that grows with its records. That of a single record is a dot."""
        figure = f"{records:,}" if records > 1 else ""
        radius = max(0.45 + 0.28 * len(figure), 1.6 * math.sqrt(records / max(most, 12)))
        self.marks.append(Mark(*_xy(latitude, longitude), round(self.letter * radius) or 1, figure, title, link))


def _xy(latitude: float, longitude: float) -> tuple[int, int]:
    return round(longitude * _UNITS * _NARROWING), round(-latitude * _UNITS)


@cache
def _areas() -> dict[str, Area]:
    return {area.name: area for area in gazetteer().areas}


@cache
def _outlines() -> dict[str, Outline]:
    """Return each county's outline, by its name."""
    names = {area.code: area.name for area in gazetteer().areas}
    rings: dict[str, list[list[tuple[float, float]]]] = defaultdict(list)
    for code, ring in table_rows("outlines")[1:]:
        steps = list(map(int, ring.split()))
        corners = zip(accumulate(steps[1::2]), accumulate(steps[0::2]), strict=True)
        rings[names[code]].append([(north / 1000, east / 1000) for north, east in corners])
    return {
        name: Outline("".join(map(_path, own)), box_around(corner for ring in own for corner in ring))
        for name, own in rings.items()
    }


def _path(ring: list[tuple[float, float]]) -> str:
    corners = [_xy(*corner) for corner in ring]
    steps = [f"{x - x0} {y - y0}" for (x0, y0), (x, y) in pairwise(corners)]
    return f"M{corners[0][0]} {corners[0][1]}l{' '.join(steps)}z".replace(" -", "-")


def box_around(points: Iterable[tuple[float, float]]) -> Box:
    latitudes, longitudes = zip(*points, strict=True)
    return Box(min(latitudes), min(longitudes), max(latitudes), max(longitudes))


def box_of_counties(names: Iterable[str]) -> Box:
    """Return the box around these counties, or around Taiwan if there is none."""
    boxes = [_outlines()[name].box for name in names if name in _outlines()]
    return box_around(corner for box in boxes or [TAIWAN] for corner in (box[:2], box[2:]))


def coordinates(point: str) -> tuple[float, float]:
    latitude, longitude = point.split(",")
    return float(latitude), float(longitude)


def of_areas(facet: str, counts: Mapping[str, int], link: Callable[[str], str], words: Words) -> Map:
    """Return a map with counties shaded by their figures, or with a circle on each township."""
    areas = {_areas()[name]: records for name, records in counts.items() if name in _areas()}
    drawn = Map(TAIWAN if facet == "county" else box_of_counties({area.county for area in areas}))
    most = max(areas.values(), default=1)
    step = math.ceil(most / _SHADES)
    for area, records in areas.items():
        place, title = (float(area.latitude), float(area.longitude)), area.name + words(": ") + words.records(records)
        if area.is_township:
            drawn.circle(*place, records, most, title, link(area.name))
            continue
        shade = math.ceil(records / step)
        drawn.shapes[area.name] = Shape(_outlines()[area.name].path, title, shade, link(area.name))
        drawn.marks.append(Mark(*_xy(*place), 0, f"{records:,}", title, link(area.name)))
        drawn.legend[shade] = f"{(shade - 1) * step + 1:,}–{shade * step:,}" if step > 1 else str(shade)
    return drawn


def of_point(point: str, title: str) -> Map:
    """Return a map with Taiwan and one point."""
    drawn = Map(box_around([coordinates(point), TAIWAN[:2], TAIWAN[2:]]))
    drawn.marks.append(Mark(*_xy(*coordinates(point)), drawn.letter, "", title))
    return drawn


def of_points(box: Box, counts: Mapping[str, int], link: Callable[[Box], str], words: Words) -> tuple[Map, int]:
    """Return a map of the points in a box, with near ones gathered, and how many records lie outside it."""
    drawn, outside = Map(box), 0
    south, west, north, east = drawn.box
    size = max(north - south, east - west) / _CELLS
    cells: dict[tuple[float, float], dict[tuple[float, float], int]] = defaultdict(dict)
    for point, records in counts.items():
        latitude, longitude = place = coordinates(point)
        if south <= latitude <= north and west <= longitude <= east:
            cells[latitude // size, longitude // size][place] = records
        else:
            outside += records

    most = max((sum(cell.values()) for cell in cells.values()), default=1)
    for cell in cells.values():
        records = sum(cell.values())
        latitude, longitude = (sum(place[axis] * n for place, n in cell.items()) / records for axis in (0, 1))
        drawn.circle(latitude, longitude, records, most, words.records(records), link(box_around(cell)))
    return drawn, outside
