"""Text as search sees it: one token for each Han character, one for each word of other scripts."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from duizhao.values.text import HAN

_UNSPACED = f"{HAN}\u3040-\u30fa\u30fc-\u312f\u0e00-\u0e7f"  # Han, kana, bopomofo, Thai
#: The token between two values or list items, which no phrase can cross.
BREAK = "¦"
_TOKEN = re.compile(f"[{_UNSPACED}{BREAK}]|[^\\W_{_UNSPACED}]+")
_SPECIAL = {"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "ʉ": "u", "ɨ": "i"} | dict.fromkeys(
    "\n、,;。", BREAK
)


@cache
def _converters() -> list[Any]:
    import opencc

    return [opencc.OpenCC("tw2s"), opencc.OpenCC("t2s")]


class _Folds(dict[int, str]):
    """Each character is folded alone, so a place in folded text leads back to the original."""

    def __missing__(self, code: int) -> str:
        text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", chr(code)).casefold())
        text = "".join(_SPECIAL.get(c, c) for c in text if unicodedata.category(c) not in ("Mn", "Cs", "Cf"))
        if re.match(f"[{HAN}]", text):
            for converter in _converters():
                text = converter.convert(text)
        self[code] = text
        return text


_FOLDS = _Folds()


class _Spaced(dict[int, str]):
    """Folds and tokenises in one pass: a space stands wherever a token ends."""

    def __missing__(self, code: int) -> str:
        text = re.sub(f"[^\\w{_UNSPACED}{BREAK}]|_", " ", _FOLDS[code])
        self[code] = text = re.sub(f"[{_UNSPACED}{BREAK}]", r" \g<0> ", text)
        return text


_SPACED = _Spaced()


def fold(text: str) -> str:
    """Without case, width and accents, and with Han characters in their Simplified form."""
    return text.translate(_FOLDS)


@lru_cache(maxsize=10_000)
def indexed(text: str) -> str:
    return text.translate(_SPACED).replace("  ", " ")


@lru_cache(maxsize=20_000)
def name_token(label: str) -> str:
    return hashlib.blake2b(label.encode(), digest_size=8).hexdigest()


def phrases(query: str) -> list[list[str]]:
    """What was typed, as runs of tokens that must all occur. Double quotes keep words together."""
    found = []
    for quoted, word in re.findall(r'["“]([^"”]*)["”]|(\S+)', fold(query[:300])):
        found += [tokens for part in (quoted or word).split(BREAK) if (tokens := _TOKEN.findall(part))]
    return found[:20]


def is_prefix(token: str) -> bool:
    """Whether a phrase's last token also matches longer words."""
    return len(token) >= 3 and not token.isdigit()


def spans(text: str, wanted: list[list[str]]) -> list[tuple[int, int]]:
    """Where the phrases stand in the original text."""
    if not wanted:
        return []
    folded = [_FOLDS[ord(character)] for character in text]
    origin = [i for i, piece in enumerate(folded) for _ in piece]
    word = f"[^\\W_{_UNSPACED}]"

    def pattern(tokens: list[str]) -> str:
        start = f"(?<!{word})" if re.match(word, tokens[0]) else ""
        end = f"(?!{word})" if re.match(word, tokens[-1]) and not is_prefix(tokens[-1]) else ""
        return start + f"(?:[^\\w{BREAK}]|_)*".join(map(re.escape, tokens)) + end

    matches = re.finditer("|".join(map(pattern, sorted(wanted, key=len, reverse=True))), "".join(folded))
    return [(origin[match.start()], origin[match.end() - 1] + 1) for match in matches]
