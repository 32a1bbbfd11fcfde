"""Cutting an unspaced query into words: 桃園埤塘 into 桃園 and 埤塘.

The catalogue is the dictionary. It knows its own names and terms, which a general one would not.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from duizhao.values.folding import LETTER, UNSPACED, tokens
from duizhao.values.words import Word

#: How many records hold all of these words.
Counter = Callable[..., int]

_UNIT = re.compile(f"(?:[{UNSPACED}]|{LETTER}+)[\\W_]*")
#: A longer run is a pasted passage. Each piece that is tried costs a look-up.
_MOST_UNITS = 40


class _Reading(NamedTuple):
    """A way to cut the start of a run."""

    words: tuple[Word, ...] = ()
    counts: tuple[int, ...] = ()

    def merit(self) -> tuple[int, int, int, int]:
        """Words that occur; few lone characters; the rarest word as common as can be; few words."""
        lone = sum(len(word.text) == 1 and not word.is_particle() for word in self.words)
        return -self.counts.count(0), -lone, min(self.counts), -len(self.words)


def segmented(word: Word, count: Counter) -> list[Word]:
    """The words within an unspaced run. Anything else comes back whole."""
    units = [unit for unit in _UNIT.findall(word.text) if tokens(unit)]
    if word.quoted or not 3 <= len(units) <= _MOST_UNITS or not re.search(f"[{UNSPACED}]", word.text):
        return [word]

    # best[n] is the best reading of the first n units.
    best = [_Reading()]
    for end in range(1, len(units) + 1):
        readings = []
        for start in range(max(0, end - 3), end):
            last, before = _word(units[start:end]), best[start]
            readings.append(_Reading((*before.words, last), (*before.counts, count(last))))
        best.append(max(readings, key=_Reading.merit))

    words: list[Word] = []
    for piece in best[-1].words:
        words += _loosened(piece, count)
    words = [piece for piece in words if not piece.is_particle()]
    # Lone characters are found all over a catalogue, so a reading of nothing else says nothing.
    return words if any(len(piece.text) > 1 for piece in words) else [word]


def _word(units: list[str]) -> Word:
    return Word(re.sub(r"[\W_]+$", "", "".join(units)) or "".join(units))


def _loosened(word: Word, count: Counter) -> list[Word]:
    """Three characters are one word if their parts mostly occur together, as in 布袋戲 and unlike 臺南廟."""
    units = _UNIT.findall(word.text)
    if len(units) != 3 or not all(map(tokens, units)):
        return [word]

    cuts = [[_word(units[:at]), _word(units[at:])] for at in (2, 1)]
    for cut in cuts:
        if any(part.is_particle() for part in cut):
            return cut
    loosest = max(cuts, key=lambda cut: count(*cut))
    return loosest if count(*loosest) >= 2 * count(word) else [word]
