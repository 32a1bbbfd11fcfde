"""Finding the dates in a text that also holds other things, such as places."""

import re
from collections.abc import Iterator

from duizhao.values.dates.cells import interpret, read_date
from duizhao.values.dates.tables import ERAS, NUMERAL, any_of

_BETWEEN = " \t\u3000\n、，,；;。/／()（）於"
_WORD = re.compile(r"[^\s、，,；;。()（）於]+")
_NUMBER = rf"(?:\d+|{NUMERAL}|元) ?"
_ONE_DATE = (
    rf"(?:西元|中華)?{any_of(ERAS)}?(?<!\d)(?<!{NUMERAL[:-1]})"
    rf"(?:{_NUMBER}年代?(?:{_NUMBER}月)?(?:{_NUMBER}日)?|{_NUMBER}月{_NUMBER}日"
    r"|\d{1,4}(?:[-/.／．]\d\d?[-/.／．])\d{1,4}|[12]\d{3}[/.／．]\d\d?)"
)
#: A date by its looks, even one that cannot be read or that runs on from a word.
_LOOKS_LIKE = re.compile(rf"{_ONE_DATE}(?:[-~～–至到](?:{_ONE_DATE}|[\d/.月日]+))?(?![\d號巷弄級]| [號巷弄])")
_NUMBER_OF_YEARS = re.compile(rf"(?:\d|元|{NUMERAL[:-1]}{{1,2}})年")
_HOUSE_NUMBER = re.compile(r" ?[號巷弄]| [A-Z][a-z]")
_TIME_OF_DAY = re.compile(
    r"(?: ?(?:[(（][一二三四五六日][)）]|[上中下]午|[早晚]上|[春夏秋冬][天季]"
    r"|\d\d?(?:[:：]\d\d|[時點](?:\d\d?分|半)?)))+"
)
_MOST_WORDS = 7


def dates_in(text: str) -> list[str]:
    """Return the dates and periods in a text, as typed."""
    return [text[start:end] for start, end in _stretches(text)]


def mentions_date(text: str) -> bool:
    return bool(dates_in(text))


def without_dates(text: str) -> list[str]:
    """Return what stands before, between and after a text's dates and periods."""
    pieces, position = [], 0
    for start, end in _stretches(text):
        pieces.append(text[position:start].rstrip(_BETWEEN.replace(")", "").replace("）", "")))
        position = end
        while position < len(text) and text[position] in _BETWEEN:
            position += 1
    pieces.append(text[position:])
    return [piece.strip() for piece in pieces if piece.strip()]


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    """Yield where each date starts and ends."""
    if _is_date(text.strip()):
        yield 0, len(text)
        return

    words = list(_WORD.finditer(text))
    done = 0
    for number, word in enumerate(words):
        if word.start() < done:
            continue
        if end := _longest_date(text, words[number : number + _MOST_WORDS]):
            done = _past_time_of_day(text, end)
            yield word.start(), done
        else:
            for within in _LOOKS_LIKE.finditer(text, word.start(), min(word.end() + 2, len(text))):
                if within.start() < word.end() and not _NUMBER_OF_YEARS.fullmatch(within[0]):
                    done = _past_time_of_day(text, within.end())
                    yield within.start(), done


def _longest_date(text: str, words: list[re.Match[str]]) -> int:
    """Return where the longest date that starts at the first of these words ends, or 0."""
    for last in reversed(words):
        run = text[words[0].start() : last.end()]
        is_house_number = run.replace("-", "").isdecimal() and _HOUSE_NUMBER.match(text, last.end())
        could_be = last is words[0] or (re.search(r"\d", run) and not re.search("[()（）、，；;]", run))
        if could_be and not is_house_number and read_date(run):
            return last.end()
    return 0


def _past_time_of_day(text: str, end: int) -> int:
    """Return where a date ends, with any season, weekday or hour that follows it."""
    time = _TIME_OF_DAY.match(text, end)
    return time.end() if time else end


def _is_date(text: str) -> bool:
    """Return whether the whole text is a date, or says that the date is unknown."""
    value = interpret(text)
    return bool(value.reading) or (not value.problem and bool(re.search("年代|日期|時間", text)))
