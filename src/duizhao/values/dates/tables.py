"""The reigns, periods and words that dates are read by, and how a date's spelling is evened out first."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from duizhao.values.lexicon import word_lists

#: An era that has not ended is taken to have no more years than this.
LONGEST_ERA = 200


class Era(NamedTuple):
    """A reign or a period. `last` is None if it has not ended."""

    first: int
    last: int | None
    lunar_until: int = 0

    def year(self, number: int) -> int | None:
        """Return the Gregorian year of the era's nth year, if it had one."""
        length = LONGEST_ERA if self.last is None else self.last - self.first + 1
        return self.first + number - 1 if 1 <= number <= length else None


def any_of(words: Iterable[str]) -> str:
    """Return a pattern for one of these, longest first. A Latin word is never matched inside another."""
    patterns = []
    for word in sorted(words, key=len, reverse=True):
        is_latin = word[0].isascii() and word[0].isalpha()
        patterns.append(rf"(?<![a-z]){re.escape(word)}(?![a-z])" if is_latin else re.escape(word))
    return f"(?:{'|'.join(patterns)})"


def _by_spelling(rows: dict[str, Any], *, lunar: bool = False) -> dict[str, Era]:
    found: dict[str, Era] = {}
    for name, row in rows.items():
        era = Era(row["first"], row.get("last"), row["last"] if lunar else row.get("lunar_until", 0))
        found |= dict.fromkeys([name, *row.get("also", [])], era)
    return found


_TABLE, _WORDS = word_lists("eras"), word_lists("dates")

ERA_SPELLINGS = _by_spelling(_TABLE["eras"]) | _by_spelling(_TABLE["lunar_eras"], lunar=True)
#: The eras that a field may declare as its calendar.
ERAS = {name: ERA_SPELLINGS[name] for name in (*_TABLE["eras"], *_TABLE["lunar_eras"])}
#: A reign's name is a period too.
PERIOD_SPELLINGS = _by_spelling(_TABLE["periods"]) | ERA_SPELLINGS

UNKNOWN: list[str] = _WORDS["unknown"]
#: Each word → what it says of a date: the name of its list in dates.toml.
QUALIFIERS: dict[str, str] = {}
for _meaning, _words in _WORDS["qualifiers"].items():
    QUALIFIERS |= dict.fromkeys(_words, _meaning)


#: Every dash that can only mean "to". A hyphen or a slash may also stand within one date.
DASH = "–"
MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september",
          "october", "november", "december")  # fmt: skip
MONTH = r"(?<![a-z])(?:sept|" + "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS) + r")(?![a-z])"
NUMERAL = "[〇零○一二兩三四五六七八九十廿卅百千]+"

# Done before NFKC, which would turn the wave dash of 1910～ (from 1910 on) into the tilde of 1910~ (about 1910).
_DASHES = str.maketrans(dict.fromkeys("～〜—―─", DASH) | dict.fromkeys("‐‑−", "-"))
_DIGITS = dict(zip("〇零○一二兩三四五六七八九", "0001223456789", strict=True))
_ORDINALS = ("fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth", "twentieth", "twenty-first")
_SHORT_ERAS = {row["short"]: name for name, row in _TABLE["eras"].items() if "short" in row}
_SHORT_ERA = any_of(_SHORT_ERAS)
_POWERS = {"十": 10, "百": 100, "千": 1000}
_TIME = (
    r"(?:[上下]午 ?)?\d\d?(?::\d\d(?::\d\d(?:\.\d+)?)?|[時點](?:\d\d?分(?:\d\d?秒)?)?)"
    r" ?(?:[ap]m|z|utc|gmt|[+-]\d\d:?\d\d)?"
)
_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"[^\S\n]+", " "),
    (r"元(?=[年月])|正(?=月)", "1"),
    (r"[臘腊](?=月)", "12"),
    (r"(?<=\d) (?=[年月日號]|世[紀纪])|(?<=[年月]) (?=\d)", ""),
    (r"([/.-]\d\d?|日) ?\([一二三四五六日]\)", r"\1"),
    (rf"(?:(?<=[\d日])(?: / |[ t])|(?<=日)){_TIME}(?: ?[-~{DASH}] ?{_TIME})?(?![\d:])", ""),
    (rf"(\d{{4}}){DASH}(\d\d?){DASH}(\d\d?)(?!\d)", r"\1-\2-\3"),
    # March 5th, 1950 is one date and no list.
    (rf"({MONTH})\.?(?: (\d\d?)(?:st|nd|rd|th))", r"\1 \2"),
    (rf"(?<!\d)(\d\d?)(?:st|nd|rd|th)(?: of)? (?={MONTH})", r"\1 "),
    (rf"({MONTH})\.?((?: \d\d?(?: ?[-{DASH}] ?\d\d?)?)?),? (?=\d{{4}})", r"\1\2 "),
    (rf"^(\d{{4}}), (?={MONTH})", r"\1 "),
    (r"^(0?[1-9]|1[0-2])[/.]((?:1[5-9]|20)\d\d)$", r"\2/\1"),
    (r"^(\d\d)99-00$", rf"\g<1>99{DASH}00"),
    (r"(\d\d)世[紀纪] ?(\d0年代)", lambda decade: f"{int(decade[1]) - 1}{decade[2]}"),
    (rf"\b({'|'.join(_ORDINALS)})\b(?=.*centur)", lambda word: f"{_ORDINALS.index(word[1]) + 15}th"),
    # An end that is not known is open.
    (rf"(\d{{4}}年?) ?[-/~{DASH}] ?\?$", r"\1/.."),
    (rf"^\? ?[-/~{DASH}] ?(?=\d)", "../"),
    # Brackets say that the cataloguer supplied the date, and do not change it.
    (r"(?<=\d) ?\[([^\[\]]+)\]$", r"(\1)"),
    (r"[\[\]〔〕【】]", ""),
    # Japanese libraries shorten a reign to one character. They put a stop before a month, so a dash is a span.
    (rf"^({_SHORT_ERA}\d\d?(?:\.\d\d?)?)-(?={_SHORT_ERA}?\d)", rf"\1{DASH}"),
    (rf"(?<![^\W\d])({_SHORT_ERA})(?=\d\d?(?!\d|.*世[紀纪]))", lambda short: _SHORT_ERAS[short[1]]),
]
_STEPS = [(re.compile(pattern), replacement) for pattern, replacement in _REWRITES]
_COUNTED = re.compile(
    rf"(?<!星期)(?<!週){NUMERAL}(?= ?(?:[年月日號]|世[紀纪]|[-~{DASH}至到]{NUMERAL}))|(?<=月)初?{NUMERAL}"
)


def tidy(text: str) -> str:
    """Return the text in lower case, with Arabic numerals, and without the time of day."""
    text = unicodedata.normalize("NFKC", text.translate(_DASHES)).casefold()
    text = _COUNTED.sub(lambda counted: arabic(counted[0].removeprefix("初")), text)
    for pattern, replacement in _STEPS:
        text = pattern.sub(replacement, text)
    return text.strip().rstrip("。.,; ") if not text.endswith("..") else text.strip()


def arabic(numeral: str) -> str:
    """九十四 → 94, and 二〇〇五 → 2005."""
    numeral = numeral.replace("廿", "二十").replace("卅", "三十")
    if not _POWERS.keys() & set(numeral):
        return "".join(_DIGITS[character] for character in numeral)

    total = digit = 0
    for character in numeral:
        if character in _POWERS:
            total += (digit or 1) * _POWERS[character]
            digit = 0
        else:
            digit = int(_DIGITS[character])
    return str(total + digit)
