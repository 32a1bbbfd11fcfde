"""Whether a header or a value looks like something that an archive would not publish.

The words and patterns are in personal.toml.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from duizhao.messages import Message
from duizhao.values.lexicon import word_lists
from duizhao.values.text import has_word, spaced

#: Every pattern needs one of these, so most cells are passed over at the cost of one quick search.
_WORTH_A_LOOK = re.compile(r"[\d@＠庫櫃架]|(?i:shelf|bay|rack|cabinet|drawer|aisle|vault|storeroom)")
_LONGEST_LOOK = 5_000  # characters
#: The letters of a Taiwanese ID number, in the order of their codes from 10.
_ID_LETTERS = "ABCDEFGHJKLMNPQRSTUVXYWZIO"
_ID_WEIGHTS = (1, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1)


@cache
def _reasons() -> dict[str, dict[str, Any]]:
    return {kind: entry for kind, entry in word_lists("personal").items() if isinstance(entry, dict)}


@cache
def _english_words() -> frozenset[str]:
    phrases = [phrase for entry in _reasons().values() for phrase in entry["words"] if phrase.isascii()]
    return frozenset([*" ".join(phrases).split(), *word_lists("personal")["companions"]])


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    # With ASCII rules a Han character is no part of a word, so a number is found in 電話0912345678.
    return {kind: re.compile(entry["values"], re.ASCII) for kind, entry in _reasons().items() if "values" in entry}


def kind_of_header(levels: Sequence[str]) -> str | None:
    """Return what a header, or a heading above it, says that a column holds: `phone`, `internal` and so on."""
    for level in map(_parted, levels):
        for kind, entry in _reasons().items():
            named = level.strip() in entry.get("names", ()) or has_word(level, entry["words"])
            if named and not has_word(level, entry.get("unless", ())):
                return kind
    return None


def _parted(header: str) -> str:
    """Return a spaced header, with two known words that a database ran together, such as `donorphone`, set apart."""
    known = _english_words()

    def cut(word: str) -> str:
        ends = [end for end in range(3, min(len(word) - 1, 20)) if word[:end] in known and word[end:] in known]
        return f"{word[: ends[0]]} {word[ends[0] :]}" if ends and word not in known else word

    return " ".join(map(cut, spaced(header).split(" ")))


def kind_of_value(text: str) -> str | None:
    """Return what a cell seems to hold: `email`, `phone`, `address`, `national-id`, `valuation` or `storage`."""
    if not _WORTH_A_LOOK.search(text):
        return None

    text = unicodedata.normalize("NFKC", text[:_LONGEST_LOOK])
    for kind, pattern in _patterns().items():
        found = pattern.search(text)
        if found and (kind != "national-id" or _has_sound_check_digit(found[0])):
            return kind
    return None


def is_innocent(kind: str, header: str) -> bool:
    """Say whether a header explains values that look like this kind, as ISBN explains ten digits."""
    return has_word(spaced(header), _reasons()[kind].get("innocent", ()))


def first_personal(values: Iterable[str]) -> tuple[str, str] | None:
    """Return the first of a public field's values that deserves a warning, after its kind.

    A title or description that mentions an address is about a place, so an address must be most of its cell.
    """
    for value in values:
        kind = kind_of_value(value)
        if kind and (kind != "address" or len(value) <= 60):
            return kind, value
    return None


def described(kind: str) -> Message:
    """Return a kind in words, such as "a phone number"."""
    return Message(f"personal.{kind}")


def _has_sound_check_digit(number: str) -> bool:
    """Tells a Taiwanese ID number from an accession number of the same shape. Other countries' numbers pass."""
    if not re.fullmatch(r"[A-Z]\d{9}", number):
        return True
    digits = f"{_ID_LETTERS.index(number[0]) + 10}{number[1:]}"
    return sum(int(digit) * weight for digit, weight in zip(digits, _ID_WEIGHTS, strict=True)) % 10 == 0
