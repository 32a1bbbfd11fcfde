"""The reigns, periods and words of eras.toml and dates.toml."""

import re
from collections.abc import Iterable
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
        """The Gregorian year of the era's nth year, if it had one."""
        length = LONGEST_ERA if self.last is None else self.last - self.first + 1
        return self.first + number - 1 if 1 <= number <= length else None


def any_of(words: Iterable[str]) -> str:
    """A pattern for one of these, longest first. A Latin word is never matched inside another."""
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
