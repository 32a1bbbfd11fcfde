"""Matching a file's columns to a project's fields, however they were typed.

A column that is named just as a field says is bound to it. One that only resembles a field is bound if nothing
speaks against it, since a wrong guess could publish a private column.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from duizhao.model import Column, unpack_layout
from duizhao.project.fields import Field
from duizhao.values.lexicon import word_lists
from duizhao.values.personal import kind_of_header
from duizhao.values.text import HAN, has_word, loose, spaced

#: Starts the heading of the cells that a join adds to a row.
JOINED = "→ "
#: Starts the names of the columns that a report adds to the curator's rows. They feed no field.
OURS = "duizhao: "
_PUNCTUATION = re.compile(r"[-_/\\.:()\[\]@*‐–—]+")
_LATIN = r"[A-Za-z][A-Za-z0-9 &/.,'_-]*"
_CHINESE = f"[^A-Za-z]*[{HAN}][^A-Za-z]*?"
_BILINGUAL = (
    re.compile(rf"(?P<zh>{_CHINESE})[\s(/]*(?P<en>{_LATIN})\)?"),
    re.compile(rf"(?P<en>{_LATIN})[\s(/+]*(?P<zh>{_CHINESE})\)?"),
)
#: A hyphen between the levels of `主題 Subject-關鍵詞 Key Words`, but not that of `信箱 e-mail`.
_LEVEL_BREAK = re.compile(f"(?<=[{HAN}])[-－]|[-－](?=[^-－]*[{HAN}])")
_LONGEST_NAME = 2000
Path = tuple[str, ...]


def normal(name: str) -> str:
    """Return a header without its case, spacing, width and joining punctuation."""
    return _PUNCTUATION.sub("", loose(name)) or loose(name)


def halves(name: str) -> tuple[str, str]:
    """Return the Chinese and English halves of `名稱 Title`; the name twice if it is in one language."""
    name = unicodedata.normalize("NFKC", name)
    for pattern in _BILINGUAL:
        if match := pattern.fullmatch(name):
            return match["zh"].strip(), match["en"].strip(" /")
    return name, name


def is_joined(column: Column) -> bool:
    return len(column.path) == 2 and column.path[0].startswith(JOINED)


def is_ours(column: Column) -> bool:
    return column.name.startswith(OURS)


def joined_column(field: Field) -> Column:
    """Return where the cell of a second table's field stands, once it is joined to a row."""
    return Column((JOINED + field.table, field.column))


class Binding(NamedTuple):
    """A layout's columns, and the positions that feed each field."""

    columns: tuple[Column, ...]
    positions: dict[Field, list[int]]
    #: The named columns that feed no field.
    unknown: list[Column]
    #: The fields that stay unbound although these of the unknown columns resemble them.
    doubtful: dict[Field, list[Column]]


class _Match(NamedTuple):
    fields: list[Field]
    exact: bool = False
    #: Whether what had to be overlooked in the header says that the column is not for the public.
    looks_private: bool = False


class Headers:
    """Binds the columns of the records' own file, or of a second `table`, to fields."""

    def __init__(
        self,
        fields: Iterable[Field],
        headings: Iterable[str] = (),
        table: str = "",
        renamed: Mapping[str, str] | None = None,
    ) -> None:
        """`headings` are upper levels that mean nothing. `renamed` gives the column that a new header stands for."""
        self.fields = list(fields)
        self._headings = {normal(heading) for heading in headings}
        self._joined = {joined_column(field): field for field in self.fields if field.table != table}
        own = [field for field in self.fields if field.table == table and not field.source]

        self._whole: dict[str, set[Field]] = defaultdict(set)
        self._part: dict[str, set[Field]] = defaultdict(set)
        for field in own:
            for name in (field.column, *field.aliases):
                self._whole[normal(name)].add(field)
                # 作品名稱-主要題名 is a group's name and the field's own.
                short = re.split(f"(?<=[{HAN}])-", name)[-1]
                for part in (*halves(name), short):
                    self._part[normal(part)].add(field)

        for header, column in (renamed or {}).items():
            if same := self._whole.get(normal(column)):
                self._whole.setdefault(normal(header), same)

        public = [field for field in own if not (field.private or field.private_if)]
        self._private_headings = _first_levels(own) - _first_levels(public)
        self._match = lru_cache(maxsize=8192)(self._search)
        self.bind = lru_cache(maxsize=256)(self._bind)

    def clashes(self) -> Iterator[list[Field]]:
        """Fields that were given the same column."""
        return (sorted(same, key=self.fields.index) for same in self._whole.values() if len(same) > 1)

    def candidates(self, column: Column) -> list[Field]:
        """Return the one field that a column resembles, the several it might mean, or none."""
        return self._match(column.path, bool(column.steps)).fields

    def recognise(self, column: Column) -> str | None:
        found = self.candidates(column)
        return found[0].name if len(found) == 1 else None

    def _search(self, path: Path, nested: bool) -> _Match:
        if joined := self._joined.get(Column(path)):
            return _Match([joined], exact=True)
        if not path or sum(map(len, path)) > _LONGEST_NAME:
            return _Match([])

        for name in (path, self._without_headings(path)):
            if exact := self._whole.get(normal("".join(name))):
                return _Match(sorted(exact, key=self.fields.index), exact=True)
        if is_joined(Column(path)) or is_ours(Column(path)):  # a joined field may be gone, and no other takes its cell
            return _Match([])

        # Upper rows of a table may be mere headings. Upper levels of XML or JSON change the meaning.
        for start in range(1 if nested else len(path)):
            if found := self._resembling(path[start:]) or self._resembling(self._without_headings(path[start:])):
                return _Match(found, looks_private=self._looks_private(path, start, found[0]))
        return _Match([])

    def _without_headings(self, path: Path) -> Path:
        """Return a path with each of its levels apart, less the leading ones that the project says mean nothing."""
        levels = [level for name in path for level in _LEVEL_BREAK.split(name)]
        while len(levels) > 1 and self._headings & _spellings(levels[0]):
            del levels[0]
        return tuple(levels)

    def _resembling(self, path: Path) -> list[Field]:
        whole = [normal("".join(path))]
        in_one_language = [normal("".join(half)) for half in zip(*map(halves, path), strict=True)]
        for names in (whole, in_one_language):
            for index in (self._whole, self._part):
                if hits := [index[name] for name in names if name in index]:
                    return sorted(set.intersection(*hits) or set.union(*hits), key=self.fields.index)
        return []

    def _looks_private(self, path: Path, start: int, field: Field) -> bool:
        """Return whether a column would feed a public field only by overlooking a private heading, or `(internal
        only)`.
        """
        if field.private:
            return False

        overlooked = path[:start]
        if any(_spellings(level) & self._private_headings for level in overlooked):
            return True
        if _cautions(path) > _cautions((field.column,)):
            return True
        own_kind = kind_of_header([field.column])
        if kind_of_header(overlooked) not in (None, own_kind):
            return True
        return own_kind != "internal" and any(kind_of_header([level]) == "internal" for level in path[start:])

    def _bind(self, layout: str) -> Binding:
        columns = unpack_layout(layout)
        matches = [self._match(column.path, bool(column.steps)) for column in columns]
        offers: dict[Field, list[int]] = defaultdict(list)
        for position, match in enumerate(matches):
            if len(match.fields) == 1:
                offers[match.fields[0]].append(position)

        taken: dict[str, list[int]] = {}
        doubtful: dict[Field, list[Column]] = {}
        for field, offered in offers.items():
            names = {normal("".join(path)) for path in {columns[position].path for position in offered}}
            # Beside a field's own column, one that merely resembles it is some other column.
            if exact := [position for position in offered if matches[position].exact]:
                taken[field.name] = exact
            elif len(names) == 1 and not matches[offered[0]].looks_private:
                taken[field.name] = offered
            else:
                doubtful[field] = [columns[position] for position in offered]

        # A field that is cut from another has that one's cells.
        positions = {field: found for field in self.fields if (found := taken.get(field.source or field.name))}
        bound = {position for found in taken.values() for position in found}
        unknown = [column for position, column in enumerate(columns) if position not in bound and column.path]
        return Binding(columns, positions, [column for column in unknown if not is_ours(column)], doubtful)


def _cautions(path: Path) -> set[str]:
    """Return the words in a header that deny or limit something, as 勿 does in `Notes 勿上網`."""
    lists, name = word_lists("access")["headers"], spaced(" ".join(path))
    return {word for word in (*lists["negations"], *lists["cautions"]) if word != "no" and has_word(name, [word])}


def _spellings(level: str) -> set[str]:
    return {normal(name) for name in (level, *halves(level))}


def _first_levels(fields: list[Field]) -> set[str]:
    """Return how the fields' columns begin: `詮釋資料` for `詮釋資料-著錄者`."""
    found: set[str] = set()
    for field in fields:
        for name in (field.column, *field.aliases):
            found |= _spellings(_LEVEL_BREAK.split(name.partition("/")[0])[0])
    return found
