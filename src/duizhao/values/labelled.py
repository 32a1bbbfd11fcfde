"""Cutting text of the form `label：text label：text` into its entries, and taking an excerpt from a cell."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from duizhao.values.dates import dates_in, mentions_date, without_dates
from duizhao.values.text import HAN, loose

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
    """Return the entries of a text. One ends at a line break or semicolon, or where the next label begins.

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
    """Return what stands before the word that a text ends in, and that word. `主 講 人` is one word."""
    word = _LAST_WORD.search(text, max(len(text) - _LONGEST_LABEL, 0))
    return (text[: word.start()], word[0]) if word else (text, "")


def _entry(label: str, words: list[str]) -> Entry:
    return Entry(_SPACED.sub("", label.strip(_EDGES)), "：".join(words).strip(_EDGES))


@dataclass(frozen=True)
class Excerpt:
    """Which pieces of a cell a field takes. None asks nothing. docs/reference/projects.md describes each test."""

    #: Whether a piece must have a label, or the `loose` endings of the labels that are wanted.
    labelled: bool | tuple[str, ...] | None = None
    not_labelled: tuple[str, ...] = ()
    match: re.Pattern[str] | None = None
    dates: bool | None = None
    #: Whether a piece that holds a date is taken whatever its label, for what stands beside the date.
    beside_dates: bool = False

    def of(self, cell: str) -> list[str]:
        pieces = [cell]
        if self.labelled is not None or self.not_labelled or (self.dates is not None and not self.match):
            pieces = [entry.text for entry in cut_entries(cell) if self._wants(entry)]
        if self.match:
            pieces = [found for piece in pieces for found in _matches(self.match, piece)]

        if self.dates is None:
            return pieces
        take = dates_in if self.dates else without_dates
        return [found for piece in pieces for found in take(piece)]

    def _wants(self, entry: Entry) -> bool:
        if self.beside_dates and mentions_date(entry.text):
            return True

        label = loose(entry.label)
        if label.endswith(self.not_labelled):
            return False
        if isinstance(self.labelled, tuple):
            return label.endswith(self.labelled)
        return self.labelled is None or self.labelled == bool(label)


def _matches(pattern: re.Pattern[str], text: str) -> list[str]:
    return [(found[1 if pattern.groups else 0] or "").strip() for found in pattern.finditer(text)]
