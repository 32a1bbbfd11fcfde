"""Cutting an unspaced query into words: 桃園埤塘 into 桃園 and 埤塘.

The catalogue is the dictionary. It knows its own names and terms, which a general one would not.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from duizhao.values.folding import LETTER, UNSPACED, tokens
from duizhao.values.search_words import Word

#: How many records hold all of these words.
Count = Callable[..., int]

_UNIT = re.compile(f"(?:[{UNSPACED}]|{LETTER}+)[\\W_]*")
#: A longer run is a pasted passage. Each piece that is tried costs a look-up.
_MOST_UNITS = 40
#: Readings that are kept at each character.
_KEPT = 8


class _Reading(NamedTuple):
    """A way to cut the start of a run, with how many records hold each word."""

    words: tuple[Word, ...] = ()
    counts: tuple[int, ...] = ()

    def flaws(self) -> tuple[int, int]:
        """Words that occur nowhere, then lone characters."""
        return self.counts.count(0), sum(map(_is_lone, self.words))

    def rank(self) -> tuple[tuple[int, int], list[int]]:
        """The lower the better: few flaws, and the rarest words as common as can be."""
        return self.flaws(), [-count for count in sorted(self.counts)]


def segmented(word: Word, count: Count) -> list[Word]:
    """The words within an unspaced run. Anything else comes back whole."""
    text = unicodedata.normalize("NFKC", word.text)  # text from a PDF often has the radical ⽇ for 日
    units = [unit for unit in _UNIT.findall(text) if tokens(unit)]
    if word.quoted or not 3 <= len(units) <= _MOST_UNITS or not re.search(f"[{UNSPACED}]", text):
        return [word]

    # Of the readings that are equally sound, the one whose words are most often found together wins.
    readings = _likeliest(units, count)
    sound = [reading for reading in readings if reading.flaws() == readings[0].flaws()]
    best = max(sound, key=lambda reading: count(*reading.words))

    words: list[Word] = []
    for piece in _lone_characters_joined(best.words):
        words += _loosened(piece, count)
    return [piece for piece in words if not piece.is_particle()] or [word]


def _likeliest(units: list[str], count: Count) -> list[_Reading]:
    """The best few ways to cut a run into words of up to three characters."""
    ending_at = [[_Reading()]]
    for end in range(1, len(units) + 1):
        readings = []
        for start in range(max(0, end - 3), end):
            last = _word(units[start:end])
            readings += [_Reading((*words, last), (*counts, count(last))) for words, counts in ending_at[start]]
        ending_at.append(sorted(readings, key=_Reading.rank)[:_KEPT])
    return ending_at[-1]


def _lone_characters_joined(words: tuple[Word, ...]) -> Iterator[Word]:
    """Lone characters in a row are a word that the catalogue lacks. Apart, they would be found all over it."""
    for lone, run in groupby(words, _is_lone):
        if lone:
            yield Word("".join(word.text for word in run))
        else:
            yield from run


def _is_lone(word: Word) -> bool:
    return bool(re.fullmatch(f"[{UNSPACED}]", word.text)) and not word.is_particle()


def _word(units: list[str]) -> Word:
    return Word(re.sub(r"[\W_]+$", "", "".join(units)) or "".join(units))


def _loosened(word: Word, count: Count) -> list[Word]:
    """Three characters are one word if their parts mostly occur together, as in 布袋戲 and unlike 臺南廟."""
    units = _UNIT.findall(word.text)
    if len(units) != 3 or not all(map(tokens, units)):
        return [word]

    cuts = [[_word(units[:at]), _word(units[at:])] for at in (2, 1)]
    loosest = max(cuts, key=lambda cut: count(*cut))
    return loosest if count(*loosest) >= max(1, 2 * count(word)) else [word]
