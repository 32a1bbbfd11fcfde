"""A workbook's number as its format shows it. An id shown as 007 is stored as 7, and a date as a count of days.

Dates come out as YYYY-MM-DD whatever order they are shown in, but never with a part that the cell does not show.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

#: The formats that a file names by number alone. From 27 to 58 they are those of Excel in Taiwan.
BUILT_IN = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy",
    22: "m/d/yy h:mm", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss",
    **dict.fromkeys([14, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58], "yyyy/m/d"),
    **dict.fromkeys([18, 20], "h:mm"),
    **dict.fromkeys([19, 21, 33, 35, 53, 56], "h:mm:ss"),
    **dict.fromkeys([32, 34, 52, 55], 'hh"時"mm"分"'),
}  # fmt: skip
EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TOKEN = re.compile(
    r"""
    "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | \[(?P<elapsed>h+|m+|s+)\] | \[(?P<condition>[<>=]{1,2}-?[\d.]+)\]
    | (?P<ignored>\[[^\]]*\] | [_*]. | AM/PM | A/P | 上午/下午 | (?<=s)\.0+)
    | (?P<general>General | G/通用格式 | G/標準 | @) | (?P<other>E[+-] | \?)
    | (?P<time>y+ | e+ | r+ | g+ | m+ | d+ | a{3,} | h+ | s+) | (?P<digit>[0\#,.%]) | (?P<end>;) | (?P<plain>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_COMPARISONS: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip


class _Token(NamedTuple):
    #: "text", "digit", "general", "other", "condition", or a part of a time from "year" to "second".
    kind: str
    text: str


def shown(value: float, code: str, epoch: datetime = EPOCH_1900) -> str:
    """Under a format with fractions or exponents, which would lose digits, it is the plain number."""
    number = Decimal(f"{value:.15g}")  # the digits that spreadsheets keep
    plain = f"{number:f}"
    if not code or not number.is_finite():
        return plain

    tokens = _section(code, number)
    kinds = {token.kind for token in tokens}
    if kinds & {"year", "month", "day", "hour", "minute", "second"}:
        return _date_or_time(value, tokens, epoch) or plain
    if "general" in kinds:
        return "".join(plain if token.kind == "general" else token.text for token in tokens)
    return _digits(number, tokens) if "digit" in kinds and "other" not in kinds else plain


def shown_moment(moment: datetime, code: str) -> str:
    """Do the same for a date that a file stores as a date."""
    days = (moment - EPOCH_1900) / timedelta(days=1)
    tokens = _section(code, Decimal(0))
    kinds = {token.kind for token in tokens}
    if kinds & {"hour", "minute", "second"} and not kinds & {"year", "month", "day"}:
        return _render(tokens, moment, round(days % 1 * 86400))
    return _date(moment, tokens if kinds & {"year", "month", "day"} else _sections("yyyy/m/d h:mm")[0])


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[list[_Token]]:
    sections: list[list[_Token]] = [[]]
    for match in _TOKEN.finditer(code):
        kind = match.lastgroup or ""
        if kind == "end":
            sections.append([])
        elif kind in ("time", "elapsed"):
            sections[-1].append(_Token(_part_of_time(match[kind]), match[0].lower()))
        elif kind != "ignored":
            sections[-1].append(_Token("text" if kind in ("quoted", "escaped", "plain") else kind, match[kind]))
    return [_with_minutes(section) for section in sections]


def _part_of_time(letters: str) -> str:
    if re.fullmatch("d{3,}|a+|g+", letters, re.IGNORECASE):
        return "name"  # of the weekday or the era
    return {"m": "month", "d": "day", "h": "hour", "s": "second"}.get(letters[0].lower(), "year")


def _with_minutes(tokens: list[_Token]) -> list[_Token]:
    """An m means minutes after an hour or before a second."""
    parts = [i for i, token in enumerate(tokens) if token.kind != "text"]
    kinds = ["", *(tokens[i].kind for i in parts), ""]
    for n, i in enumerate(parts, 1):
        beside_time = kinds[n - 1] == "hour" or kinds[n + 1] == "second" or tokens[i].text.startswith("[")
        if kinds[n] == "month" and beside_time:
            tokens[i] = tokens[i]._replace(kind="minute")
    return tokens


def _section(code: str, number: Decimal) -> list[_Token]:
    """Return the first section whose condition the number meets. A negative number keeps its minus in any."""
    sections = _sections(code)
    for section in sections:
        condition = next((token.text for token in section if token.kind == "condition"), "")
        sign = condition.rstrip("-.0123456789")
        if sign not in _COMPARISONS or _COMPARISONS[sign](number, Decimal(condition.removeprefix(sign))):
            return [token for token in section if token.kind != "condition"]
    return []


def _digits(number: Decimal, tokens: list[_Token]) -> str:
    tokens = [token for token in tokens if token.kind in ("text", "digit")]
    point = tokens.index(_Token("digit", ".")) if _Token("digit", ".") in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    marks = "".join(token.text for token in before if token.kind == "digit")
    decimals = "".join(token.text for token in after if token.kind == "digit" and token.text in "0#")
    if marks.endswith(","):  # in thousands
        return f"{number:f}"

    scale = 100 if _Token("digit", "%") in tokens else 1
    with localcontext(rounding=ROUND_HALF_UP):
        whole, _, fraction = f"{abs(number) * scale:.{len(decimals)}f}".partition(".")
    whole = whole.zfill(marks.count("0"))
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")

    grouped = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole) if "," in marks else whole
    ending = "".join(token.text for token in after if token.kind == "text" or token.text == "%")
    return ("-" if number < 0 else "") + _fill(grouped, before) + ("." + fraction if fraction else "") + ending


def _fill(digits: str, tokens: list[_Token]) -> str:
    """Deal the digits out from the right, as in 000-000. The leftmost place takes all that remain."""
    places = [i for i, token in enumerate(tokens) if token.kind == "digit" and token.text in "0#"]
    texts = [token.text if token.kind == "text" or token.text == "%" else "" for token in tokens]
    for i in reversed(places[1:]):
        digits, texts[i] = digits[:-1], digits[-1:]
    if not places:
        return "".join(texts) + digits
    texts[places[0]] = digits
    return "".join(texts)


def _date_or_time(days: float, tokens: list[_Token], epoch: datetime) -> str:
    """Nothing if the number is no date."""
    if not 0 <= days < 2_900_000:
        return ""

    seconds, kinds = round(days * 86400), {token.kind for token in tokens}
    if not kinds & {"year", "month", "day"}:
        return _render(tokens, epoch, seconds)
    if days < 1:
        return ""

    # Excel counts a 29 February in 1900.
    leap_error = timedelta(days=1 if epoch == EPOCH_1900 and days < 60 else 0)
    return _date(epoch + timedelta(seconds=seconds) + leap_error, tokens)


def _date(moment: datetime, tokens: list[_Token]) -> str:
    kinds = {token.kind for token in tokens}
    if "year" not in kinds:
        return _render(tokens, moment, moment.hour * 3600 + moment.minute * 60 + moment.second)
    if "day" not in kinds:
        return moment.isoformat()[: 7 if "month" in kinds else 4]
    if "hour" in kinds and moment.time() != datetime.min.time():
        return moment.isoformat(" ", "seconds")
    return moment.date().isoformat()


def _render(tokens: list[_Token], moment: datetime, seconds: int) -> str:
    """Return a time, or a date with no year, part by part. Hours go on past 24."""
    kinds = {token.kind for token in tokens}
    if kinds >= {"hour", "minute", "second"} and not kinds & {"month", "day"}:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    minutes = seconds // 60 % 60 if "hour" in kinds else seconds // 60
    numbers = {"month": moment.month, "day": moment.day, "hour": seconds // 3600, "minute": minutes}
    numbers["second"] = seconds % 60 if "minute" in kinds else seconds
    text = ""
    for kind, letters in tokens:
        if kind == "month" and len(letters) > 2:
            text += _MONTHS[moment.month - 1]
        elif kind in numbers:
            text += str(numbers[kind]).zfill(len(letters.strip("[]")))
        elif kind == "text":
            text += letters
    return text.strip()
