"""Telling which licence a statement of rights is. One that only mentions a licence, or gives no version, is none."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache

from duizhao.values.folding import fold
from duizhao.values.lexicon import word_lists
from duizhao.values.text import HAN

#: A name's words, sorted: CC BY-NC 4.0 and 姓名標示-非商業性 4.0 國際 have the same.
Words = tuple[str, ...]

_URL = re.compile(r"(?:https?://|(?=creativecommons\.org|rightsstatements\.org))[!#-'*-;=?-~]+", re.IGNORECASE)
_PAGE_OF_IT = re.compile(r"(?:/(?:deed|legalcode)[\w.-]*)?/?(?:[?#].*)?$")
#: A line goes on if it ends in mid-sentence or with a label, or if a remark in brackets follows it.
_LINE_END = re.compile(r"(?<![a-z,:，、：])(?<!適用)\n(?![(（])")
_PART_END = re.compile(r"[()（）\[\]<>;；|]| / ")
_LABEL = re.compile(r"([^：:]{1,40})[：:](?!//)")
_NOTICE = re.compile(r"^(?:copyright )?©[^.,。，]{0,80}[.,。，]", re.IGNORECASE)
_WORD = re.compile(rf"[{HAN}]+|\d+(?:\.\d+)?|[^\W\d_{HAN}]+")
_CONDITIONS = {"by", "nc", "nd", "sa"}
#: A longer text is prose.
_LONGEST = 600


class Licences:
    """A table of licences: each IRI, and the names that it goes by."""

    def __init__(self, names: Mapping[str, Iterable[str]]) -> None:
        self._by_address = {_address(iri): iri for iri in names}
        self._by_words: dict[Words, str] = {}
        for iri, spellings in names.items():
            self._by_words |= dict.fromkeys(map(_words, spellings), iri)

    def named_in(self, text: str) -> tuple[str, ...]:
        """Return the IRI for each line of a statement that is a licence."""
        found = [self._of_line(line) for line in _LINE_END.split(text) if len(line) <= _LONGEST]
        return tuple(dict.fromkeys(filter(None, found)))

    def _of_line(self, line: str) -> str | None:
        """The line may name its licence more than once, as in 姓名標示 4.0 國際 (CC BY 4.0), but nothing else."""
        line = _statement(line)
        if "?" in fold(_URL.sub("", line)):
            return None
        if whole := self._by_words.get(_words(line)):
            return whole

        named = {self._by_address.get(_address(url)) for url in _URL.findall(line)}
        parts = {_words(part) for part in _PART_END.split(_URL.sub("|", line))} - {()}
        named |= {self._by_words[part] for part in parts if part in self._by_words}
        if len(named) != 1:
            return None

        (licence,) = named
        return licence if all(self._is_short_for(part, licence) for part in parts) else None

    def _is_short_for(self, part: Words, licence: str | None) -> bool:
        """Return whether these words name the licence, perhaps without its version and port."""
        for words, iri in self._by_words.items():
            if iri == licence and set(part) <= set(words) and set(words) & _CONDITIONS <= set(part):
                return True
        return False


class _Vocabulary:
    """licences.toml, folded."""

    def __init__(self) -> None:
        table = word_lists("licences")
        self.meanings = dict.fromkeys(map(fold, table["idle"]), "")
        for word, spellings in table["same"].items():
            self.meanings |= dict.fromkeys(map(fold, spellings), word)

        self.phrase = re.compile(_either(self.meanings))
        self.label = re.compile(rf"(?:{_either(map(fold, table['labels']))}|\W)+")
        self.tail = re.compile("|".join(map(re.escape, table["tails"])), re.IGNORECASE)


@cache
def _vocabulary() -> _Vocabulary:
    return _Vocabulary()


def _either(phrases: Iterable[str]) -> str:
    longest_first = sorted(phrases, key=len, reverse=True)
    return "|".join(rf"\b{phrase}\b" if phrase.isascii() else phrase for phrase in longest_first)


def _statement(line: str) -> str:
    """Return a line without a label, a copyright notice or a pointer to more information."""
    vocabulary = _vocabulary()
    label = _LABEL.match(line)
    if label and vocabulary.label.fullmatch(" ".join(_WORD.findall(fold(label[1])))):
        line = line[label.end() :]
    return vocabulary.tail.split(_NOTICE.sub("", line.strip()))[0]


def _words(text: str) -> Words:
    """Return the text's words in one spelling, without the idle ones."""
    vocabulary = _vocabulary()
    spaced = " ".join(_WORD.findall(fold(text)))
    spelt = vocabulary.phrase.sub(lambda phrase: f" {vocabulary.meanings[phrase[0]]} ", spaced)
    return tuple(sorted(spelt.split()))


def _address(url: str) -> str:
    """Return a licence's URL without what varies: the scheme, the language, the deed or the legal code."""
    address = re.sub(r"^(?:https?://)?(?:www\.)?", "", url.lower().rstrip(".,;"))
    return _PAGE_OF_IT.sub("", address, count=1).replace("rightsstatements.org/page/", "rightsstatements.org/vocab/")
