"""What a sample file's columns hold."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from duizhao.errors import DuizhaoError, nearest
from duizhao.model import unpack_layout
from duizhao.project.headers import halves, normal
from duizhao.readers import Source, read
from duizhao.values.text import clean

#: What database exports write for "no value".
NULLS = ("NULL", "\\N", "#N/A")
_SAMPLE = 20_000  # rows; later ones are read only for columns not seen before
_EXAMPLES = 3


@dataclass(eq=False)
class ColumnProfile:
    path: tuple[str, ...]
    values: Counter[str] = field(default_factory=Counter)
    #: The sampled rows in which it has a value.
    rows: set[int] = field(default_factory=set)
    nulls: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return "/".join(self.path)

    def share(self, test: Callable[[str], object]) -> float:
        return sum(count for value, count in self.values.items() if test(value)) / (self.values.total() or 1)


class Profile:
    def __init__(self, source: Source) -> None:
        self.source, self.rows = source, 0
        self.examples: list[dict[str, list[str]]] = []
        columns: dict[str, ColumnProfile] = {}
        by_path: dict[tuple[str, ...], ColumnProfile] = {}
        for row in read(source):
            sampled = self.rows < _SAMPLE and not row.fault
            self.rows += sampled
            example: dict[str, list[str]] = {}
            for (path, _), raw in zip(unpack_layout(row.layout), row.values, strict=False):
                if path and path not in by_path:
                    by_path[path] = columns.setdefault(normal("".join(path)), ColumnProfile(path))
                if not path or not sampled:
                    continue
                column, value = by_path[path], clean(raw)
                example.setdefault(column.name, []).append(value)
                if value in NULLS:
                    column.nulls.add(value)
                elif value:
                    column.values[value] += 1
                    column.rows.add(self.rows)
            if example and len(self.examples) < _EXAMPLES:
                self.examples.append(example)
        self.columns = list(columns.values())
        if not self.rows or not self.columns:
            raise source.error("has no records to learn from. Add a row or two under the header.")

    def column(self, name: str, flag: str) -> ColumnProfile:
        """The column that a user means by its name, its last level, or half of a bilingual name."""
        ways: list[Callable[[ColumnProfile], tuple[str, ...]]] = [
            lambda column: (column.name,),
            lambda column: (column.path[-1],),
            lambda column: halves(column.path[-1]),
        ]
        names = [column.name for column in self.columns]
        for way in ways:
            found = [column for column in self.columns if normal(name) in map(normal, way(column))]
            if len(found) == 1:
                return found[0]
            if found:
                raise DuizhaoError(
                    f'{flag}: "{name}" could be {" or ".join(c.name for c in found)}. Give the full name.'
                )
        hint = nearest(name, names) or f" It has: {', '.join(names[:40])}."
        raise DuizhaoError(f'{flag}: {self.source.path} has no column "{name}".{hint}')
