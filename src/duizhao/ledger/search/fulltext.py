"""A query's text put to the index: how it is read, what it matches, and in what order."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from functools import cache

from duizhao.ledger.search.listings import matching
from duizhao.values.search_words import Phrase, Word, words_of
from duizhao.values.segments import segmented

#: Scoring costs time for each match. Past this many, only the field that matches decides the rank.
_SCORED = 3000
#: A word that this many records hold is common enough: counting further would not change how a query is cut.
_COMMON = 500
_MOST_WORDS = 30


class TextSearch:
    def __init__(self, db: sqlite3.Connection, text: str) -> None:
        self._db = db
        self.typed = words_of(text)
        #: What a record must hold: the typed words, with unspaced runs cut up.
        self.words = self._segmented()
        self._exact = " AND ".join(_phrase(word.phrase) for word in self.typed)
        self._loose = _all_of(self.words)
        self.ids = matching(db, self._loose) if self.words else []

        if self.words != self.typed and self.ids and _count(db, _all_of(self.typed), len(self.ids)) == len(self.ids):
            self.words = self.typed  # cutting found nothing more, so there is nothing to explain

    def _segmented(self) -> list[Word]:
        @cache
        def count(*words: Word) -> int:
            return _count(self._db, " AND ".join(_phrase(word.phrase) for word in words), _COMMON)

        words: list[Word] = []
        for word in self.typed:
            words += segmented(word, count) if len(words) < _MOST_WORDS else [word]
        return list(dict.fromkeys(words))

    def ranked(self) -> Iterator[int]:
        """The matches, best first: what holds the query as typed comes before what holds only its words."""
        seen: set[int] = set()
        for expression in dict.fromkeys([self._exact, self._loose]):
            for number in self._ranked(expression):
                if number not in seen:
                    seen.add(number)
                    yield number

    def _ranked(self, expression: str) -> Iterator[int]:
        if len(self.ids) <= _SCORED:
            scored = "SELECT rowid FROM search(?) ORDER BY bm25(search, 12, 4, 1, 0), rowid"
            yield from (number for (number,) in self._db.execute(scored, [expression]).fetchall())
            return
        for columns in ("title", "title names", "title names text"):
            yield from self._in_order(f"{{{columns}}}: ({expression})")

    def _in_order(self, expression: str) -> Iterator[int]:
        """Matches by id, fetched in growing batches, since few are usually wanted."""
        query = "SELECT rowid FROM search(?) WHERE rowid > ? ORDER BY rowid LIMIT ?"
        last, size = 0, 256
        while batch := [number for (number,) in self._db.execute(query, (expression, last, size))]:
            yield from batch
            last, size = batch[-1], size * 8


def _count(db: sqlite3.Connection, expression: str, most: int) -> int:
    (count,) = db.execute("SELECT count(*) FROM (SELECT 1 FROM search(?) LIMIT ?)", (expression, most)).fetchone()
    return int(count)


def _phrase(phrase: Phrase) -> str:
    """In FTS5's syntax. Tokens hold no quotes, so nothing typed is ever taken as an operator."""
    return f'"{" ".join(phrase.tokens)}"' + ("*" if phrase.is_prefix else "")


def _all_of(words: list[Word]) -> str:
    """Every word, in any of its forms."""
    required = []
    for word in words:
        forms = [_phrase(form) for form in word.forms()]
        required.append(f"({' OR '.join(forms)})" if len(forms) > 1 else forms[0])
    return " AND ".join(required)
