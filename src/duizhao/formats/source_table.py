"""A project's rows as one table that loads as they did, whichever files and formats they came from."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from duizhao.model import Column, Record, pack_cells, pack_layout, unpack_layout
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake import multi_row
from duizhao.pipeline.intake.joins import without_joined
from duizhao.pipeline.intake.workbook_roundtrip import packed_notes
from duizhao.pipeline.lift.parts import arrange
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.project.headers import Binding, is_ours
from duizhao.rdf.iris import web_link
from duizhao.values.notes import error_in, note_of, text_of

_UNUSED = "(unused) "


class _Slot(NamedTuple):
    """One column of the table: the `nth` of a field in an `occurrence` of its group, or of an unknown name."""

    field: Field | None
    name: str = ""
    occurrence: int = 0
    nth: int = 0


class TableRow(NamedTuple):
    cells: list[str]
    #: The name that each of its columns had in its own file → where that column is now.
    places: dict[str, list[int]]
    #: The notes of its cells, packed for their own column.
    notes: str


class SourceTable:
    def __init__(self, project: Project, records: list[Record]) -> None:
        self._project = project
        self._decisive = {*project.definition.key, *privacy.tested_fields(project)}

        names: dict[_Slot, str] = {}
        layouts = set()
        for record in records:
            cells = Cells(project, next(self._own_rows(record)))
            if cells.binding.columns not in layouts:
                layouts.add(cells.binding.columns)
                names = {slot: column.name for slot, column in self._slots(cells.binding).values()} | names

        is_one_table = len(layouts) == 1 and not any(column.steps for column in next(iter(layouts)))
        slots = list(names) if is_one_table else self._in_project_order(list(names))
        self._places = {slot: place for place, slot in enumerate(slots)}
        self._known: dict[tuple[Column, ...], dict[int, tuple[_Slot, Column]]] = {}
        self.header = self._header(slots, names)

    def rows(self, record: Record) -> Iterator[TableRow]:
        """Yield a record's row, or the rows that it was spread over."""
        for row in self._own_rows(record):
            cells = Cells(self._project, row)
            if cells.binding.columns not in self._known:
                self._known[cells.binding.columns] = self._slots(cells.binding)

            texts, typed = [""] * len(self.header), [""] * len(self.header)
            places = defaultdict(list)
            for position, (slot, column) in self._known[cells.binding.columns].items():
                place = self._places[slot]
                typed[place], texts[place] = cells.typed[position], self._text(slot.field, cells.typed[position])
                places[column.name].append(place)
            yield TableRow(texts, places, packed_notes(self.header, typed) if cells.noted else "")

    def _own_rows(self, record: Record) -> Iterator[Record]:
        record = without_joined(record)
        columns, values = unpack_layout(record.layout), record.values
        width = multi_row.width_of_row(self._project, record.layout)
        if width == len(columns):
            yield record
            return

        layout = pack_layout(columns[:width])
        for start in range(0, len(columns), width):
            yield record._replace(layout=layout, cells=pack_cells(values[start : start + width]))

    def _slots(self, binding: Binding) -> dict[int, tuple[_Slot, Column]]:
        """Return the columns by position. Columns that an earlier report added have none."""
        fields = {p: field for field, positions in binding.positions.items() if not field.source for p in positions}
        occurrences: dict[int, int] = {}
        for group in self._project.definition.groups:
            members = [field for field in self._project.fields if field.group == group]
            for number, occurrence in enumerate(arrange(binding, members)):
                occurrences |= {position: number for positions in occurrence.values() for position in positions}

        slots = {}
        seen: Counter[_Slot] = Counter()
        for position, column in enumerate(binding.columns):
            if is_ours(column) or (not column.path and any(other.steps for other in binding.columns)):
                continue
            field = fields.get(position)
            first = _Slot(field, "" if field else column.name, occurrences.get(position, 0))
            slots[position] = first._replace(nth=seen[first]), column
            seen[first] += 1
        return slots

    def _in_project_order(self, slots: list[_Slot]) -> list[_Slot]:
        """A group's occurrences follow one another, each with all its fields, so that they are read apart again."""
        fields, definition = self._project.fields, self._project.definition
        groups = {definition.origin_of(field): field.group for field in fields if field.group}
        grouped = {slot for slot in slots if slot.field in groups}
        for slot in list(grouped):
            members = [field for field in groups if slot.field and groups[field] == groups[slot.field]]
            grouped.update(_Slot(member, "", slot.occurrence) for member in members if not member.table)

        def place(slot: _Slot) -> tuple[int, int, int, int]:
            if slot.field is None:
                return len(fields), 0, 0, 0
            members = [field for field in groups if groups[field] == groups.get(slot.field)]
            first = min(map(fields.index, members or [slot.field]))
            return first, slot.occurrence, fields.index(slot.field), slot.nth

        return sorted(dict.fromkeys([*slots, *grouped]), key=place)

    def _header(self, slots: list[_Slot], names: dict[_Slot, str]) -> list[str]:
        """Return the curator's own names, unless in this one-row header they would feed other fields than they did."""
        header = [names.get(slot, "") for slot in slots]
        if self._fields_fed(header) == [slot.field for slot in slots]:
            return header

        header = [slot.field.column if slot.field else slot.name for slot in slots]
        for place, (slot, field) in enumerate(zip(slots, self._fields_fed(header), strict=True)):
            if field and not slot.field:
                header[place] = _UNUSED + slot.name
        return header

    def _fields_fed(self, header: list[str]) -> list[Field | None]:
        binding = self._project.headers.bind(pack_layout(Column((name,) if name else ()) for name in header))
        fed: list[Field | None] = [None] * len(header)
        for field, positions in binding.positions.items():
            for position in positions:
                fed[position] = self._project.definition.origin_of(field)
        return fed

    def _text(self, field: Field | None, cell: str) -> str:
        """What a note said must be in the text, if it decides anything."""
        if field in self._decisive and (error := note_of(cell, "error")) is not None:
            return error if error_in(error) else "#N/A"
        if field and field.link and web_link(target := note_of(cell, "link") or "") and not web_link(text_of(cell)):
            return target
        return text_of(cell)
