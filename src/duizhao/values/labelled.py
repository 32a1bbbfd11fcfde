"""Cutting text of the form `label：text label：text` into its entries."""

import re
from typing import NamedTuple

from duizhao.values.text import HAN

#: A colon that is not part of a time, a ratio or a URL.
_COLON = re.compile(r"(?<!\d)[：:](?!//)|[：:](?!\d|//)")
_LINE_END = re.compile(r"[\n；;]")
_LAST_WORD = re.compile(rf"(?:^|(?<=[\s、，,。]))(?:[{HAN}](?:\s+[{HAN}])+|[^\s、，,。]+)\s*$")
#: A label that can be told even with no space before it, as in 台中錄影日期.
_GLUED = re.compile(rf"[{HAN}]{{2}}(?:日期|時間|地點)\s*$")
_SPACED = re.compile(rf"(?<=[{HAN}])\s+(?=[{HAN}])")
_EDGES = " \t\u3000、，,"
_LONGEST_LABEL = 40


class Entry(NamedTuple):
    #: Empty if the text has none.
    label: str
    text: str


def cut_entries(text: str, *, run_on: bool = False) -> list[Entry]:
    """The entries of a text. One ends at a line break or semicolon, or where the next label begins.

    A label that stands alone on its line takes the unlabelled lines below it. With `run_on`, every label does.
    """
    entries = []
    heading = ""
    for line in _LINE_END.split(text):
        for label, words in _cut_line(line):
            if label:
                heading = label if run_on or not words else ""
            if words:
                entries.append(Entry(label or heading, words))
    return entries


def _cut_line(line: str) -> list[Entry]:
    first, *rest = _COLON.split(line)
    if not rest:
        return [Entry("", line.strip(_EDGES))]

    # All that stands before the first colon is a label, spaces and all, unless it is a list.
    before, label = _last_word(first) if re.search("[、，,。\\d]|\\S\\S\\s+\\S\\S", _han_only(first)) else ("", first)
    entries = [Entry("", before.strip(_EDGES))]
    words: list[str] = []
    for piece in rest[:-1]:
        before, next_label = _last_word(piece)
        if not before.strip(_EDGES) and (glued := _GLUED.search(piece, max(len(piece) - _LONGEST_LABEL, 0))):
            before, next_label = piece[: glued.start()], glued[0]
        if before.strip(_EDGES) and next_label:
            entries.append(_entry(label, [*words, before]))
            label, words = next_label, []
        else:
            words.append(piece)
    return [*entries, _entry(label, [*words, rest[-1]])]


def _han_only(text: str) -> str:
    """The text without its Latin words, since a label in English may have several."""
    return re.sub("[A-Za-z]+", "", text)


def _last_word(text: str) -> tuple[str, str]:
    """What stands before the word that a text ends in, and that word. `主 講 人` is one word."""
    word = _LAST_WORD.search(text, max(len(text) - _LONGEST_LABEL, 0))
    return (text[: word.start()], word[0]) if word else (text, "")


def _entry(label: str, words: list[str]) -> Entry:
    return Entry(_SPACED.sub("", label.strip(_EDGES)), "：".join(words).strip(_EDGES))
