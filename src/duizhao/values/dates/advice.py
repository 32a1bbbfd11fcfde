"""Saying why a date cannot be read, and how to write it."""

import re

from duizhao.messages import Message
from duizhao.values.dates.phrases import read_phrase, without_label
from duizhao.values.dates.points import Calendar, named_era, parts_of
from duizhao.values.dates.spans import is_month_or_span
from duizhao.values.dates.tables import ERAS
from duizhao.values.dates.tidy import DASH, MONTH, tidy

#: A longer text is prose.
LONGEST_DATE = 200

_YEAR_LAST = re.compile(r"(?<![\d/.-])\d\d?[-/.](?:\d\d?[-/.])?\d{4}(?!\d)")
_UNPARTED = re.compile(rf"(?:1[89]|20)\d{{4}}|{MONTH}-\d\d")
_SERIAL = re.compile(r"[1-6]\d{4}(?:\.\d+)?")
_NO_YEAR = re.compile(rf"\D*\d\d?月(?:\d\d?日?)?|(?:\d\d?[ -])?{MONTH}(?:[ -]\d\d?)?|\D*")
_TWO_DATES = re.compile(rf"(.*\d{{4}}.*?) ?[-/~{DASH}至到] ?(\d{{4}}.*)")
_ASIDE = re.compile(r"([^()]+?) ?\(([^()]+)\)")


def date_advice(text: str, era: str = "") -> Message:
    """The warning for a date that cannot be read. Dates with the same fault get the same words."""
    fault = "prose" if len(text) > LONGEST_DATE else _fault(without_label(tidy(text)), Calendar(era=ERAS.get(era)))
    return Message("dates.unread", advice=Message(f"dates.{fault}"))


def _fault(text: str, counting: Calendar) -> str:
    """The name of the advice in the catalogue."""
    if _YEAR_LAST.search(text):
        return "year-first"
    if is_month_or_span(text):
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
