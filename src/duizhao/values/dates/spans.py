"""Reading one date or range, with the words that make it approximate, uncertain or open-ended."""

import re
from dataclasses import replace
from functools import lru_cache

from duizhao.values.dates.points import (
    DASH_MONTHS,
    DASH_SPANS,
    Calendar,
    gregorian,
    month_number,
    named_era,
    parts_of,
    read_period,
    read_point,
)
from duizhao.values.dates.reading import OPEN, Span
from duizhao.values.dates.tables import DASH, ERA_SPELLINGS, LONGEST_ERA, MONTH, QUALIFIERS, any_of

#: The names of some of the lists in dates.toml.
Meanings = frozenset[str]

_WORD = any_of(QUALIFIERS)
# 前200年 is a year BCE, so 前 qualifies only what it follows.
_LEADING = re.compile(rf"(?![前後后])({_WORD})\.?[ :,-]*")
_TRAILING = re.compile(rf"[ ,]*({_WORD})\.?$")
_ANYWHERE = re.compile(rf"({_WORD})\.?[ ,]*")


def peel(text: str) -> tuple[str, Meanings]:
    """Return the text without one qualifier at its start or else its end, and what that word means."""
    if word := _LEADING.match(text):
        return text[word.end() :], frozenset([QUALIFIERS[word[1]]])
    if word := _TRAILING.search(text):
        return text[: word.start()], frozenset([QUALIFIERS[word[1]]])
    return text, frozenset()


def meanings_of(words: str) -> Meanings | None:
    """Return what a text of nothing but qualifiers means, or None if it has any other word."""
    if _ANYWHERE.sub("", words).strip():
        return None
    return frozenset(QUALIFIERS[word] for word in _ANYWHERE.findall(words))


def meanings_in_label(label: str) -> Meanings:
    """Return what a label such as 推測年代 says of its date.

    One character, as in 前台拍攝日期, is too little to go by.
    """
    whole = meanings_of(label)
    if whole is None:
        whole = frozenset(QUALIFIERS[word] for word in _ANYWHERE.findall(label) if len(word) > 1 or word in "約?")
    return whole - {"event", "part"}


def counted(counting: Calendar, meanings: Meanings) -> Calendar:
    """Return the calendar that the words ask for."""
    if "before_christ" in meanings:
        counting = Calendar(backwards=True, forms=counting.forms)
    elif "gregorian" in meanings:
        counting = Calendar(gregorian=True, lunar=counting.lunar, forms=counting.forms)
    return replace(counting, lunar=True) if "lunar" in meanings else counting


def qualified(span: Span | None, meanings: Meanings) -> Span | None:
    """Return the span as the words have it."""
    if span and "approximate" in meanings:
        span = span.marked("~")
    if span and "uncertain" in meanings:
        span = span.marked("?")
    if span and meanings & {"part", "event"}:
        span = span.roughly()
    if span and "before" in meanings:
        span = span.or_earlier()
    if span and "after" in meanings:
        span = span.or_later()
    return span


_GAP = re.compile(rf" ?(?:--|[-/~{DASH}至到迄]|\b(?:to|through)\b) ?|(?<=[紀代]末)(?=\d)")
_OPEN_ENDS = ("", OPEN, "今", "現在", "迄今", "至今", "present", "now", "ongoing", "9999")
_UNIT = re.compile(r"(?:年代|世[紀纪]| centur(?:y|ies))(?=\D*$)")
_SHORT_END = re.compile(r"(\d\d?)(年代?|['’]?s|)")
_LAST_YEAR = re.compile(r"(?<!\d)(\d{4})(?:年代?|['’]?s)?$")
_MONTH_AND_DAY = re.compile(rf"(?:(?P<month>\d\d?|{MONTH})(?:[-/. ]|月|\. |$))?(?:(?P<day>\d\d?)[日號]?)?")
_EDTF_END = re.compile(r"([12][\dx]{3}(?:-\d\d){0,2})([~?%])")
_MARKS = {"~": ["approximate"], "?": ["uncertain"], "%": ["approximate", "uncertain"]}
_YEAR_AND_NUMBER = re.compile(r"(\d{4})-(\d\d?)")
_YEAR_DASH_NUMBER = re.compile(rf"(?P<start>(?:\D*{any_of(ERA_SPELLINGS)})?前?[ .]?(?P<year>\d{{1,4}}))-(?P<end>\d\d?)")
_EARLY_SPAN = re.compile(rf"(\d{{3}})年? ?[-~{DASH}至到] ?(\d{{3,4}})年?")
_EARLY_DECADE = re.compile(r"[3-9]\d0['’]?s")
_LONGEST_EARLY_SPAN = 800
_CALENDAR_WITHIN = re.compile(r"(?<=年)(?:(?P<lunar>[農陰舊])|[國陽新])[曆歷](?=閏?\d)")


@lru_cache(maxsize=20_000)  # trying each gap and qualifier meets the same stretches again
def read_span(text: str, counting: Calendar, *, ranges: int = 2) -> Span | None:
    """`ranges` is how deep they may nest: 1794–c.1830–5 is a range that ends in a range."""
    if marked := _EDTF_END.fullmatch(text):
        return qualified(_unqualified(marked[1], counting), frozenset(_MARKS[marked[2]]))
    if _is_early(text) and not (counting.named or counting.backwards):
        counting = replace(counting, era=None, gregorian=True)
    if len(both := dash_readings(text, counting)) == 2:
        return _as_the_column_has_it(text, both, counting)
    if DASH_SPANS in both:
        return both[DASH_SPANS]
    if both and DASH_SPANS in counting.forms and not re.match(r"\d{4}", text):
        return None  # among spans, 昭和12-3 may be short for 昭和12-13
    if single := _unqualified(text, counting):
        return single

    # A qualifier at either end speaks for the whole of a range, as in ca. 1945-1955.
    rest, meanings = peel(text)
    if meanings and not _is_edtf_range(text):
        if "approximate" in meanings and _could_be_two_years(rest):
            rest = rest.replace("-", DASH)
        if "approximate" in meanings and re.fullmatch(r"[3-9]\d\d", rest):
            meanings |= {"gregorian"}
        if inner := qualified(read_span(rest, counted(counting, meanings), ranges=ranges), meanings):
            return inner
    return _range(text, counting, ranges - 1) if ranges else None


def dash_readings(text: str, counting: Calendar) -> dict[str, Span]:
    """Return what a year, a dash and a short number can be: a month, a span of years, or either, as in 昭和5-9."""
    numbers = _YEAR_DASH_NUMBER.fullmatch(text)
    if not numbers:
        return {}

    _, within = named_era(text, counting)
    # Years that count backwards are never given a month in this way: 公元前100-1 is a century.
    month = None if within.backwards or text.startswith("前") else _unqualified(text, counting)
    span = None
    if not month or _could_be_two_years(text) or (len(numbers["year"]) < 4 and not numbers["end"].startswith("0")):
        span = _range(f"{numbers['start']}{DASH}{numbers['end']}", counting, 0)
    if span and (span.earliest == span.latest or _is_mistyped_month(numbers["year"], numbers["end"])):
        span = None
    return {form: reading for form, reading in ((DASH_MONTHS, month), (DASH_SPANS, span)) if reading}


def _as_the_column_has_it(text: str, readings: dict[str, Span], counting: Calendar) -> Span | None:
    """With nothing settled, only ISO 8601's own form, 1906-07, is taken for a month."""
    if settled := [reading for form, reading in readings.items() if form in counting.forms]:
        return settled[0]
    return readings[DASH_MONTHS] if re.fullmatch(r"\d{4}-\d\d", text) else None


def _is_early(text: str) -> bool:
    """Return whether it is like 618-907 or 700s, whose years are too large for any era, and too well
    formed for a slip.
    """
    if span := _EARLY_SPAN.fullmatch(text):
        return int(span[1]) > LONGEST_ERA and 0 < int(span[2]) - int(span[1]) < _LONGEST_EARLY_SPAN
    return bool(_EARLY_DECADE.fullmatch(text))


def _could_be_two_years(text: str) -> bool:
    match = _YEAR_AND_NUMBER.fullmatch(text)
    return match is not None and match[2] > match[1][-len(match[2]) :]


def _is_edtf_range(text: str) -> bool:
    """Return whether it is like 1945?/1955~, where each mark belongs to its own end."""
    return "/" in text and any(_EDTF_END.fullmatch(end) for end in text.split("/"))


def _unqualified(text: str, counting: Calendar) -> Span | None:
    if within := _CALENDAR_WITHIN.search(text):
        text, counting = text.replace(within[0], ""), replace(counting, lunar=bool(within["lunar"]))
    if text.startswith("前"):
        text, counting = text[1:], Calendar(era=counting.era, backwards=True, forms=counting.forms)
    return read_point(text, counting) or read_period(text)


def _range(text: str, counting: Calendar, ranges: int) -> Span | None:
    for gap in _GAP.finditer(text):
        left, mark, right = text[: gap.start()], gap[0], text[gap.end() :]
        if span := _open_range(left, mark, right, counting):
            return span
        if _lies_within_a_date(left, mark, right):
            continue

        start = read_span(_completed_start(left, right), counting, ranges=0) or read_span(left, counting, ranges=0)
        end = start and _end(start, left, right, counting, ranges)
        if start and end and (span := _joined(start, mark, end, text)):
            return span
    return None


def _open_range(left: str, mark: str, right: str, counting: Calendar) -> Span | None:
    if right in _OPEN_ENDS and (right or mark != "/"):
        start = read_span(left, counting, ranges=0)
        return start and start.or_later()

    # -1954 is an open start, but -1200 may as well be a year BCE.
    is_modern = mark == "-" and re.match(r"(?:1[5-9]|20)\d\d(?!\d)", right)
    if left == OPEN or (not left and (is_modern or mark not in ("-", "/"))):
        end = read_span(right, counting, ranges=0)
        return end and end.or_earlier()
    return None


def _lies_within_a_date(left: str, mark: str, right: str) -> bool:
    """Return whether a hyphen or slash parts the numbers of one date, as in 5/8/94, or may do so."""
    if mark not in ("-", "/"):
        return False
    if re.search(rf"\d{mark}\d", left) or re.fullmatch(rf"\d+(?:{mark}\d+)+", right):
        return left.count(mark) != right.count(mark)
    if left.isdecimal() and right.isdecimal() and len(left) == 4:
        return int(right) <= 12 or _is_mistyped_month(left, right)
    return bool(_YEAR_DASH_NUMBER.fullmatch(f"{left}{mark}{right}"))  # `dash_readings` has had its say


def _is_mistyped_month(year: str, number: str) -> bool:
    """2005-13 is more likely a mistyped month than eight years."""
    return number == "13" and len(year) == 4 and year >= "2000"


def _completed_start(left: str, right: str) -> str:
    """Return a start with what only the end spells out: 18-19世紀, 5-7 August 2005, March-April 1950."""
    if (unit := _UNIT.search(right)) and re.search(r"\d(?:st|nd|rd|th)?$", left):
        return left + unit[0]
    if left.isdecimal() and (rest := re.fullmatch(rf"\d\d?( {MONTH} \d{{4}})", right)):
        return left + rest[1]
    if re.fullmatch(rf"(?:\d\d? )?{MONTH}\.?(?: \d\d?)?", left) and (year := re.search(r" \d{4}$", right)):
        return left + year[0]
    return left


def _end(start: Span, left: str, right: str, counting: Calendar, ranges: int) -> Span | None:
    """Return the end of a range, which may leave out what it shares with the start."""
    typed_start, counting = named_era(left, counting)
    right = re.sub(r"^(\d\d?) \d{4}$", r"\1", right) if re.match(MONTH, left) else right
    if (day := _later_that_year(start, right)) is not None:
        return day

    short, year = _SHORT_END.fullmatch(right), _LAST_YEAR.search(left)
    if short and year and not counting.backwards:
        right = f"{_completed_year(year[1], short[1])}{short[2]}"
    elif right.isdecimal() and len(right) <= 2 and (parts := parts_of(typed_start)) and parts.month:
        return None  # the month or day of a lunar date, not a year

    if re.match(r"\d{4}", right):
        counting = replace(counting, named=False)
    return read_span(right, counting, ranges=ranges)


def _later_that_year(start: Span, right: str) -> Span | None:
    """Return the end in 2005/8/5~8/7, 2005/8/5~7 or 2005年8月至10月."""
    known = re.fullmatch(r"(\d{4})-(\d\d)(-\d\d)?", start.first)
    end = _MONTH_AND_DAY.fullmatch(right)
    if not (known and end and right):
        return None

    month, day = month_number(end["month"] or ""), end["day"] or ""
    if known[3] and right.isdecimal():
        month, day = "", right
    if bool(day) != bool(known[3]):
        return None
    return gregorian(int(known[1]), month or known[2], day)


def _completed_year(start: str, digits: str) -> int:
    """Return the end of 1920–25, 1963–4 or 1998–02."""
    year = int(start[: -len(digits)] + digits)
    crosses_a_century = len(digits) == 2 and int(start) - year > 80
    return year + 100 if crosses_a_century else year


def _joined(start: Span, mark: str, end: Span, text: str) -> Span | None:
    """A slash between periods may name one time in two ways, as in 清朝道光年間/臺灣的清領時期."""
    if mark == "/" and start.named:
        is_one_time = start.holds(end) or end.holds(start) or re.search("年間|[臺台]灣的", text)
        if is_one_time and (both := start.meet(end)):
            return both
    return start.until(end)
