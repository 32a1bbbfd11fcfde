"""Reading dates and durations as catalogues write them. What is doubtful is left unread."""

from __future__ import annotations

import calendar
import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Reading(NamedTuple):
    """A date as EDTF, with the years it spans. An open end is None."""

    edtf: str
    earliest: int | None
    latest: int | None

    @property
    def plain(self) -> bool:
        """Whether it is one year, month or day, and so valid W3CDTF too."""
        return bool(re.fullmatch(r"\d{4}(-\d\d){0,2}", self.edtf))


#: Era → the year before its first, and how many years it had.
ERAS = {"民國": (1911, 200), "明治": (1867, 45), "大正": (1911, 15), "昭和": (1925, 64)}

_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september",
           "october", "november", "december")  # fmt: skip
_DIGITS = dict(zip("〇零○元一二三四五六七八九", "0001123456789", strict=True))
_NUMERAL = re.compile("[〇零○元一二三四五六七八九十廿卅百]+(?=[年月日]|世紀)")
_LABEL = re.compile(r"^[^\d:]+(?::|\s/\s)\s*")
_TIME = re.compile(r"[\st]+(?:[上下]午\s*)?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m|z|[+-]\d\d:?\d\d)?$")
_ASIDE = re.compile(r"([^()]*)\(([^()]*)\)")
_ABOUT = re.compile(r"^(?:circa|about|ca\.?|c\.?|大?約)\s*(?=\d|民|明|大|昭)|(?:左右|前後)$")
#: Part of a period is read as all of it, which is vaguer but never wrong.
_PART = re.compile(r"\b(?:early|mid|late)[ -]+(?=\d)|(?<=代|紀)[初早中晚末][期葉]?")
_BEFORE = re.compile(r"(?:before\s*|~\s*|\.\./)(.+)|(.+?)\s*(?:[以之]?前|or earlier)")
_AFTER = re.compile(r"(?:after|since)\s*(.+)|(.+?)\s*(?:[以之]?[後后]|起|[至迄]今|or later|~|/\.\.)")
_RANGE = re.compile(r"\s*(?:[~–—至到/-]|\bto\b)\s*")
_ERA = re.compile(f"({'|'.join(ERAS)})(前?)")
_USUAL = re.compile(r"([12]\d{3})([-/.])(\d\d?)\2(\d\d?)", re.ASCII)
_PARTS = re.compile(r"(\d{1,4})年(?:(\d\d?)月(?:(\d\d?)[日號]?)?)?|(\d{1,4})(?:([-/.])(\d\d?)(?:\5(\d\d?)\.?)?)?")
_WORDED = re.compile(r"(?:(\d\d?)[ -])?([a-z]{3,9})\.?[ -](?:(\d\d?)(?:st|nd|rd|th)?,? )?(\d{4})")


def read_date(text: str, era: str = "") -> Reading | None:
    """Read one date or span. `era` is the calendar of years too short to be Gregorian.

    `5/8/2005` is never read: nothing in it says which number is the day.
    """
    if len(text) > 80:
        return None
    if usual := _USUAL.fullmatch(text):
        return _day(int(usual[1]), usual[3], usual[4])
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    text = re.sub("[‐‑−]", "-", text).replace("〜", "~")
    text = re.sub("(?:中華)?民[國国]", "民國", re.sub("西元|公元(?!前)", "", text))
    text = _NUMERAL.sub(lambda match: _arabic(match[0]), _TIME.sub("", _LABEL.sub("", text)))
    if aside := _ASIDE.fullmatch(text):
        text = aside[1] if re.search(r"\d", aside[1]) else aside[2]
    text, about = _ABOUT.subn("", _PART.sub("", text).strip("[] 。"))
    mark = "?" if text.endswith("?") else "~" if about else ""
    return _span(text.rstrip("? "), era, mark)


def _span(text: str, era: str, mark: str) -> Reading | None:
    def marked(point: Reading) -> str:
        return point.edtf if "X" in point.edtf or "/" in point.edtf else point.edtf + mark

    if point := _point(text, era):
        return point._replace(edtf=marked(point))
    if (match := _BEFORE.fullmatch(text)) and (point := _point(match[1] or match[2], era)):
        return Reading("../" + marked(point).split("/")[-1], None, point.latest)
    if (match := _AFTER.fullmatch(text)) and (point := _point(match[1] or match[2], era)):
        return Reading(marked(point).split("/")[0] + "/..", point.earliest, None)
    for gap in _RANGE.finditer(text):
        left, right = text[: gap.start()], text[gap.end() :]
        if gap[0] in "-/" and left.count(gap[0]) != right.count(gap[0]):
            continue  # a mark within a date, as in 5/8/94
        # 1945-55 is a span; 2005-13 is more likely a mistyped month.
        if re.fullmatch(r"\d{4} \d\d", f"{left} {right}") and (int(right) > 31 or gap[0] not in "-/" or mark):
            right = left[:2] + right
        named = _ERA.match(left)
        start, end = _point(left, era), _point(right, named[1] if named else era)
        if start and end and start.edtf.replace("X", "0") <= end.edtf.replace("X", "9"):
            edtf = f"{marked(start).split('/')[0]}/{marked(end).split('/')[-1]}"
            return Reading(edtf, start.earliest, end.latest)
    return None


def _point(text: str, era: str) -> Reading | None:
    """One day, month, year, decade or century."""
    if worded := _WORDED.fullmatch(text):
        months = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(worded[2])]
        if len(months) != 1 or (worded[1] and worded[3]):
            return None
        return _day(int(worded[4]), str(months[0]), worded[1] or worded[3])
    text = re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", text)
    if century := re.fullmatch(r"([12]\d)(?:世紀|(?:st|nd|rd|th)century)", text):
        hundreds = int(century[1]) - 1
        return Reading(f"{hundreds:02}XX", hundreds * 100, hundreds * 100 + 99)
    backwards = False
    if named := _ERA.match(text):
        era, backwards, text = named[1], bool(named[2]), text[named.end() :]

    def year_of(digits: str) -> int | None:
        number = int(digits)
        if len(digits) == 4 and number >= 1000:
            return number if number < 3000 and not named else None
        if not era or not 1 <= number <= ERAS[era][1]:
            return None
        return ERAS[era][0] + (1 - number if backwards else number)

    if decade := re.fullmatch(r"(\d{1,3}0)(?:年代|['’]?s)", text):
        first = year_of(decade[1])
        if first is None or backwards:
            return None
        return Reading(f"{first}/{first + 9}" if first % 10 else f"{first // 10}X", first, first + 9)
    if packed := re.fullmatch(r"(\d{4}|[01]?\d\d)(\d\d)(\d\d)", text):
        return _day(year_of(packed[1]), packed[2], packed[3])
    if parts := _PARTS.fullmatch(text):
        return _day(year_of(parts[1] or parts[4]), parts[2] or parts[6], parts[3] or parts[7])
    return None


def _day(year: int | None, month: str | None, day: str | None) -> Reading | None:
    if year is None or year < 1000:
        return None
    if month is None:
        return Reading(str(year), year, year)
    if not 1 <= int(month) <= 12:
        return None
    if day is None:
        return Reading(f"{year}-{int(month):02}", year, year)
    if not 1 <= int(day) <= calendar.monthrange(year, int(month))[1]:
        return None
    return Reading(datetime.date(year, int(month), int(day)).isoformat(), year, year)


def _arabic(numeral: str) -> str:
    """九十四 → 94, and 二〇〇五 → 2005."""
    numeral = numeral.replace("廿", "二十").replace("卅", "三十")
    if not re.search("[十百]", numeral):
        return "".join(_DIGITS[character] for character in numeral)
    total = digit = 0
    for character in numeral:
        if character in "十百":
            total, digit = total + (digit or 1) * (10 if character == "十" else 100), 0
        else:
            digit = int(_DIGITS[character])
    return str(total + digit)


_CLOCK = re.compile(r"(?<![\d:])(?:(\d{1,4}):([0-5]?\d)|(\d{1,4})):([0-5]\d)(?![\d:])")
_AMOUNT = r"(?<![\d.])(\d{1,6}(?:\.\d{1,3})?)\s*"
_UNITS = (
    (re.compile(_AMOUNT + r"(?:個?小[時时]|時|h(?:ours?|rs?)?(?![a-z]))"), 3600),
    (re.compile(_AMOUNT + r"(?:分|min(?:ute)?s?(?![a-z]))"), 60),
    (re.compile(_AMOUNT + r"(?:秒|sec(?:ond)?s?(?![a-z]))"), 1),
)


@lru_cache(maxsize=4096)
def read_duration(text: str) -> int | None:
    """The seconds in `01:46:47`, `7:57` (minutes and seconds) or `1 小時 24 分 54 秒`, even amid prose."""
    text = unicodedata.normalize("NFKC", text).casefold()
    amounts = [float(match[1]) * size for unit, size in _UNITS if (match := unit.search(text))]
    if amounts:
        return round(sum(amounts))
    if clock := _CLOCK.search(text):
        return int(clock[1] or 0) * 3600 + int(clock[2] or clock[3]) * 60 + int(clock[4])
    return None
