"""What lifting asks of a date cell, and the advice that a curator gets when it cannot be read."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.values.dates.phrases import read_phrase, says_unknown, without_label
from duizhao.values.dates.points import (
    DASH_MONTHS,
    DASH_SPANS,
    DAY_FIRST,
    MONTH_FIRST,
    Calendar,
    days_by_order,
    gregorian,
    named_era,
    parts_of,
)
from duizhao.values.dates.reading import Reading, Span
from duizhao.values.dates.spans import dash_readings, meanings_in_label, peel
from duizhao.values.dates.tables import DASH, ERAS, MONTH, tidy

#: A longer text is prose.
LONGEST_DATE = 200
#: What a column has settled about the way its dates are written: some of `FORMS`.
Forms = frozenset[str]
NO_FORMS: Forms = frozenset()

_YEAR_LAST = re.compile(r"(?<![\d/.-])\d\d?[-/.](?:\d\d?[-/.])?\d{4}(?!\d)")
_UNPARTED = re.compile(rf"(?:1[89]|20)\d{{4}}|{MONTH}-\d\d")
_SERIAL = re.compile(r"[1-6]\d{4}(?:\.\d+)?")
_NO_YEAR = re.compile(rf"\D*\d\d?月(?:\d\d?日?)?|(?:\d\d?[ -])?{MONTH}(?:[ -]\d\d?)?|\D*")
_TWO_DATES = re.compile(rf"(.*\d{{4}}.*?) ?[-/~{DASH}至到] ?(\d{{4}}.*)")
_ASIDE = re.compile(r"([^()]+?) ?\(([^()]+)\)")


def date_advice(text: str, era: str = "", forms: Forms = NO_FORMS) -> Message:
    """Return the warning for a date that cannot be read. Dates with the same fault get the same words."""
    fault = "prose" if len(text) > LONGEST_DATE else _fault(without_label(tidy(text)), _calendar(era, forms))
    return Message("dates.unread", advice=Message(f"dates.{fault}"))


def _fault(text: str, counting: Calendar) -> str:
    """Return the name of the advice in the catalogue."""
    if days := days_by_order(text):
        return "day-or-month" if len(days) == 2 else "other-order"
    if _YEAR_LAST.search(text):
        return "year-first"
    if dash_readings(text, counting):
        return "month-or-span"
    if _UNPARTED.fullmatch(text):
        return "unparted"
    if _SERIAL.fullmatch(text):
        return "serial"
    if _NO_YEAR.fullmatch(text):
        return "no-year"
    return _fault_of_numbers(text, counting) or _fault_of_pair(text, counting) or "prose"


def _fault_of_numbers(text: str, counting: Calendar) -> str:
    text, counting = named_era(text, counting)
    parts = parts_of(re.sub("(?<=年)代$", "", text))
    if not parts:
        return ""
    if counting.year(parts.year) is not None:
        return "no-such-day"
    if len(parts.year) == 4 and int(parts.year) >= 1000 and not counting.named:
        return "no-such-year"
    return "beyond-era" if counting.era else "short-year"


def _fault_of_pair(text: str, counting: Calendar) -> str:
    if (aside := _ASIDE.fullmatch(text)) and read_phrase(aside[1], counting):
        return "disagree" if read_phrase(aside[2], counting) else "aside"
    if (ends := _TWO_DATES.fullmatch(text)) and read_phrase(ends[1], counting) and read_phrase(ends[2], counting):
        return "backwards"
    return ""


_USUAL = re.compile(r"([12]\d{3})([-/.])(0?[1-9]|1[0-2])\2(0?[1-9]|[12]\d|3[01])", re.ASCII)
#: What databases write for an empty date.
_ZERO = re.compile(r"0+(?:[-/.]0+)*(?: 00:00(?::00)?)?|0001-01-01(?:[ T]00:00:00Z?)?")


_SUPPLIED = re.compile(
    r"(?P<main>[^\[\]]*\d[^\[\]]*?) ?\[(?P<correction>i\. ?e\.,? ?)?(?P<added>[^\[\]]*[12]\d{3}[^\[\]]*)\]\.?"
)
#: Years that differ by more than this are of two calendars.
_CALENDARS_APART = 300
_DASHED_DAY = re.compile(r"(?<![\d-])\d{1,4}-\d\d?-\d\d?$")
_SPAN_OF_SHORT_YEARS = re.compile(r"(?<!\d)\d{1,3}-\d{1,3}年$")


class DateValue(NamedTuple):
    """A cell's verdict. One that says the date is unknown has neither a reading nor a problem."""

    #: For dc:date: W3CDTF if that says it all, else the text as typed. Empty if the cell holds no date at all.
    text: str
    reading: Reading | None = None
    #: Why it cannot be read, and how to fix it.
    problem: str = ""

    @property
    def iso(self) -> str:
        return self.reading.iso if self.reading else ""


def read_date(text: str, era: str = "", forms: Forms = NO_FORMS) -> Reading | None:
    """Read one date or span. `era` is the calendar of years too short to be Gregorian.

    A text with two readings, such as `5/8/2005`, is read only if `forms` settles it.
    """
    span = _read(text, era, forms)
    return span.reading() if span else None


def interpret(text: str, era: str = "", forms: Forms = NO_FORMS) -> DateValue:
    if reading := read_date(text, era, forms):
        return DateValue(reading.edtf if reading.plain else text, reading)
    if len(text) > LONGEST_DATE:
        return DateValue(text, problem=date_advice(text, era, forms))

    if not text or _ZERO.fullmatch(text) or _ZERO.fullmatch(without_label(tidy(text))):
        return DateValue("")
    return DateValue(text) if says_unknown(tidy(text)) else DateValue(text, problem=date_advice(text, era, forms))


def interpret_span(start: str, end: str, era: str = "", forms: Forms = NO_FORMS) -> DateValue:
    """Return a start and an end column as one date. A start with an empty end is that date alone."""
    first, last = interpret(start, era, forms), interpret("" if end == "9999" else end, era, forms)
    if end != "9999" and last.text in ("", first.text):
        return first

    text = f"{first.text or '..'}/{last.text or '..'}"
    opening, closing = _read(start, era, forms), _read(end, era, forms)
    if problem := first.problem or last.problem:
        return DateValue(text, problem=problem)
    if opening and closing:
        span = opening.until(closing)
    elif opening or closing:
        span = opening.or_later() if opening else closing and closing.or_earlier()
    else:
        return DateValue(first.text or last.text)
    return DateValue(text, span.reading()) if span else DateValue(text, problem=date_advice(text, era, forms))


def years_of(readings: Iterable[Reading]) -> tuple[int | None, int | None]:
    """Return the earliest and the latest year of several dates. An end that any of them leaves open is None."""
    readings = list(readings)
    starts = [reading.earliest for reading in readings if reading.earliest is not None]
    ends = [reading.latest for reading in readings if reading.latest is not None]

    earliest = min(starts, default=None) if len(starts) == len(readings) else None
    latest = max(ends, default=None) if len(ends) == len(readings) else None
    return earliest, latest


def _read(text: str, era: str, forms: Forms) -> Span | None:
    if usual := _USUAL.fullmatch(text):
        return gregorian(int(usual[1]), usual[3], usual[4])
    return _read_unusual(text, era, forms) if len(text) <= LONGEST_DATE else None


@lru_cache(maxsize=8192)
def _read_unusual(text: str, era: str, forms: Forms) -> Span | None:
    counting = _calendar(era, forms)
    whole = read_phrase(tidy(text), counting)
    return _supplied(text, whole, counting) or whole


def _supplied(text: str, whole: Span | None, counting: Calendar) -> Span | None:
    """Read the Gregorian date that a cataloguer adds in square brackets after one of another calendar, or a wrong one.

    `Qing Xianfeng 2 nian [1852]`, `1365- [1986- ]` and `1592 [i.e. 1952]` are such. `1950 [1949]` is not.
    """
    parts = _SUPPLIED.fullmatch(text)
    if not parts:
        return None
    main, added = tidy(parts["main"]), tidy(parts["added"])
    stated, supplied = read_phrase(main, counting), read_phrase(added, counting)
    if not supplied or main.endswith("-") != added.endswith("-"):
        return None
    if stated and stated.earliest and supplied.earliest:
        is_another = parts["correction"] or abs(stated.earliest - supplied.earliest) > _CALENDARS_APART
    else:
        is_another = not (whole or stated or meanings_in_label(main))
    return supplied.roughly() if is_another else None


def _calendar(era: str, forms: Forms) -> Calendar:
    return Calendar(era=ERAS.get(era), forms=forms)


def era_named_in(text: str) -> str:
    """Return the name of the era in which a date counts its year, or nothing if it names none."""
    if len(text) > LONGEST_DATE:
        return ""
    rest, counting = named_era(without_label(tidy(text)), _calendar("", NO_FORMS))
    return next((name for name, era in ERAS.items() if era is counting.era), "") if rest[:1].isdecimal() else ""


def forms_of(cells: Iterable[str], era: str = "") -> list[str]:
    """Return what a column's cells show of the way it writes dates. Cells that disagree show nothing.

    `17/06/1999` shows that the day comes first, and `昭和10-15` that a dash between short numbers is a span.
    """
    shown, needs_months, counting = set[str](), False, _calendar(era, NO_FORMS)
    for text in {without_label(tidy(cell)) for cell in cells if len(cell) <= LONGEST_DATE}:
        while (peeled := peel(text))[1]:
            text = peeled[0]
        if len(readings := days_by_order(text) or dash_readings(text, counting)) == 1:
            shown.update(readings)
        elif readings:
            needs_months |= DASH_MONTHS in readings and not read_phrase(text, counting)
        elif _DASHED_DAY.search(text):
            shown.add(DASH_MONTHS)
        elif _SPAN_OF_SHORT_YEARS.search(text) and read_phrase(text, counting):
            shown.add(DASH_SPANS)

    orders, dashes = shown & {DAY_FIRST, MONTH_FIRST}, shown & {DASH_SPANS, DASH_MONTHS}
    settled = [form for pair in (orders, dashes) if len(pair) == 1 for form in pair]
    # Months after a dash are the ordinary case, so that is recorded only if some cell needs it.
    return [form for form in settled if form != DASH_MONTHS or needs_months]
