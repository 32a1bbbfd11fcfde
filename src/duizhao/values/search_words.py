"""Reading a search as words, even when it has no spaces, and finding their other forms and their places in a text.

The catalogue is the dictionary. It knows its own names and terms, which a general one would not.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, groupby
from typing import NamedTuple

from duizhao.values.folding import BREAK, JOINT, LETTER, UNSPACED, fold, tokens
from duizhao.values.lexicon import word_lists

_MOST_CHARACTERS, _MOST_WORDS = 300, 20
_QUOTED_OR_NOT = re.compile(r'["“＂]([^"”＂]*)["”＂]|(\S+)')
_HISSING = ("s", "x", "z", "ch", "sh", "o")


class Phrase(NamedTuple):
    """Tokens that must follow one another."""

    tokens: tuple[str, ...]
    #: Whether the last one also matches longer words.
    is_prefix: bool = False


@dataclass(frozen=True)
class Word:
    """One thing that a record must hold, as typed."""

    text: str
    quoted: bool = False

    @cached_property
    def phrase(self) -> Phrase:
        found = tuple(tokens(self.text))
        return Phrase(found, len(found[-1]) >= 3 and not found[-1].isdigit())

    def forms(self) -> list[Phrase]:
        """Return the word as typed, then in one piece, without a possessive, and in the singular and plural."""
        if self.quoted:
            return [self.phrase]

        folded = fold(self.text)
        spellings = [folded, JOINT.sub("", folded), re.sub(r"(?<=[a-z])'s\W*$", "", folded)]
        forms = [self.phrase]
        for spelling in spellings:
            *start, last = tokens(spelling)
            forms += [Phrase((*start, form)) for form in (last, *_other_numbers(last))]
        return list(dict.fromkeys(form for form in forms if form is self.phrase or form.tokens != self.phrase.tokens))

    def is_particle(self) -> bool:
        return len(self.text) == 1 and fold(self.text) in fold("".join(word_lists("search")["particles"]))


def _other_numbers(word: str) -> list[str]:
    """Return what an English word may be in the singular or plural. A form that is no word does no harm."""
    if not re.fullmatch("[a-z]+", word) or word in word_lists("search")["not_plural"]:
        return []
    for singular, plural in word_lists("search")["irregular"].items():
        if word in (singular, plural):
            return [singular, plural]
    if len(word) < 3:
        return []

    forms = [re.sub("man$", "men", word), re.sub("men$", "man", word)]
    if word.endswith("s") and not word.endswith("ss"):
        forms.append(word[:-1])
    else:
        forms.append(f"{word}s")
    if word.endswith("es") and word[:-2].endswith(_HISSING):
        forms.append(word[:-2])
    if word.endswith(_HISSING):
        forms.append(f"{word}es")
    forms += [re.sub("ies$", "y", word), re.sub("(?<![aeiou])y$", "ies", word)]
    return [form for form in forms if form != word]


def words_of(query: str) -> list[Word]:
    """Return the query cut at its spaces and list marks. Double quotes keep words together."""
    words = []
    for quoted, bare in _QUOTED_OR_NOT.findall(query[:_MOST_CHARACTERS]):
        marked = "".join(BREAK if BREAK in fold(character) else character for character in quoted or bare)
        words += [Word(part, bool(quoted)) for part in marked.split(BREAK) if tokens(part)]
    return words[:_MOST_WORDS]


def spans(text: str, words: tuple[Word, ...]) -> list[tuple[int, int]]:
    """Return where the words, in any of their forms, stand in the original text."""
    if not words:
        return []
    matches = list(_finder(words).finditer(fold(text)))
    if not matches:
        return []

    origin: list[int] = []
    for place, character in enumerate(text):
        origin += [place] * len(fold(character))
    return [(origin[match.start()], origin[match.end() - 1] + 1) for match in matches]


@lru_cache(maxsize=32)
def _finder(words: tuple[Word, ...]) -> re.Pattern[str]:
    forms = list(chain.from_iterable(word.forms() for word in words))
    forms.sort(key=lambda form: len("".join(form.tokens)), reverse=True)
    return re.compile("|".join(map(_pattern, forms)))


def _pattern(phrase: Phrase) -> str:
    """Return a regular expression for a phrase in folded text."""
    spelt = ["['-]?".join(map(re.escape, token)) for token in phrase.tokens]
    pattern = f"(?:[^\\w{UNSPACED}{BREAK}]|_)*".join(spelt)
    if re.match(LETTER, phrase.tokens[0]):
        pattern = f"(?<!{LETTER}){pattern}"
    if re.match(LETTER, phrase.tokens[-1]) and not phrase.is_prefix:
        pattern += f"(?!{LETTER})"
    return pattern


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
        """Return a rank, the lower the better: few flaws, and the rarest words as common as can be."""
        return self.flaws(), [-count for count in sorted(self.counts)]


def segmented(word: Word, count: Count) -> list[Word]:
    """Return the words within an unspaced run. Anything else comes back whole."""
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
    """Return the best few ways to cut a run into words of up to three characters."""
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
