"""A record's cleaned values, by field."""

from __future__ import annotations

from duizhao.model import Record
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.values.text import clean, clean_all, visible


class Cells:
    def __init__(self, project: Project, record: Record) -> None:
        self.binding = project.headers.bind(record.layout)
        self.values, self.stripped = clean_all(record.values)

    def filled(self, field: Field) -> list[int]:
        """The positions of the field's non-empty cells."""
        return [i for i in self.binding.positions.get(field, ()) if self.values[i]]

    def of(self, field: Field) -> list[str]:
        return [self.values[i] for i in self.filled(field)]

    def column(self, field: Field) -> str:
        """The field's column as this file spells it."""
        positions = self.binding.positions.get(field)
        return self.binding.columns[positions[0]].name if positions else field.column

    def groups(self, fields: list[Field]) -> list[dict[Field, list[int]]]:
        """The positions in each occurrence of a repeating group, in source order."""
        columns = self.binding.columns
        cells = sorted((i, field) for field in fields for i in self.binding.positions.get(field, ()))
        found: dict[object, dict[Field, list[int]]] = {}
        if not cells:
            return []
        paths = {columns[i].path for i, _ in cells}
        depth = min(map(len, paths)) - 1
        while depth and len({path[:depth] for path in paths}) > 1:
            depth -= 1
        # XML and JSON say which values belong together. In a table the nth columns of each name do,
        # unless their numbers differ: then each 角色 leads the 姓名 columns that follow it.
        nested = depth and columns[cells[0][0]].steps
        even = len({len(self.binding.positions[field]) for _, field in cells}) == 1
        leaders = 0
        for i, field in cells:
            leaders += field is cells[0][1]
            nth = self.binding.positions[field].index(i) if even else leaders
            occurrence = found.setdefault(columns[i].steps[:depth] if nested else nth, {})
            if self.values[i]:
                occurrence.setdefault(field, []).append(i)
        return [occurrence for occurrence in found.values() if occurrence]


def key_of(project: Project, layout: str, values: list[str]) -> tuple[str, str]:
    """A row's key, or why it has none."""
    definition, positions = project.definition, project.headers.bind(layout).positions
    parts: list[str] = []
    for field in definition.key:
        found = {
            text for i in positions.get(field, ()) if (text := visible(clean(values[i]))) and text not in field.absent
        }
        if len(found) > 1:
            return "", f"holds {len(found)} different keys. Keep one"
        parts += found
    key = "-".join(parts)
    if definition.key_remove:
        key = definition.key_remove.sub("", key).strip()
    if len(key) > 500:
        return "", "is over 500 characters, too long for a key. Shorten it"
    return key, "" if key else "empty, so the record has no key and no dc:identifier. Fill it in"
