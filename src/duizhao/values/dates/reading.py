"""What a date was read as, and the ways to combine readings."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

OPEN = ".."
_W3CDTF = r"\d{4}(?:-\d\d){0,2}"
_PLAIN = re.compile(_W3CDTF)
_PLAIN_ENDS = re.compile(f"{_W3CDTF}(?:/{_W3CDTF})?")


class Reading(NamedTuple):
    """A date as EDTF, with the years it spans. An open end is None."""

    edtf: str
    earliest: int | None
    latest: int | None

    @property
    def iso(self) -> str:
        """One year, month or day, or a span between two, if that is all that the text says. Otherwise empty."""
        return self.edtf if _PLAIN_ENDS.fullmatch(self.edtf) else ""

    @property
    def plain(self) -> bool:
        """Whether it is one year, month or day, and so valid W3CDTF too."""
        return bool(_PLAIN.fullmatch(self.iso))


class RoughReading(Reading):
    """The reading of a text that says more than EDTF can, such as 1950年春. It must not replace that text."""

    @property
    def iso(self) -> str:
        return ""


@dataclass(frozen=True)
class Span:
    """A reading in the making. `first` and `last` are its ends in EDTF, and equal for a single date."""

    first: str
    last: str
    earliest: int | None
    latest: int | None
    rough: bool = False
    #: Whether it is known only by a period's name.
    named: bool = False

    @staticmethod
    def point(edtf: str, year: int) -> Span:
        return Span(edtf, edtf, year, year)

    @staticmethod
    def years(earliest: int | None, latest: int | None) -> Span:
        """Return a stretch of whole years that the text does not itself spell out."""
        return Span(year_text(earliest), year_text(latest), earliest, latest, rough=True)

    def reading(self) -> Reading:
        edtf = self.first if self.first == self.last else f"{self.first}/{self.last}"
        return (RoughReading if self.rough else Reading)(edtf, self.earliest, self.latest)

    def roughly(self) -> Span:
        return replace(self, rough=True)

    def marked(self, mark: str) -> Span:
        """Return the span with `~` (approximate) or `?` (uncertain) on each end."""
        return replace(self, first=_marked(self.first, mark), last=_marked(self.last, mark))

    def or_earlier(self) -> Span | None:
        return None if self.latest is None else replace(self, first=OPEN, earliest=None)

    def or_later(self) -> Span | None:
        return None if self.earliest is None else replace(self, last=OPEN, latest=None)

    def until(self, end: Span) -> Span | None:
        """Return the span from its start to the other's end, unless that runs backwards."""
        if self.start > end.end or self.first == end.last == OPEN:
            return None
        return Span(self.first, end.last, self.earliest, end.latest, self.rough or end.rough, self.named and end.named)

    def holds(self, other: Span) -> bool:
        return self.start <= other.start and other.end <= self.end

    def meet(self, other: Span) -> Span | None:
        """Return the time that lies in both, if there is any."""
        later = max(self, other, key=lambda span: span.start)
        earlier = min(self, other, key=lambda span: span.end)
        return later.until(earlier)

    @property
    def start(self) -> tuple[float, str]:
        """A key that orders starts and ends in time."""
        return (float("-inf"), "") if self.earliest is None else (self.earliest, _month_and_day(self.first))

    @property
    def end(self) -> tuple[float, str]:
        # "z" sorts after any month or day, so that a year ends after its last day.
        return (float("inf"), "") if self.latest is None else (self.latest, _month_and_day(self.last) + "z")


def around(spans: Sequence[Span]) -> Span | None:
    """Return the shortest span that holds them all."""
    first = min(spans, key=lambda span: span.start)
    whole = first.until(max(spans, key=lambda span: span.end))
    return whole and whole.roughly()


def year_text(year: int | None) -> str:
    if year is None:
        return OPEN
    return f"{year:04}" if year >= 0 else f"-{-year:04}"


def _marked(end: str, mark: str) -> str:
    if end == OPEN or end.endswith((mark, "%")):
        return end
    return end[:-1] + "%" if end.endswith(("~", "?")) else end + mark


def _month_and_day(end: str) -> str:
    return end.lstrip("-").rstrip("~?%")[4:]
