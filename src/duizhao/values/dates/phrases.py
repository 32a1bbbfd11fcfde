"""A whole cell: its label, its aside in brackets, or its list of dates."""

import re
from dataclasses import replace

from duizhao.values.dates.points import Calendar, read_period
from duizhao.values.dates.reading import Span, around
from duizhao.values.dates.spans import counted, meanings_in_label, meanings_of, peel, qualified, read_span
from duizhao.values.dates.tables import DASH, ERA_SPELLINGS, UNKNOWN, any_of
from duizhao.values.text import HAN

_LABEL = re.compile(r"([^\d:\n]+?)(?: ?: ?| / )")
_ASIDE = re.compile(r"([^()]*?) ?\(([^()]*)\) ?([^()]*)")
_TWO_ASIDES = re.compile(rf"(.*\))( ?[-~{DASH}至到] ?)(.*\))")
_LIST = re.compile(r" ?(?:[,;、&或及和與](?<!昭和)(?<!令和)| / |\b(?:and|or)\b(?! (?:later|earlier|after|before))) ?")
_THE_DATE = r"(?:[^\W\d]{0,4}(?:年代|年份|日期|時間|時代|年)|dates?(?: of \w+)?|year)"
_UNKNOWN = re.compile(rf"\(?(?:{_THE_DATE} ?)?{any_of(UNKNOWN)}\.?(?: ?{_THE_DATE})?\)?")

#: A reign year or a period that the tables lack, with no word that would qualify it, and the Western year beside it.
_OTHER_ERA = re.compile(
    rf"(?:(?![約傳疑或仿非至到前後])[{HAN}]){{2,7}}(?:(?:\d\d?|元)年|時代)"
    r"|(?:(?:north|south|east|west)ern )?[^\W\d]+ (?:period|dynasty|era)"
)
_PERIOD_THEN_DATE = re.compile(r"(\D+?) ?((?:約|约)?(?:[西公]元|\d).*)")
_WESTERN = re.compile(r"[西公]元|\d{4}(?!\d)|\d{3} ?\W ?\d{3,4}$")


def read_phrase(text: str, counting: Calendar) -> Span | None:
    """Read a tidied cell."""
    if "\n" in text:
        return _list(text.split("\n"), counting)
    return _item(text, counting) or _list(_LIST.split(text), counting)


def says_unknown(text: str) -> bool:
    """Return whether a tidied cell says that the date is not known, as 創作時間 / 年代不明 does."""
    return all(_UNKNOWN.fullmatch(without_label(line.strip())) for line in text.split("\n"))


def without_label(text: str) -> str:
    while label := _LABEL.match(text):
        text = text[label.end() :]
    return text


def _item(text: str, counting: Calendar) -> Span | None:
    label = _LABEL.match(text)
    if not label:
        return _with_aside(text, counting)

    words, rest = label[1], text[label.end() :]
    if words.removesuffix("前") in ERA_SPELLINGS and rest[:1].isdecimal():
        return _item(words + rest, counting)
    if _with_aside(words, counting):
        return None  # a period, and so the first item of a list

    meanings = meanings_in_label(words)
    return qualified(read_phrase(rest, counted(counting, meanings)), meanings)


def _with_aside(text: str, counting: Calendar) -> Span | None:
    if "(" not in text:
        return read_span(text, counting) or _after_its_period(text, counting)
    if text.count("(") == 2 and (ends := _TWO_ASIDES.fullmatch(text)):
        start, end = _with_aside(ends[1], counting), _with_aside(ends[3], counting)
        return start and end and start.until(end)

    parts = _ASIDE.fullmatch(text)
    if not parts:
        return None
    main, aside = parts[1] + parts[3], parts[2].strip()
    if says_unknown(main):
        main = "?"  # 不詳(約1950)
    for words, date in ((aside, main), (main, aside)):
        if (meanings := meanings_of(words)) is not None:
            return qualified(read_span(date, counted(counting, meanings)), meanings)
    return _said_twice(main, aside, counting)


def _after_its_period(text: str, counting: Calendar) -> Span | None:
    """Read a period and then a date with no brackets, as in 清 乾隆 西元1736-1795年. Both must hold."""
    parts = _PERIOD_THEN_DATE.fullmatch(text)
    period = parts and read_period(parts[1])
    date = parts and period and read_span(parts[2], Calendar(forms=counting.forms))
    return period.meet(date) if period and date else None


def _said_twice(main: str, aside: str, counting: Calendar) -> Span | None:
    """Read a date and another in brackets.

    Both must hold, as in 光緒21年(1895), unless the second is another event's.
    """
    if read_period(main):
        aside = re.sub("~$", DASH, aside)  # 戰後時期(1945~) has no end

    first, second = read_span(main, counting), read_span(aside, counting)
    if not first and _is_other_era(main.strip()) and _WESTERN.match(aside):
        return second and replace(second, named=not main.endswith("年"))  # 熙寧五年(1072), Goryeo dynasty (918-1392)
    if not (first and second):
        return None
    if peel(main)[1] & {"before", "after"} and not read_period(main):
        # The brackets only translate the bound, as in 光緒21年以後(1895). A period's bound is unclear.
        if first.named:
            return None
        if second.earliest == second.latest and second.latest in (first.earliest, first.latest):
            return first
    if second.rough and re.match(r"[a-z©]|\d+年?[^\W\d年月日]", aside):
        return around([first, second])  # 1995 (printed 2004)
    if "~" in second.last and not first.rough and first.earliest == second.earliest:
        return first.roughly()  # 1950年4月21日(農曆1950年3月5日)

    both = first.meet(second)
    for mark in "~?":
        if both and mark in first.last + second.last:
            both = both.marked(mark)
    return both and replace(both, named=first.named)


def _is_other_era(text: str) -> bool:
    """An era that the tables do have is unread because its year is impossible, so it is not one of these."""
    return bool(_OTHER_ERA.fullmatch(text)) and not any(era in text for era in ERA_SPELLINGS if len(era) > 1)


def _list(items: list[str], counting: Calendar) -> Span | None:
    """Several dates are read as the span that holds them all."""
    items = [item.strip() for item in items if item.strip()]
    # Bare short numbers, as in 94, 8, 5, are not a list of years.
    if len(items) < 2 or any(item.isdecimal() and len(item) < 4 for item in items):
        return None

    spans = []
    for item in items:
        if not says_unknown(item):
            span = read_phrase(item, counting)
            if span is None:
                return None
            spans.append(span)

    # A period and a date that overlap must both hold, and so must a period and another within it.
    dates, periods = [span for span in spans if not span.named], [span for span in spans if span.named]
    for period in periods[:]:
        if any(map(period.meet, dates)) or any(period.holds(other) and other != period for other in periods):
            dates = [period.meet(date) or date for date in dates]
            periods.remove(period)
    return around(dates + periods) if spans else None
