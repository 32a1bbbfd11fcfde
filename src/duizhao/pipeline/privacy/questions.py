"""Finding what in a row may restrict access, and so needs a curator's answer before it can be public.

The project's own tests come first. This looks at what they leave: values in columns about access, refusals in any
cell, the marks that a workbook or a folder puts on a row, and headers that have changed.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from duizhao.messages import Message
from duizhao.model import Column, Finding, Record, to_json
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.privacy import signs
from duizhao.pipeline.privacy.signs import Role
from duizhao.project import Project
from duizhao.project.approvals import digest, value_digest
from duizhao.project.conditions import Condition
from duizhao.project.fields import Field
from duizhao.project.headers import JOINED, is_joined, is_ours, normal
from duizhao.values.notes import notes_of
from duizhao.values.photos import matches_in
from duizhao.values.text import NOTE_MARK, NULLS, has_word, shorten, spaced

Kind = Literal[
    "value", "refusal", "struck", "hidden", "concealed", "column", "comment", "place", "caption", "folder", "header",
    "key",
]  # fmt: skip
#: Stands among the precedents of any project that has been loaded.
LOADED = digest("loaded")
#: A status with more values than this is no state of work, so its new values raise no question.
MOST_STATES = 12
#: A question names a field, rather than a selector that is longer than this.
_LONGEST_HEADER = 60


class Sign(NamedTuple):
    """One thing in a row that may restrict access."""

    kind: Kind
    column: str
    #: What the question is about: the value, the words of the refusal, or the name of the sheet or folder.
    topic: str
    #: An answer is kept under this, and holds for just what it covers.
    digest: str
    #: The fields that must wait. With none, the whole record does.
    fields: tuple[Field, ...] = ()
    text: str = ""
    #: Whether it is harmless in itself, and only matters once a load has shown what the column usually holds.
    tentative: bool = False

    def cause(self) -> Message:
        kind = "blank" if self.kind == "value" and not self.topic else self.kind
        return Message(f"review.sign-{kind}", column=self.column, topic=shorten(self.topic))

    def as_finding(self, record: Record) -> Finding:
        """Return the warning that says what waits. The questions of a review are gathered from these."""
        subject = record.key or Message("privacy.the-record")
        if self.fields:
            subject = Message("review.field-of", fields=[field.column for field in self.fields], record=subject)
        message = Message("review.waits", subject=subject, sign=self.cause())
        question = to_json([self.kind, self.column, self.topic, self.digest, bool(self.fields)])
        columns, cause = (self.column,) if self.column else (), Message("review.waiting-cause")
        return Finding("warning", cause, message, record.place, record.key, "", columns, self.text, question=question)


def sign_in(finding: Finding) -> tuple[Sign, bool]:
    """Return the sign that a waiting row's finding tells of, and whether only some of its fields wait."""
    kind, column, topic, named, is_partial = json.loads(finding.question)
    return Sign(kind, column, topic, named, text=finding.value), is_partial


def value_sign(column: str, value: str, fields: tuple[Field, ...] = (), tentative: bool = False) -> Sign:
    return Sign("value", column, value, value_digest(column, value), fields, value, tentative)


def seen(column: str) -> str:
    """Return the precedent which says that a load has had this column."""
    return digest("seen", normal(column))


def has_states(column: str) -> str:
    """Return the precedent which says that a column's usual values are known, so that any other is new."""
    return digest("states", normal(column))


def has_any_value(column: str) -> str:
    """Return the precedent which says that a column has too many values for a new one to be remarkable."""
    return digest("any value", normal(column))


def shows_access(column: str) -> str:
    """Return the precedent which says that a column's values, when it was new, showed that it is about access."""
    return digest("shows access", normal(column))


def judge_new(project: Project, column: str, values: Sequence[str]) -> str | None:
    """Return the precedent that a new column earns by all its values together, which no single row could show."""
    role, filled = role_in(project, column), [value for value in values if value and value not in NULLS]
    if not filled or signs.is_harmless(column):
        return None
    are_marks = sum(map(signs.is_mark, filled)) >= len(filled) / 2
    if role is None or role.kind == "watched":
        is_telling = any(signs.compared(value) in signs.said("telling") for value in filled)
        if is_telling and len(set(filled)) <= MOST_STATES:
            return shows_access(column)
        return None if are_marks or role else has_any_value(column)
    return shows_access(column) if are_marks and role.kind in ("flag", "hint") and not role.certain else None


class Watched(NamedTuple):
    """A column whose values may restrict access."""

    position: int
    name: str
    #: This is None only for a new column whose header says nothing.
    role: Role | None
    field: Field | None
    #: The fields that its values are about. With none, they are about the record.
    guarded: tuple[Field, ...] = ()
    is_tested: bool = False
    #: Whether only a test of the project's makes it a status. Whoever wrote that test knew its present values.
    by_test_alone: bool = False
    #: Whether it feeds no field, and the project's earlier loads did not have it.
    is_new: bool = False


class _Layout(NamedTuple):
    watched: list[Watched]
    #: For each column: its name in questions, and how refusals are looked for in it, if they are.
    names: list[str]
    kinds: list[signs.CellKind | None]
    #: The positions of the remarks, which are read in every row.
    remarks: list[int]
    #: The positions of columns that would feed a field, but for a caution in their header.
    cautioned: list[tuple[int, Field]]


def signs_in(project: Project, record: Record, cells: Cells, heeded: Sequence[Field]) -> Iterator[Sign]:
    """Yield what may restrict a row. The `heeded` fields are those on which one of the project's tests has held."""
    layout = _layout(project, cells.layout)
    for column in layout.watched:
        if column.field not in heeded and (sign := _of_value(project, column, cells.values[column.position])):
            yield sign

    for position, field in layout.cautioned:
        if cells.values[position]:
            header = cells.binding.columns[position].name
            yield Sign("header", header, field.column, digest("header", normal(header)), (field,))

    for position in range(len(layout.names)) if signs.may_refuse("\n".join(cells.values)) else layout.remarks:
        name, kind, text = layout.names[position], layout.kinds[position], cells.values[position]
        words = signs.refusal_in(text, kind) if text and kind else ""
        if words and not any(position in cells.binding.positions.get(field, ()) for field in heeded):
            yield Sign("refusal", name, words, digest("refusal", normal(name), text), text=shorten(text, 200))
    if cells.noted:
        yield from _marks(project, record, cells, layout)


def columns_in(project: Project, layout: str) -> tuple[list[str], list[str]]:
    """Return the names of a layout's columns, and of those among them that hold a state of work."""
    found = _layout(project, layout)
    states = [column.name for column in found.watched if column.role and column.role.kind == "status"]
    return list(filter(None, found.names)), states


def _is_about_access(column: Watched) -> bool:
    """Say whether a column's closed values all raise a question as values, and so need none as refusals."""
    role = column.role
    return bool(role and role.kind in ("flag", "access", "status") and role.certain and not column.by_test_alone)


def _of_value(project: Project, column: Watched, value: str) -> Sign | None:
    role, approvals = column.role, project.approvals
    is_declared = approvals.governs.get(normal(column.name))
    if not value or value in NULLS:
        asks_consent = role and role.kind in ("flag", "hint") and role.certain and role.yes_allows
        needs_answer = is_declared or (asks_consent and not column.is_tested)
        return value_sign(column.name, "", column.guarded) if needs_answer else None

    is_new = column.is_new
    if role is None:
        is_answer = signs.is_mark(value) and has_any_value(column.name) not in approvals.precedents
        return (
            value_sign(column.name, value) if is_answer or (len(value) <= 20 and signs.sounds_closed(value)) else None
        )

    if signs.meaning(role, value) == "open":
        return _if_refused(project, column, value)
    if role.kind == "status" and signs.is_routine(value) and not is_declared:
        return _if_refused(project, column, value)
    is_harmless = role.kind == "status" and (column.by_test_alone or not signs.sounds_closed(value))
    is_compared = is_new or normal(column.name) in approvals.answered or has_states(column.name) in approvals.precedents
    return value_sign(column.name, value, column.guarded, tentative=is_harmless and not (is_compared or is_declared))


def _if_refused(project: Project, column: Watched, value: str) -> Sign | None:
    """Return the sign of a value that would raise no question, if a curator has refused it all the same."""
    verdicts = project.approvals.verdicts
    is_refused = verdicts and verdicts.get(value_digest(column.name, value)) is False
    return value_sign(column.name, value, column.guarded) if is_refused else None


def _marks(project: Project, record: Record, cells: Cells, layout: _Layout) -> Iterator[Sign]:
    """Yield the signs that readers noted on a row's cells."""
    fields = {
        position: field for field in reversed(project.fields) for position in cells.binding.positions.get(field, ())
    }
    for position, (name, cell) in enumerate(zip(layout.names, cells.typed, strict=False)):
        if NOTE_MARK not in cell:
            continue
        text, field = cells.values[position], fields.get(position)
        own = digest("mark", record.key, normal(name), cell)
        alone = (field,) if field and field not in project.definition.key else ()

        for place in notes_of(cell, "place"):
            yield Sign("place", "", place, digest("place", place))
        for caption in notes_of(cell, "caption"):
            yield Sign("caption", "", shorten(caption), digest("caption", caption))
        for comment in notes_of(cell, "comment"):
            if words := signs.refusal_in(comment, "remark"):
                yield Sign("comment", name, words, own, text=shorten(comment, 200))
        looks = notes_of(cell, "look")
        if "hidden" in looks:
            yield Sign("hidden", "", "", digest("hidden row", record.key))
        if field and not field.private:
            if "struck" in looks:
                yield Sign("struck", "", "", own, text=shorten(text))
            if "column" in looks and not field.is_vouched_for:
                yield Sign("column", name, "", digest("hidden column", normal(name)), alone, shorten(text))
            for comment in notes_of(cell, "header"):
                words, named = signs.refusal_in(comment, "remark"), digest("comment", normal(name), comment)
                yield Sign("comment", name, words, named, alone, shorten(comment, 200))
            if "concealed" in looks:
                yield Sign("concealed", name, "", own, alone, shorten(text))
            for folder in (folder for match in matches_in(cell) for folder in match.folders):
                yield Sign("folder", name, folder, digest("folder", folder), alone, shorten(text))


@lru_cache(maxsize=256)
def _layout(project: Project, layout: str) -> _Layout:
    binding = project.headers.bind(layout)
    fields = {at: field for field in project.fields if not field.source for at in binding.positions.get(field, ())}
    names = [_name(column, fields.get(position)) for position, column in enumerate(binding.columns)]
    if not any(column.steps for column in binding.columns):  # a remark is often typed beside a table, with no header
        names = [name if binding.columns[at].path else f"#{at + 1}" for at, name in enumerate(names)]
    cautioned = [
        (binding.columns.index(column), field)
        for field, columns in binding.doubtful.items()
        for column in columns
        if len({other.name for other in columns}) == 1
    ]

    resembling = {position for position, _ in cautioned}
    columns = (
        _watched(project, position, binding.columns[position], name, fields.get(position))
        for position, name in enumerate(names)
        if name and binding.columns[position].path and position not in resembling
    )
    watched = list(filter(None, columns))
    as_values = {column.position for column in watched if _is_about_access(column)}
    kinds = [None if at in as_values else _cell_kind(project, name, fields.get(at)) for at, name in enumerate(names)]
    remarks = [position for position, kind in enumerate(kinds) if kind in signs.REMARKS]
    return _Layout(watched, names, kinds, remarks, cautioned)


def _cell_kind(project: Project, name: str, field: Field | None) -> signs.CellKind | None:
    """Return how refusals are looked for in a column, or None if they are not."""
    if not name or name.endswith("/@audience") or has_word(spaced(name), signs.header_words("quoting")):
        return None
    if project.definition.standard and re.search("(?i)restrict|access|rights|^(506|540|310|371)", name):
        return "notice"
    if field and field in project.sources_of("title"):
        return "title"

    is_remark = signs.is_remark(name) or name.startswith("#")
    if field is None or field.private:
        return "hidden remark" if is_remark else "hidden"
    return "rights" if field in project.sources_of("rights") else "remark" if is_remark else "other"


def name_of(field: Field) -> str:
    """Return what questions and answers call a field's column."""
    return field.name if len(field.column) > _LONGEST_HEADER and "[" in field.column else field.column


def _name(column: Column, field: Field | None) -> str:
    """Return a column's name in questions, which is empty for a column that is duizhao's own."""
    if field:
        return name_of(field)
    return "" if is_ours(column) or not (column.path and column.path[-1]) else column.name.removeprefix(JOINED)


def role_in(project: Project, name: str) -> Role | None:
    """Return how a column bears on access: as its header says, unless a curator has said otherwise."""
    role = None if project.definition.standard else signs.role_of_path(_levels(signs.without_choices(name)))
    said = project.approvals.governs.get(normal(name))
    if said is False:
        return None
    if shows_access(name) in project.approvals.precedents:
        return role._replace(certain=True) if role and role.kind != "watched" else Role("access")
    if said and role and role.kind in ("flag", "hint", "access", "until"):
        return role._replace(certain=True)
    return Role("status") if said or (role is None and normal(name) in project.approvals.answered) else role


def _levels(name: str) -> list[str]:
    """Return a header after the headings above it. A slash within brackets, as in (是/否), parts no levels."""
    depth, levels = 0, [""]
    for character in name:
        depth += (character in "(（[") - (character in ")）]")
        if character == "/" and depth <= 0:
            levels.append("")
        else:
            levels[-1] += character
    return levels


def _watched(project: Project, position: int, column: Column, name: str, field: Field | None) -> Watched | None:
    role, definition = role_in(project, name), project.definition
    if (is_declared := project.approvals.governs.get(normal(name))) is False:
        return None
    if field is None:
        if is_joined(column):  # it speaks for the row of the second table
            table = column.path[0].removeprefix(JOINED)
            guarded = tuple(other for other in project.fields if other.table == table and not other.private)
            return Watched(position, name, role, None, guarded) if role else None
        precedents = project.approvals.precedents
        is_new = LOADED in precedents and seen(name) not in precedents
        is_expected = definition.standard or not definition.warns_of_unknown or signs.is_harmless(name)
        return Watched(position, name, role, None, is_new=is_new) if role or (is_new and not is_expected) else None

    withholding = [test for test in definition.withhold if test.field == field.name]
    guards = {test for other in project.fields for test in other.guards if test.field == field.name}
    tests: list[Condition] = [*withholding, *guards]
    if not is_declared and any(test.test == "unless" for test in tests):
        return None  # whatever passes such a test is approved by it
    is_vague = role is None or role.kind == "watched" or not role.certain
    by_test_alone = is_vague and any(test.test == "is" for test in tests) and not definition.standard
    if by_test_alone:
        role = Role("status")

    guarded = tuple(other for other in project.fields if not withholding and guards.intersection(other.guards))
    return Watched(position, name, role, field, guarded, bool(tests), by_test_alone) if role else None
