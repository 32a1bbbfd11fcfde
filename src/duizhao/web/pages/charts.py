"""What the bar chart of drawings.html is given."""

from __future__ import annotations

from typing import NamedTuple

#: How many colours site.css has for the segments of a bar.
SERIES = 8


class Segment(NamedTuple):
    size: float
    label: str = ""
    link: str = ""


class Bar(NamedTuple):
    label: str
    #: Its number, as it is to be shown.
    figure: str
    segments: list[Segment]

    @property
    def size(self) -> float:
        return sum(segment.size for segment in self.segments)
