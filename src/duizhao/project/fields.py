"""The parts of a project's definition: its fields, their groups, and the tables joined to its records."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from duizhao.project.conditions import Condition
from duizhao.values.excerpts import Excerpt
from duizhao.values.placeholders import Placeholders
from duizhao.values.splitting import Splitter
from duizhao.values.tidying import Tidying


@dataclass(frozen=True, eq=False)
class Field:
    """One source field. docs/projects.md describes each option. Other fields are given by name."""

    name: str
    term: str
    each: tuple[str, ...]
    group: str

    # Where its cells are
    column: str
    aliases: tuple[str, ...]
    table: str
    #: The field that it is cut `from`, if it has no column of its own, and what it takes of that field's cells.
    source: str
    excerpt: Excerpt | None
    unless_filled: str
    ditto: frozenset[str]

    # Who may see it
    private: bool
    private_if: Condition | None

    # How a cell becomes values
    tidying: Tidying
    split: Splitter | None
    #: What stands between the cells of repeated columns, when they are one list.
    joiner: str
    join: str | None
    prose: re.Pattern[str] | None
    absent: frozenset[str]
    placeholders: Placeholders | None

    # What its values are
    date: bool
    era: str
    end: str
    circa: str
    duration: bool
    link: str
    credit: str
    role: str
    #: True, or the pattern that cuts a cell into entries.
    entries: re.Pattern[str] | bool
    language: str
    language_field: str
    authority: str

    @cached_property
    def as_typed(self) -> bool:
        """Whether `texts` gives each cell just as it is."""
        return not (self.excerpt or self.tidying or self.placeholders or self.join is not None)

    def texts(self, cell: str) -> list[str]:
        """What the field takes of a cell, tidied."""
        if self.as_typed:
            return [cell] if cell else []
        pieces = self.excerpt.of(cell) if self.excerpt else [cell]
        return self._without_blanks(self.replaced(self.tidying.of_cell(piece)) for piece in pieces)

    def replaced(self, text: str) -> str:
        """The text after the field's replacements, for the whole of it or else for its parts."""
        if (whole := self.tidying.replaced(text)) is not None:
            return whole
        if not (self.tidying.replacements and self.split):
            return text

        parts = self.split.split(text)
        replacements = [self.tidying.replaced(part) for part in parts]
        if all(replacement is None for replacement in replacements):
            return text
        return self.split.join([part if new is None else new for part, new in zip(parts, replacements, strict=True)])

    def hides(self, condition: Condition, cells: list[str]) -> bool:
        """Whether a test on this field holds for its cells.

        A replacement may clear a value for `unless`, as when 相片 stands for 照片. It never gets one past `is`.
        """
        if not self.tidying.replacements:
            return condition.holds(cells, self.split)
        as_typed = condition.test != "unless" and condition.holds(cells, self.split)
        return as_typed or condition.holds(list(map(self.replaced, cells)), self.split)

    def parts(self, text: str) -> list[str]:
        """The values in one of the field's texts. Prose and marks of absence have none."""
        if not text or text in self.absent or (self.prose and self.prose.search(text)):
            return []

        parts = self.split.split(text) if self.split else [text]
        if self.absent:
            parts = [part for part in parts if part not in self.absent]
        if self.as_typed:
            return parts
        return self._without_blanks(map(self.tidying.trimmed, parts))

    def _without_blanks(self, texts: Iterable[str]) -> list[str]:
        return [text for text in texts if text and not (self.placeholders and text in self.placeholders)]


@dataclass(frozen=True, eq=False)
class Group:
    """Fields that repeat together, such as a role and its names."""

    name: str
    term: str
    credit: str
    merge: str
    parallel: bool


@dataclass(frozen=True, eq=False)
class JoinedTable:
    """A second table, whose rows records refer to by id."""

    name: str
    #: Its column of ids.
    id: str
    #: The field of the records that holds those ids.
    on: str
    #: Patterns for the name of its file or sheet.
    files: tuple[str, ...]
