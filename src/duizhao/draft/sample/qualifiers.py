"""Telling apart XML and JSON elements that share a name, where one is marked as private or beside the point.

`<note type="internal">` and `<date type="acquired">` become columns of their own, named by a selector.
"""

from __future__ import annotations

from functools import lru_cache

from duizhao.draft.words import words
from duizhao.model import Column, unpack_layout
from duizhao.values.header_words import has_word, spaced
from duizhao.values.personal import kind_of_header
from duizhao.values.text import clean

_LONGEST_MARK = 30


def qualified_columns(layout: str, values: list[str]) -> tuple[Column, ...]:
    """A row's columns, with a test on each element that is so marked."""
    columns = unpack_layout(layout)
    for position in _mark_positions(layout):
        mark = clean(values[position])
        if _sets_apart(mark):
            columns = _with_test(columns, position, mark)
    return columns


@lru_cache(maxsize=256)
def _mark_positions(layout: str) -> list[int]:
    """Where an element within the record says what kind it is. The innermost come first."""
    names = words("mark").names
    columns = unpack_layout(layout)
    found = [i for i, column in enumerate(columns) if len(column.steps) > 1 and column.path[-1].lstrip("@") in names]
    return sorted(found, key=lambda position: -len(columns[position].path))


@lru_cache(maxsize=1024)
def _sets_apart(mark: str) -> bool:
    if len(mark) > _LONGEST_MARK or not mark.replace("-", "").replace("_", "").replace(" ", "").isalnum():
        return False
    return bool(kind_of_header([mark])) or has_word(spaced(mark), words("mark").words)


def _with_test(columns: tuple[Column, ...], position: int, mark: str) -> tuple[Column, ...]:
    *above, element, name = columns[position].path
    depth = len(above) + 1
    marked = Column((*above, element), columns[position].steps[:depth])
    if "[" in element:
        return columns

    changed = list(columns)
    for i, column in enumerate(columns):
        if i != position and (column.path[:depth], column.steps[:depth]) == marked:
            changed[i] = Column((*above, f'{element}[{name}="{mark}"]', *column.path[depth:]), column.steps)
    return tuple(changed)
