"""Playing times, alone in a cell or amid prose."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from duizhao.values.dates.tables import NUMERAL, arabic

_AMOUNT = r"\d{1,6}(?:\.\d{1,3})?"
_HOURS = r"(?:個?(?:小[時时]|鐘頭)|[時时]間?|h(?:ours?|rs?)?(?![a-z])\.?)"
# 3分冊 is three volumes, and 3分之1 a third.
_MINUTES = r"(?:分[鐘钟]?(?![冊册之類类卷部頁鏡軌段幕級貝])|min(?:ute)?s?(?![a-z])\.?|m(?= ?\d+ ?s)|['′](?= ?\d))"
_SECONDS = r"(?:秒鐘?|sec(?:ond)?s?(?![a-z])|(?<!\d{3})s(?![a-z])|(?<=['′]\d\d)(?:\"|′′|''))"
_THEN = r"(?:,? ?(?:and |又|零)?)"
_WORDED = re.compile(
    rf"(?<![\d.])(?=\d)(?:(?P<hours>{_AMOUNT}) ?{_HOURS})?"
    rf"(?:{_THEN}(?P<minutes>{_AMOUNT}) ?(?:{_MINUTES}|(?(hours)m(?![a-z])|(?!))))?"
    rf"(?:{_THEN}(?P<seconds>{_AMOUNT}) ?{_SECONDS})?"
    r"(?P<rest>半|[0-5]?\d(?![\w:.]))?"
)
_CLOCK = re.compile(
    r"(?<![\d.])(?<!\d:)(?:(?P<hours>\d{1,4}):(?=[0-5]?\d:))?(?P<minutes>\d{1,4}):(?P<seconds>[0-5]\d)(?!:?\d)"
)
_SPELT = re.compile(rf"{NUMERAL}(?= ?(?:個?半?小[時时]|分[鐘钟半\d一二三四五六七八九十]|分$|秒))")
_LENGTH_LABEL = re.compile(
    r"(?:(?:放映|播放|播映|影片)時間|長度?|时长|duration|length|(?:running|run|playing) ?time)[ :為約共]*$"
)
_BEFORE_OTHER = re.compile(r"(?:[上下中]午|晚上|早上|\d日|\d[-/]\d\d?|比例?|ratio|畫面)[ :為]*$")
_AFTER_OTHER = re.compile(r" ?(?:錄製|錄影|拍攝|開[始演播]|起|[ap]\.?m\b|比例|寬螢幕|畫面|aspect|ratio|widescreen)")
_RATIOS = ("16:10", "15:10", "21:10", "1:10", "1:20", "1:25", "1:50")
#: How far to look for the words on either side of a length.
_NEAR = 20


class _Found(NamedTuple):
    seconds: int
    typed: str
    before: str
    after: str


@lru_cache(maxsize=4096)
def read_duration(text: str) -> int | None:
    """Return the seconds in `01:46:47`, `7:57` (minutes and seconds) or `1 小時 24 分 54 秒`, even amid prose.

    A length that follows a word such as 放映時間 wins. Failing that, the text must give just one.
    """
    found = list(_candidates(_tidy(text)))
    labelled = [length for length in found if _LENGTH_LABEL.search(length.before)]
    if labelled:
        return labelled[0].seconds

    lengths = {length.seconds for length in found if not _is_something_else(length)}
    return lengths.pop() if len(lengths) == 1 else None


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if len(text) < 1000:  # the search for numerals is slow on a long run of them
        text = _SPELT.sub(lambda numeral: arabic(numeral[0]), text)
    text = re.sub(r"(?<=\d)個半小[時时]", "小時半", text)
    text = re.sub(r"^pt(\d+)m$", r"\1分", text)
    return re.sub("半個?小[時时]", "30分", text)


def _candidates(text: str) -> Iterator[_Found]:
    matches = [*_WORDED.finditer(text), *_CLOCK.finditer(text)]
    for match in sorted(matches, key=re.Match.start):
        if match["hours"] or match["minutes"] or match["seconds"]:
            before = text[max(match.start() - _NEAR, 0) : match.start()]
            yield _Found(_seconds(match), match[0], before, text[match.end() : match.end() + _NEAR])


def _seconds(match: re.Match[str]) -> int:
    total = float(match["hours"] or 0) * 3600 + float(match["minutes"] or 0) * 60 + float(match["seconds"] or 0)

    # What follows the last unit is in the next one down: 1分30, 1小時半.
    rest = match.groupdict().get("rest")
    if rest and not match["seconds"]:
        total += (30 if rest == "半" else int(rest)) * (1 if match["minutes"] else 60)
    return round(total)


def _is_something_else(length: _Found) -> bool:
    """Return whether it is a time of day or an aspect ratio."""
    is_amid_prose = bool(length.before or length.after)
    if length.typed in _RATIOS and is_amid_prose:
        return True

    could_be = ":" in length.typed or re.match(r"\d+ ?[時时](?!間)", length.typed)
    return bool(could_be and (_BEFORE_OTHER.search(length.before) or _AFTER_OTHER.match(length.after)))
