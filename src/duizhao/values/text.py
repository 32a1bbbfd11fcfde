"""Cleaning cell text, comparing it loosely, finding words in a header, and knowing a placeholder from a value."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from duizhao.values.folding import HAN as HAN
from duizhao.values.folding import fold_header
from duizhao.values.lexicon import word_lists

#: Stands in for a forbidden character on its way through the XML parser. A Unicode noncharacter.
FORBIDDEN_MARK = "\ufdd0"
#: Parts a cell's text from its notes; see notes.py. Another noncharacter.
NOTE_MARK = "\ufdd1"
_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff" + FORBIDDEN_MARK
FORBIDDEN = re.compile(f"[{_FORBIDDEN}]")
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"
_NEEDS_CARE = re.compile(f"[{_FORBIDDEN}\r{_INVISIBLE}{NOTE_MARK}]")
_EDGE = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\u200e\u200f\u2060\ufeff"
_COMPATIBILITY_IDEOGRAPHS = re.compile("([\uf900-\ufaff\U0002f800-\U0002fa1f]+)")
_SPACING = re.compile(f"[\\s{_INVISIBLE}{_FORBIDDEN}]+")
#: Unicode's default-ignorable characters, but for the variation selectors that choose a Han glyph, and C1 controls.
_UNSEEN = re.compile(
    "[\x7f-\x9f\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\u3164\ufe00-\ufe0f\ufeff\uffa0\U000e0000-\U000e00ff]"
)
#: What a database writes for "no value".
NULLS = frozenset(word_lists("cells")["nulls"])


def clean(value: str) -> str:
    """Trim, unify line ends, drop notes and what XML forbids, and compose to NFC.

    NFC would replace CJK compatibility ideographs, which names rely on, so those are stepped over.
    """
    value = FORBIDDEN.sub("", value.partition(NOTE_MARK)[0])
    value = value.replace("\r\n", "\n").replace("\r", "\n").strip(_EDGE)
    if unicodedata.is_normalized("NFC", value):
        return value
    pieces = _COMPATIBILITY_IDEOGRAPHS.split(value)
    return "".join(p if i % 2 else unicodedata.normalize("NFC", p) for i, p in enumerate(pieces))


def clean_all(values: list[str]) -> tuple[list[str], list[int]]:
    """Return a row's cleaned values, and the positions of those that lost forbidden characters."""
    whole = " ".join(values)
    if not _NEEDS_CARE.search(whole) and unicodedata.is_normalized("NFC", whole):
        return [value.strip() for value in values], []
    return [clean(value) for value in values], [i for i, v in enumerate(values) if FORBIDDEN.search(v)]


@lru_cache(maxsize=1024)
def loose(value: str) -> str:
    """Return the text without differences of spacing, width or case."""
    return _SPACING.sub("", unicodedata.normalize("NFKC", visible(value)).casefold())


def is_ditto(text: str) -> bool:
    """Say whether a cell only points to the one above it, as 同上 does."""
    return len(text) < 14 and loose(text) in _dittos()


@cache
def _dittos() -> frozenset[str]:
    return frozenset(map(loose, word_lists("cells")["dittos"]))


def visible(text: str) -> str:
    """Return the text without the characters that cannot be seen, so that what looks like one key is one key."""
    return text if text.isascii() else _UNSEEN.sub("", text).strip()


def shorten(value: str, length: int = 60) -> str:
    """Return one short line of a value, to quote in a message."""
    value = value.replace("\n", " ")
    return value if len(value) <= length else value[: length - 1] + "…"


def natural(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts `rule-2` before `rule-10`."""
    return [(int(p), "") if p.isdecimal() else (-1, p) for p in re.split(r"(\d+)", name)]


_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[a-z]+|[0-9]+|[^\W\x00-\x7f]+")


@lru_cache(maxsize=8192)
def spaced(header: str) -> str:
    """`TitMainTitle` as ` tit main title `."""
    parted = _CASE_CHANGE.sub(" ", unicodedata.normalize("NFKC", header))
    return f" {' '.join(_WORD.findall(parted.lower()))} "


def has_word(spaced_header: str, words: Iterable[str]) -> bool:
    """Say whether a header has any of the words, in Traditional, Simplified or Japanese characters.

    English words must stand whole. Chinese has no spaces, so its words count anywhere.
    """
    if spaced_header.isascii():
        return any(f" {word} " in spaced_header for word in words)
    unspaced = fold_header(spaced_header).replace(" ", "")
    return any(f" {word} " in spaced_header if word.isascii() else fold_header(word) in unspaced for word in words)


_OPENING = r"[ \u3000(\[（〔【「<]{0,3}"
_CLOSING = r"[ \u3000)\]）〕】」>.。]{0,3}"


class Placeholders:
    """Some spellings, whatever their case, spacing and brackets: `[Unknown]` is among `unknown`."""

    def __init__(self, spellings: Iterable[str]) -> None:
        spaced = ["[ \u3000]?".join(map(re.escape, "".join(spelling.split()))) for spelling in spellings]
        self._pattern = f"\0({_OPENING}(?i:{'|'.join(spaced) or '(?!)'}){_CLOSING})(?=\0)"

    def __contains__(self, text: str) -> bool:
        return bool(self.among([text]))

    def among(self, texts: list[str]) -> list[str]:
        """Return those of the texts that are placeholders. None may hold a NUL."""
        return re.findall(self._pattern, "\0".join(["", *texts, ""]))
