"""Finding words in a header, however it was typed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[a-z]+|[0-9]+|[^\W\x00-\x7f]+")


@lru_cache(maxsize=8192)
def spaced(header: str) -> str:
    """`TitMainTitle` as ` tit main title `."""
    parted = _CASE_CHANGE.sub(" ", unicodedata.normalize("NFKC", header))
    return f" {' '.join(_WORD.findall(parted.lower()))} "


def has_word(spaced_header: str, words: Iterable[str]) -> bool:
    """English words must stand whole. Chinese has no spaces, so its words count anywhere."""
    unspaced = spaced_header.replace(" ", "")
    return any(f" {word} " in spaced_header if word.isascii() else word in unspaced for word in words)
