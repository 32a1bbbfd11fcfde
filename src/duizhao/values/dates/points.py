"""Reading one day, month, year, decade, century or named period, in the Gregorian calendar or an era's."""

from __future__ import annotations

import calendar
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from duizhao.values.dates.reading import Span, around, year_text
from duizhao.values.dates.tables import ERA_SPELLINGS, LONGEST_ERA, MONTH, MONTHS, PERIOD_SPELLINGS, Era, any_of

_NAME = re.compile(
    rf"(?:[臺台]灣的?|中國|晚)?({any_of(PERIOD_SPELLINGS)})(?:王?朝|代)?"
    r"(?:年[間间製制造款]|時期|时期|時代|时代|之際| dynasty| period| era| reign)?"
    r"(?:[初早前中後晚末][期葉年]|[初末])?[ ,·]*"
)
#: Dynasties that overlap by no more years than this follow each other, as in 宋元.
_LONGEST_HANDOVER = 10


def read_period(text: str) -> Span | None:
    """Read one or more names in a row. Each narrows the one before (日治時期昭和年間) or follows it (清末民初)."""
    period, position = None, 0
    while position < len(text):
        name = _NAME.match(text, position)
        if not name:
            return None

        era = PERIOD_SPELLINGS[name[1]]
        named = Span.years(era.first, era.last)
        period = named if period is None else _combined(period, named, name[1] in ERA_SPELLINGS)
        if period is None:
            return None
        position = name.end()
    return period and replace(period, named=True)


def _combined(earlier: Span, later: Span, is_reign: bool) -> Span | None:
    if earlier.latest is None or later.earliest is None:
        return earlier.meet(later)
    overlap = earlier.latest - later.earliest
    if -1 <= overlap <= (0 if is_reign or earlier.holds(later) else _LONGEST_HANDOVER):
        return around([earlier, later])
    return earlier.meet(later)


_STEMS, _BRANCHES = "甲乙丙丁戊己庚辛壬癸", "子丑寅卯辰巳午未申酉戌亥"
_ERA = re.compile(rf"(?P<period>\D*?)(?P<era>{any_of(ERA_SPELLINGS)})(?P<before>前?)[ .]?(?=[\d{_STEMS}]|歲次)")
_CYCLE = re.compile(rf"(?:(?P<year>\d+)年?)?(?:歲次)?(?P<name>[{_STEMS}][{_BRANCHES}])年?")
_CENTURY = re.compile(r"(\d\d?)(?:世[紀纪]|(?:st|nd|rd|th)[ -]?(?:century|centuries|cent|c)\.?)")
_DECADE = re.compile(r"(\d{1,3}0)(年代|['’]?s)")
_MASKED = re.compile(r"([12]\d)(?:(\d)[xu?_-]|[xu?_-]{2})年?")
_UNKNOWN_PARTS = re.compile(r"(?:[-/.](?:00?|xx|uu|\?\?)){1,2}$")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?([12]\d{3})", re.ASCII)
_YEAR, _DAY, _NAMED = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", rf"(?P<month>{MONTH})\.?"
_PATTERNS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<year>\d{{1,4}})年(?:(?P<leap>閏)?(?P<month>\d\d?)月份?(?:{_DAY}[日號]?)?)?",
        rf"(?P<year>\d{{1,4}})(?:(?P<mark>[-/.]) ?(?P<month>\d\d?)(?:(?P=mark) ?{_DAY})?)?",
        r"(?P<year>\d{4}|[01]?\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_YEAR}[ -]{_NAMED}(?:[ -]{_DAY})?",
        rf"{_NAMED}[ -](?:{_DAY} )?{_YEAR}",
        rf"{_DAY}[ -]{_NAMED}[ -]{_YEAR}",
    )
]


#: What a column can settle that one cell cannot: the order in 5/8/1931, and what the dash means in 昭和5-9.
DAY_FIRST, MONTH_FIRST, DASH_SPANS, DASH_MONTHS = FORMS = ("day-first", "month-first", "dash-spans", "dash-months")


@dataclass(frozen=True)
class Calendar:
    """How the numbers of a date are counted."""

    era: Era | None = None
    #: Whether the text itself names the era, so that no year in it can be Gregorian.
    named: bool = False
    #: Whether years count back from the era's first, or from 1 CE if there is no era.
    backwards: bool = False
    #: Whether the text says that even a short year is Gregorian.
    gregorian: bool = False
    lunar: bool = False
    #: What the column has settled: some of `FORMS`.
    forms: frozenset[str] = frozenset()

    def year(self, digits: str) -> int | None:
        """Return the astronomical year, in which 1 BCE is 0."""
        number = int(digits)
        if not number:
            return None
        if self.backwards:
            return (self.era.first if self.era else 1) - number
        if number >= 1000:
            return number if number < 3000 and not self.named else None
        if self.era:
            return self.era.year(number)

        # 0850 is a year of ours, but 0094 may be an era's.
        is_padded = len(digits) == 4 and number > LONGEST_ERA
        return number if self.gregorian or is_padded else None

    def had_lunar_months(self, digits: str, year: int) -> bool:
        """Return whether the year is counted by an era, and is one before that era's land
        took the Gregorian calendar.
        """
        if self.era is None or int(digits) >= 1000:
            return False
        return self.backwards or year <= self.era.lunar_until


class Parts(NamedTuple):
    """A date's numbers as typed. The month and the day may be empty."""

    year: str
    month: str
    day: str
    leap: bool


def read_point(text: str, counting: Calendar) -> Span | None:
    text, counting = named_era(text, counting)
    if century := _CENTURY.fullmatch(text):
        return _century(int(century[1]), counting)
    if decade := _DECADE.fullmatch(text):
        return _decade(decade[1], decade[2], counting)
    if masked := _MASKED.fullmatch(text):
        return None if counting.named or counting.backwards else _masked(masked[1] + (masked[2] or ""))

    if YEAR_LAST.fullmatch(text) and not (counting.named or counting.backwards):
        return _year_last(text, counting)

    parts = parts_of(_without_cycle(text, counting))
    year = parts and counting.year(parts.year)
    if parts is None or year is None:
        return None

    if counting.lunar or (parts.month and counting.had_lunar_months(parts.year, year)):
        return _lunar(year, parts)
    return None if parts.leap else gregorian(year, parts.month, parts.day)


def days_by_order(text: str) -> dict[str, Span]:
    """Return the day that a text such as 5/8/1931 is in each order that fits it."""
    numbers = YEAR_LAST.fullmatch(text)
    if not numbers:
        return {}
    first, _, second, year = numbers.groups()
    days = {DAY_FIRST: gregorian(int(year), second, first), MONTH_FIRST: gregorian(int(year), first, second)}
    return {order: day for order, day in days.items() if day}


def _year_last(text: str, counting: Calendar) -> Span | None:
    """A day that contradicts its column's order is not read, since the cells around it may be wrong too."""
    orders = counting.forms & {DAY_FIRST, MONTH_FIRST} or {DAY_FIRST, MONTH_FIRST}
    days = {day for order, day in days_by_order(text).items() if order in orders}
    if len(days) != 1:
        return None
    (day,) = days
    year, month, number = day.first.split("-")
    return _lunar(int(year), Parts(year, month, number, False)) if counting.lunar else day


def named_era(text: str, counting: Calendar) -> tuple[str, Calendar]:
    """Return the text after an era's name, and that era's calendar. A period may come first, as in 清光緒21年."""
    named = _ERA.match(text)
    if not named or (named["period"] and not read_period(named["period"])):
        return text, counting

    era = ERA_SPELLINGS[named["era"]]
    return text[named.end() :], replace(counting, era=era, named=True, backwards=bool(named["before"]))


def parts_of(text: str) -> Parts | None:
    text = _UNKNOWN_PARTS.sub("", text)
    for form in _PATTERNS:
        if match := form.fullmatch(text):
            month, day = match["month"] or "", match["day"] or ""
            if month == "00" and day in ("", "00"):
                month = ""
            return Parts(match["year"], month_number(month), "" if day == "00" else day, "閏" in text)
    return None


def month_number(month: str) -> str:
    """Return the digits for a month's English name. Digits stay as they are."""
    for number, name in enumerate(MONTHS, 1):
        if month and name.startswith(month):
            return str(number)
    return month


def gregorian(year: int, month: str, day: str) -> Span | None:
    """Return a year, month or day, if there ever was one."""
    edtf = year_text(year)
    if month:
        if not 1 <= int(month) <= 12:
            return None
        edtf += f"-{int(month):02}"
    if day:
        if not 1 <= int(day) <= calendar.monthrange(year, int(month))[1]:
            return None
        edtf += f"-{int(day):02}"
    return Span.point(edtf, year)


def _lunar(year: int, parts: Parts) -> Span | None:
    """Only the year of a lunar date is kept. Its last two months may lie in the next Gregorian year."""
    month, day = int(parts.month or 1), int(parts.day or 1)
    if not (1 <= month <= 12 and 1 <= day <= 30):
        return None
    return Span.years(year, year + 1 if month >= 11 else year).marked("~")


def _century(number: int, counting: Calendar) -> Span | None:
    if counting.named or not 1 <= number <= 29:
        return None
    if counting.backwards:
        return Span.years(1 - number * 100, 100 - number * 100)
    return _masked(f"{number - 1:02}")


def _decade(digits: str, unit: str, counting: Calendar) -> Span | None:
    first = counting.year(digits)
    if first is None or counting.backwards:
        return None
    if first % 10:
        return Span.years(first, first + 9)

    # The 1800s may be ten years or a hundred, and the hundred hold the ten.
    is_century = unit != "年代" and first % 100 == 0 and first < 2000
    return _masked(year_text(first)[: 2 if is_century else 3])


def _masked(digits: str) -> Span:
    """Return all the years that begin with these digits."""
    edtf = digits.ljust(4, "X")
    return Span(edtf, edtf, int(digits.ljust(4, "0")), int(digits.ljust(4, "9")))


def _without_cycle(text: str, counting: Calendar) -> str:
    """光緒乙未年 as 光緒21年, where just one year of the reign has that name in the cycle of sixty."""
    cycle, era = _CYCLE.match(text), counting.era
    if not (cycle and era):
        return text

    numbers = [int(cycle["year"])] if cycle["year"] else range(1, LONGEST_ERA)
    fitting = [number for number in numbers if (year := era.year(number)) and cycle_name(year) == cycle["name"]]
    return f"{fitting[0]}年{text[cycle.end() :]}" if len(fitting) == 1 else text


def cycle_name(year: int) -> str:
    return _STEMS[(year - 4) % 10] + _BRANCHES[(year - 4) % 12]
