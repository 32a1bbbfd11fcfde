"""Checking files' columns as a whole: which are unknown, and which are missed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message, joined
from duizhao.model import Column, Finding, Location, Row
from duizhao.pipeline.intake.joins import bound, is_id
from duizhao.pipeline.privacy import needed_fields, tested_fields
from duizhao.project import Project
from duizhao.project.fields import Field, JoinedTable
from duizhao.project.headers import Binding, Headers
from duizhao.readers import Source


class _Need(NamedTuple):
    #: Any one of these would do.
    fields: list[Field]
    purpose: Message


class _Unknown(NamedTuple):
    column: Column
    place: Location
    headers: Headers
    binding: Binding


class ColumnCheck:
    """For one run. A table is evaluated by its header at once; XML and JSON when all of a path has been read."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._unknown: dict[str, _Unknown] = {}
        self._ever_present: set[Field] = set()
        self._resembled: set[Field] = set()
        #: The names of the columns that feed no field and resemble none.
        self.unknown_names: list[str] = []
        #: The first source of trees that is not evaluated yet, and the fields found since.
        self._open: Source | None = None
        self._present: set[Field] = set()
        #: The first file that had records.
        self._first: Location | None = None

    def note(self, source: Source, place: Location, binding: Binding) -> None:
        """Take note of the columns of some records."""
        self._first = self._first or Location(source.name)
        self._note_unknown(source.header[0] if source.header else place, self._project.headers, binding)
        if source.header:
            self._require(source, set(binding.positions))
        else:
            self._open = self._open or source
            self._present.update(binding.positions)

    def finish(self) -> None:
        """A path has been read to its end."""
        if self._open:
            self._require(self._open, self._present)
        self._open, self._present = None, set()

    def of_table(self, table: JoinedTable, source: Source, rows: Iterator[Row]) -> Iterator[Row]:
        """Pass a second table's rows on."""
        headers, seen = self._project.table_headers[table.name], None
        for row in rows:
            if row.layout is not seen:
                seen, (binding, _) = row.layout, bound(self._project, table, row)
                unknown = [column for column in binding.unknown if not is_id(table, column)]
                place = source.header[0] if source.header else row.place
                self._note_unknown(place, headers, binding._replace(unknown=unknown))
                if source.header:
                    self._require_of_table(table, place, binding)
            yield row

    def absent_fields(self) -> list[Field]:
        """Return the records' own fields that no column has fed or resembled."""
        own = (field for field in self._project.fields if not (field.source or field.table))
        return [field for field in own if field not in self._ever_present and field not in self._resembled]

    def take_warnings(self) -> list[Finding]:
        """Return one for each column that feeds no field, however many files have it."""
        warnings = []
        for name, unknown in self._unknown.items():
            if message := self._why_unbound(name, unknown):
                warnings.append(
                    Finding("warning", Message("intake.unknown-cause"), message, unknown.place, columns=(name,))
                )
        self._unknown = {}
        return warnings + self._without_rules()

    def _without_rules(self) -> list[Finding]:
        """Say once that no rule gives a required element, rather than for each record that is rejected for it."""
        project, place, self._first = self._project, self._first, None
        if place is None:
            return []
        lacking = [element for element in project.shapes.required if not project.rules_for(element)]
        messages = [Message("lifting.no-rule", project=project.name, element=element) for element in lacking]
        return [Finding("warning", Message("lifting.no-rule-cause"), message, place) for message in messages]

    def _note_unknown(self, place: Location, headers: Headers, binding: Binding) -> None:
        self._ever_present.update(binding.positions)
        self._resembled.update(binding.doubtful)
        for column in binding.unknown:
            if (name := column.name) not in self._unknown:
                if headers is self._project.headers and not headers.candidates(column):
                    self.unknown_names.append(name)
                self._unknown[name] = _Unknown(column, place, headers, binding)

    def _why_unbound(self, name: str, unknown: _Unknown) -> Message | None:
        for field, columns in unknown.binding.doubtful.items():
            if unknown.column in columns:
                rivals = list(dict.fromkeys(column.name for column in columns if column.name != name))
                if rivals:
                    return Message("intake.rival-columns", field=field.column, others=rivals)
                return Message("intake.private-heading", field=field.column)
        if not self._project.definition.warns_of_unknown:
            return None

        fields = [field for field in self._project.fields if not field.source]
        missing = [field.column for field in fields if field not in self._ever_present]
        hint = nearest(name, missing) or nearest(name, (field.column for field in fields))
        if choices := [field.column for field in unknown.headers.candidates(unknown.column)]:
            hint = Message("intake.resembles", fields=choices)
        return Message("intake.unknown", project=self._project.name, hint=hint)

    def _require_of_table(self, table: JoinedTable, place: Location, binding: Binding) -> None:
        tested = [field for field in tested_fields(self._project) if field.table == table.name]
        lacking = [field.column for field in tested if field not in binding.positions]
        if not any(is_id(table, column) for column in binding.columns):
            lacking.insert(0, table.id)
        if lacking:
            problem = Message("intake.no-column", names=lacking[:1], purpose=Message("intake.table", name=table.name))
            raise DuizhaoError(at(place, joined(problem, Message("intake.add-column"))))

    def _require(self, source: Source, present: set[Field]) -> None:
        needs = self._needs(source, present)
        if not needs:
            return

        (fields, purpose), *others = needs
        problem = [Message("intake.no-column", names=[field.column for field in fields], purpose=purpose)]
        if close := nearest(fields[0].column, self._unknown):
            assert isinstance(close, Message)
            problem.append(Message("intake.misnamed", name=close.arguments["name"]))

        if not present:
            flags = Message("intake.table-flags") if source.header else "--record-path"
            problem.append(Message("intake.no-field-at-all", project=self._project.name, flags=flags))
        else:
            if more := [need.fields[0].column for need in others if need.fields[0] not in fields]:
                problem.append(Message("intake.also-missing", names=list(dict.fromkeys(more))))
            problem.append(Message("intake.add-column"))
        raise DuizhaoError(at(source.header[0] if source.header else source.given, joined(*problem)))

    def _needs(self, source: Source, present: set[Field]) -> list[_Need]:
        project, definition = self._project, self._project.definition
        needs = [_Need([field], Message("intake.the-key")) for field in definition.key if field not in present]
        if source.harvested:  # a few records may well lack what the others have
            return needs

        present = present | {field for field in project.fields if definition.origin_of(field).table}
        withholding = {rule.field for rule in definition.withhold}
        for field in needed_fields(project, present):
            if field not in present:
                purpose = "intake.withholding" if field.name in withholding else "intake.private-if"
                needs.append(_Need([field], Message(purpose)))

        for table in definition.tables.values():
            if source.header and (field := definition.fields[table.on]) not in present:
                needs.append(_Need([field], Message("intake.table", name=table.name)))
        return needs if source.standard else needs + self._for_required_elements(present)

    def _for_required_elements(self, present: set[Field]) -> list[_Need]:
        project, needs = self._project, []
        for element in project.shapes.required:
            lacking = [project.lacks(rule, present) for rule in project.rules_for(element)]
            if lacking and all(lacking):
                fields = dict.fromkeys(project.definition.origin_of(first) for first, *_ in lacking)
                needs.append(_Need(list(fields), Message("intake.required-element", element=element)))
        return needs
