"""Matching a file's columns to a project's fields, however they were typed."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from duizhao.model import Column, unpack_layout
from duizhao.project.definition import Field
from duizhao.values.text import HAN, loose

_PUNCTUATION = re.compile(r"[-_/\\.:()\[\]@*‐–—]+")
_LATIN = r"[A-Za-z][A-Za-z0-9 &/.,'_-]*"
_CHINESE = f"[^A-Za-z]*[{HAN}][^A-Za-z]*?"
_BILINGUAL = (
    re.compile(rf"(?P<zh>{_CHINESE})[\s(/]*(?P<en>{_LATIN})\)?"),
    re.compile(rf"(?P<en>{_LATIN})[\s(/+]*(?P<zh>{_CHINESE})\)?"),
)


def normal(name: str) -> str:
    """A header without its case, spacing, width and joining punctuation."""
    return _PUNCTUATION.sub("", loose(name)) or loose(name)


def halves(name: str) -> tuple[str, str]:
    """The Chinese and English halves of `名稱 Title`; the name twice if it is in one language."""
    name = unicodedata.normalize("NFKC", name)
    for pattern in _BILINGUAL:
        if match := pattern.fullmatch(name):
            return match["zh"].strip(), match["en"].strip(" /")
    return name, name


class Binding(NamedTuple):
    """A layout's columns, and the positions that feed each field."""

    columns: tuple[Column, ...]
    positions: dict[Field, list[int]]
    unknown: list[Column]


class Headers:
    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields = list(fields)
        self._whole: dict[str, set[Field]] = defaultdict(set)
        self._part: dict[str, set[Field]] = defaultdict(set)
        for field in self.fields:
            for name in (field.column, *field.aliases):
                self._whole[normal(name)].add(field)
                # 作品名稱-主要題名 is a group's name and the field's own.
                short = re.split(f"(?<=[{HAN}])-", name)[-1]
                for part in (*halves(name), short):
                    self._part[normal(part)].add(field)
        self._match = lru_cache(maxsize=8192)(self._search)
        self.bind = lru_cache(maxsize=256)(self._bind)

    def clashes(self) -> Iterator[list[Field]]:
        """Fields that were given the same column."""
        return (sorted(same, key=self.fields.index) for same in self._whole.values() if len(same) > 1)

    def candidates(self, column: Column) -> list[Field]:
        """The one field that a column feeds, the several it might mean, or none."""
        return self._match(column.path, bool(column.steps))[1]

    def recognise(self, column: Column) -> str | None:
        found = self.candidates(column)
        return found[0].name if len(found) == 1 else None

    def _search(self, path: tuple[str, ...], nested: bool) -> tuple[int, list[Field]]:
        """The closest fields, and how far from an exact match they are."""
        if not path or sum(map(len, path)) > 2000:
            return 0, []
        # Upper rows of a table may be mere headings. Upper levels of XML or JSON change the meaning.
        for start in range(1 if nested else len(path)):
            whole = normal("".join(path[start:]))
            parts = [normal("".join(half)) for half in zip(*map(halves, path[start:]), strict=True)]
            attempts = [(self._whole, [whole]), (self._part, [whole]), (self._whole, parts), (self._part, parts)]
            for distance, (index, names) in enumerate(attempts):
                if hits := [index[name] for name in names if name in index]:
                    found = set.intersection(*hits) or set.union(*hits)
                    return start * len(attempts) + distance, sorted(found, key=self.fields.index)
        return 0, []

    def _bind(self, layout: str) -> Binding:
        columns = unpack_layout(layout)
        offers: dict[Field, list[tuple[int, int]]] = defaultdict(list)
        for position, column in enumerate(columns):
            distance, found = self._match(column.path, bool(column.steps))
            if len(found) == 1:
                offers[found[0]].append((distance, position))
        # Beside a field's own column, one that merely resembles it is some other column.
        positions = {
            field: [position for distance, position in offers[field] if distance == min(offers[field])[0]]
            for field in self.fields
            if field in offers
        }
        bound = {position for found in positions.values() for position in found}
        return Binding(columns, positions, [c for i, c in enumerate(columns) if i not in bound and c.path])
