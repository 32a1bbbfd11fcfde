"""What lifting asks of a date cell."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from duizhao.values.dates.advice import LONGEST_DATE, date_advice
from duizhao.values.dates.phrases import read_phrase, says_unknown, without_label
from duizhao.values.dates.points import Calendar, gregorian
from duizhao.values.dates.reading import Reading, Span
from duizhao.values.dates.tables import ERAS
from duizhao.values.dates.tidy import tidy

_USUAL = re.compile(r"([12]\d{3})([-/.])(0?[1-9]|1[0-2])\2(0?[1-9]|[12]\d|3[01])", re.ASCII)
#: What databases write for an empty date.
_ZERO = re.compile(r"0+(?:[-/.]0+)*(?: 00:00(?::00)?)?|0001-01-01(?:[ T]00:00:00Z?)?")


class DateValue(NamedTuple):
    """A cell's verdict. One that says the date is unknown has neither a reading nor a problem."""

    #: For dc:date: W3CDTF if that says it all, else the text as typed. Empty if the cell holds no date at all.
    text: str
    reading: Reading | None = None
    #: Why it cannot be read, and how to mend it.
    problem: str = ""

    @property
    def iso(self) -> str:
        return self.reading.iso if self.reading else ""


def read_date(text: str, era: str = "") -> Reading | None:
    """Read one date or span. `era` is the calendar of years too short to be Gregorian.

    `5/8/2005` is never read: nothing in it says which number is the day.
    """
    span = _read(text, era)
    return span.reading() if span else None


def interpret(text: str, era: str = "") -> DateValue:
    if reading := read_date(text, era):
        return DateValue(reading.edtf if reading.plain else text, reading)
    if len(text) > LONGEST_DATE:
        return DateValue(text, problem=date_advice(text, era))

    if not text or _ZERO.fullmatch(text) or _ZERO.fullmatch(without_label(tidy(text))):
        return DateValue("")
    return DateValue(text) if says_unknown(tidy(text)) else DateValue(text, problem=date_advice(text, era))


def interpret_span(start: str, end: str, era: str = "") -> DateValue:
    """A start and an end column as one date. A start with an empty end is that date alone."""
    first, last = interpret(start, era), interpret("" if end == "9999" else end, era)
    if end != "9999" and last.text in ("", first.text):
        return first

    text = f"{first.text or '..'}/{last.text or '..'}"
    opening, closing = _read(start, era), _read(end, era)
    if problem := first.problem or last.problem:
        return DateValue(text, problem=problem)
    if opening and closing:
        span = opening.until(closing)
    elif opening or closing:
        span = opening.or_later() if opening else closing and closing.or_earlier()
    else:
        return DateValue(first.text or last.text)
    return DateValue(text, span.reading()) if span else DateValue(text, problem=date_advice(text, era))


def years_of(readings: Iterable[Reading]) -> tuple[int | None, int | None]:
    """The earliest and the latest year of several dates. An end that any of them leaves open is None."""
    readings = list(readings)
    starts = [reading.earliest for reading in readings if reading.earliest is not None]
    ends = [reading.latest for reading in readings if reading.latest is not None]

    earliest = min(starts, default=None) if len(starts) == len(readings) else None
    latest = max(ends, default=None) if len(ends) == len(readings) else None
    return earliest, latest


def _read(text: str, era: str) -> Span | None:
    if usual := _USUAL.fullmatch(text):
        return gregorian(int(usual[1]), usual[3], usual[4])
    return _read_unusual(text, era) if len(text) <= LONGEST_DATE else None


@lru_cache(maxsize=8192)
def _read_unusual(text: str, era: str) -> Span | None:
    return read_phrase(tidy(text), Calendar(era=ERAS.get(era)))
