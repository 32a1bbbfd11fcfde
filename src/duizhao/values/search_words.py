"""What someone typed into the search box, as words; their other forms; and where they stand in a text."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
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
        """The word as typed, then in one piece, without a possessive, and in the singular and plural."""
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
    """What an English word may be in the singular or plural. A form that is no word does no harm."""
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
    """The query cut at its spaces and list marks. Double quotes keep words together."""
    words = []
    for quoted, bare in _QUOTED_OR_NOT.findall(query[:_MOST_CHARACTERS]):
        marked = "".join(BREAK if BREAK in fold(character) else character for character in quoted or bare)
        words += [Word(part, bool(quoted)) for part in marked.split(BREAK) if tokens(part)]
    return words[:_MOST_WORDS]


def spans(text: str, words: tuple[Word, ...]) -> list[tuple[int, int]]:
    """Where the words, in any of their forms, stand in the original text."""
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
    """A regular expression for a phrase in folded text."""
    spelt = ["['-]?".join(map(re.escape, token)) for token in phrase.tokens]
    pattern = f"(?:[^\\w{UNSPACED}{BREAK}]|_)*".join(spelt)
    if re.match(LETTER, phrase.tokens[0]):
        pattern = f"(?<!{LETTER}){pattern}"
    if re.match(LETTER, phrase.tokens[-1]) and not phrase.is_prefix:
        pattern += f"(?!{LETTER})"
    return pattern
