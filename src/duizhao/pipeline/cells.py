"""A record's cleaned values, by field, and its key."""

from __future__ import annotations

import re

from duizhao.messages import Message
from duizhao.model import Record
from duizhao.project import Project
from duizhao.project.definition import Definition
from duizhao.project.fields import Field
from duizhao.project.headers import Binding
from duizhao.values.notes import error_in
from duizhao.values.text import NOTE_MARK, clean, clean_all, visible

_NOTE_MARK = NOTE_MARK.encode()
_LONGEST_KEY = 500
#: How a spreadsheet program saves a long number, having dropped its last digits.
_ROUNDED = re.compile(r"-?\d(?:\.\d+)?[Ee]\+\d{2,3}")


class Cells:
    def __init__(self, project: Project, record: Record) -> None:
        layout, typed = record.layout, record.values
        if project.has_selectors:
            layout, typed = project.select(layout, typed)

        self.layout, self.binding = layout, project.headers.bind(layout)
        #: The cells as they were read, one for each of the binding's columns, and whether any has a note.
        self.typed, self.noted = typed, _NOTE_MARK in record.cells
        self.values, self.stripped = clean_all(typed)

    def filled(self, field: Field) -> list[int]:
        """Return the positions of the field's non-empty cells."""
        return [position for position in self.binding.positions.get(field, ()) if self.values[position]]

    def of(self, field: Field) -> list[str]:
        return [self.values[position] for position in self.binding.positions.get(field, ()) if self.values[position]]

    def tested(self, field: Field) -> list[str]:
        """Return what a privacy test reads. Each row of a second table answers for itself, even with an empty cell."""
        if field.table:
            return [self.values[position] for position in self.binding.positions.get(field, ())]
        return self.of(field)

    def column(self, field: Field) -> str:
        """Return the field's column as this file spells it."""
        positions = self.binding.positions.get(field)
        return self.binding.columns[positions[0]].name if positions else field.column


def key_of(project: Project, layout: str, values: list[str]) -> tuple[str, str]:
    """Return a row's key, or why it has none."""
    if project.has_selectors:
        layout, values = project.select(layout, values)
    return key_in(project.definition, project.headers.bind(layout), values)


def key_in(definition: Definition, binding: Binding, values: list[str]) -> tuple[str, str]:
    """Return the key of a row whose columns are bound to fields already, or why it has none."""
    parts: list[str] = []
    for field in definition.key:
        found = set()
        for position in binding.positions.get(field, ()):
            text = visible(clean(values[position]))
            if problem := _mangled(text, values[position]):
                return "", problem
            if text and text not in field.absent:
                found.update([text] if field.as_typed else field.texts(text))
        if len(found) > 1:
            return "", Message("intake.several-keys", count=len(found))
        parts += found

    key = _cut(definition, "-".join(parts))
    if len(key) > _LONGEST_KEY:
        return "", Message("intake.long-key", limit=_LONGEST_KEY)
    return key, "" if key else Message("intake.empty-key")


def as_key(definition: Definition, text: str) -> str:
    """Return the key that a cell means when it refers to another record."""
    return _cut(definition, visible(text))


def _cut(definition: Definition, key: str) -> str:
    return definition.key_remove.sub("", key).strip() if definition.key_remove else key


def _mangled(text: str, cell: str) -> str:
    """Return what a spreadsheet program has done to a key, if the key is lost."""
    if "+" in text and _ROUNDED.fullmatch(text):
        return Message("intake.rounded-key", value=text)
    if (not text or text[0] == "#" or ":" in text) and (error := error_in(cell)):
        return Message("intake.error-key", value=error)
    return ""
