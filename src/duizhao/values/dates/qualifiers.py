"""The words that make a date approximate, uncertain, open-ended or of another calendar."""

import re
from dataclasses import replace

from duizhao.values.dates.points import Calendar
from duizhao.values.dates.reading import Span
from duizhao.values.dates.tables import QUALIFIERS, any_of

#: The names of some of the lists in dates.toml.
Meanings = frozenset[str]

_WORD = any_of(QUALIFIERS)
# 前200年 is a year BCE, so 前 qualifies only what it follows.
_LEADING = re.compile(rf"(?![前後后])({_WORD})\.?[ :,-]*")
_TRAILING = re.compile(rf"[ ,]*({_WORD})\.?$")
_ANYWHERE = re.compile(rf"({_WORD})\.?[ ,]*")


def peel(text: str) -> tuple[str, Meanings]:
    """The text without one qualifier at its start or else its end, and what that word means."""
    if word := _LEADING.match(text):
        return text[word.end() :], frozenset([QUALIFIERS[word[1]]])
    if word := _TRAILING.search(text):
        return text[: word.start()], frozenset([QUALIFIERS[word[1]]])
    return text, frozenset()


def meanings_of(words: str) -> Meanings | None:
    """What a text of nothing but qualifiers means, or None if it has any other word."""
    if _ANYWHERE.sub("", words).strip():
        return None
    return frozenset(QUALIFIERS[word] for word in _ANYWHERE.findall(words))


def meanings_in_label(label: str) -> Meanings:
    """What a label such as 推測年代 says of its date. One character, as in 前台拍攝日期, is too little to go by."""
    whole = meanings_of(label)
    if whole is None:
        whole = frozenset(QUALIFIERS[word] for word in _ANYWHERE.findall(label) if len(word) > 1 or word in "約?")
    return whole - {"event", "part"}


def counted(counting: Calendar, meanings: Meanings) -> Calendar:
    """The calendar that the words ask for."""
    if "before_christ" in meanings:
        counting = Calendar(backwards=True)
    elif "gregorian" in meanings:
        counting = Calendar(gregorian=True, lunar=counting.lunar)
    return replace(counting, lunar=True) if "lunar" in meanings else counting


def qualified(span: Span | None, meanings: Meanings) -> Span | None:
    """The span as the words have it."""
    if span and "approximate" in meanings:
        span = span.marked("~")
    if span and "uncertain" in meanings:
        span = span.marked("?")
    if span and meanings & {"part", "event"}:
        span = span.roughly()
    if span and "before" in meanings:
        span = span.or_earlier()
    if span and "after" in meanings:
        span = span.or_later()
    return span
