"""What may be public. This is the only place where withholding and private fields are decided.

New rows, stored rows and last good versions all pass through `screen`, and lifting sees only the cells that
`conceal` leaves. A test that cannot be decided hides what it guards; `doubt_of` says when that is. What no
test covers, but may restrict access, waits for a curator's answer: see questions.py.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from duizhao.messages import Message
from duizhao.model import Column, Finding, Record, Severity, pack_cells, to_json
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.privacy import questions, signs
from duizhao.pipeline.privacy.questions import Sign
from duizhao.project import Project
from duizhao.project.conditions import Condition
from duizhao.project.fields import Field
from duizhao.values import text
from duizhao.values.notes import error_in, note_of, noted, notes_of
from duizhao.values.personal import kind_of_value

#: Each is the code of a message in catalogue/privacy.toml.
Doubt = Literal["no-column", "short-row", "error-cell", "no-joined-row", "has-parts", "ditto", "unanswered"]


def doubt_of(project: Project, cells: Cells, tested: Field) -> Doubt | None:
    """Say why this row's value of a tested field is not known, if it is not."""
    positions = cells.binding.positions.get(tested, ())
    if not positions and not is_left_out(cells, tested):
        return "no-column"

    for position in positions:
        if cells.noted and note_of(cells.typed[position], "missing") is not None:
            return "short-row"
        error = error_in(cells.typed[position] if cells.noted else cells.values[position])
        if error is not None:
            return "no-joined-row" if tested.table and not error else "error-cell"
    return "has-parts" if cells.binding.unknown and _has_unread_parts(project, cells, tested) else None


def is_left_out(cells: Cells, tested: Field) -> bool:
    """Say whether a field with no column is simply empty. XML and JSON leave empty fields out; a table does not."""
    return tested not in cells.binding.doubtful and any(column.steps for column in cells.binding.columns)


def is_ditto(cells: Cells, tested: Field) -> bool:
    """Say whether a tested cell only points to another row, which the field has no `ditto` setting to follow."""
    return any(map(text.is_ditto, cells.of(tested)))


def _has_unread_parts(project: Project, cells: Cells, tested: Field) -> bool:
    """Say whether a field's value may stand one level down, as in `"status": {"value": "secret"}`."""
    has_text = bool(cells.filled(tested))
    for column in cells.binding.unknown:
        if has_text and column.path[-1].startswith("@"):
            continue  # an attribute beside the element's own text
        for depth in range(1, len(column.steps)):
            if tested in project.headers.candidates(Column(column.path[:depth], column.steps[:depth])):
                return True
    return False


def is_unanswered(cells: Cells, guarded: Field, tested: Field) -> bool:
    """Say whether two fields repeat together, and some value of the guarded one has no answer of its own.

    One donor's yes must not speak for the next.
    """
    columns, values = cells.binding.columns, cells.values
    askers, answers = (cells.binding.positions.get(field, []) for field in (guarded, tested))
    if len(askers) < 2 or not answers:
        return False

    if not columns[answers[0]].steps:  # in a table, the nth columns of each name belong together
        pairs = zip(askers, answers, strict=True) if len(askers) == len(answers) else []
        return any(values[asker] and not values[answer] for asker, answer in pairs)

    holder = columns[answers[0]].path[:-1]
    answered = {columns[answer].steps[: len(holder)] for answer in answers if values[answer]}
    inside = (columns[asker] for asker in askers if values[asker] and columns[asker].path[: len(holder)] == holder)
    return any(column.steps[: len(holder)] not in answered for column in inside)


@dataclass
class Screening:
    """The verdict of a project's privacy settings on one row."""

    withheld: bool = False
    #: Whether it is withheld only because a test could not be decided.
    in_doubt: bool = False
    #: The fields that `private_if` hides in this row.
    hidden: list[Field] = field(default_factory=list)
    #: Set if the row is too short to tell its private cells from the others. It rejects the record.
    fault: Finding | None = None
    findings: list[Finding] = field(default_factory=list)
    #: The fields on which a test has held.
    heeded: list[Field] = field(default_factory=list)
    #: What passes only because no load has yet shown what its column usually holds.
    tentative: list[Sign] = field(default_factory=list)


def screen(project: Project, record: Record, cells: Cells) -> Screening:
    """Put each of the project's tests to a row, and then look for what nobody has approved."""
    screening = Screening()
    if cells.noted:
        screening.fault = _too_short(project, record, cells)
        names = _noted_as_hidden(record)
        screening.hidden = [field for field in project.fields if field.name in names]

    # The cells of a broken row with no key may be anything, and there is no record to withhold.
    if record.key or not record.fault:
        _test_withholding(project, record, cells, screening)
    for guarded, condition in _guarded(project):
        _test_field(project, record, cells, guarded, condition, screening)

    if record.bar and not (screening.withheld and record.bar.question):
        screening.withheld, screening.in_doubt = True, False
        screening.findings.append(replace(record.bar, place=record.place, key=record.key))
    may_be_public = record.key and not screening.withheld
    if may_be_public and (found := list(questions.signs_in(project, record, cells, screening.heeded))):
        _heed_signs(project, record, found, screening)
    return screening


def _heed_signs(project: Project, record: Record, found: list[Sign], screening: Screening) -> None:
    """Hide what has been refused, and what has not been answered. Only the latter raises a question."""
    verdicts = {sign: project.approvals.verdict(sign.digest) for sign in found}
    refusal = next((sign for sign, verdict in verdicts.items() if verdict is False and not sign.fields), None)
    for sign, verdict in {refusal: False}.items() if refusal else verdicts.items():
        if verdict is None and sign.tentative:
            screening.tentative.append(sign)
        elif not verdict:
            screening.withheld |= not sign.fields
            screening.hidden += [
                hidden for guarded in sign.fields for hidden in (guarded, *_joined_by(project, guarded))
            ]
            if verdict is None:
                screening.findings.append(sign.as_finding(record))

    if refusal:
        cause = Message("review.refused-cause")
        message = Message("review.refused", record=record.key, sign=refusal.cause())
        columns = (refusal.column,) if refusal.column else ()
        screening.findings.append(Finding("info", cause, message, record.place, record.key, "", columns, refusal.text))


def _unsettled(project: Project, cells: Cells, condition: Condition, guarded: Field | None = None) -> list[Sign]:
    """Return the values that fail a test which asks. It is empty if any of them is known to be closed."""
    tested = project.definition.fields[condition.field]
    failing = [value for value in cells.tested(tested) or [""] if tested.hides(condition, [value])]
    role = questions.role_in(project, tested.column) if condition.ask else None
    if not condition.ask or not (all(failing) or (role and role.kind == "hint")):
        return []
    if role and any(signs.meaning(role, value) == "closed" for value in failing):
        return []
    return [questions.value_sign(tested.column, value, (guarded,) if guarded else ()) for value in failing]


def conceal(project: Project, cells: Cells, screening: Screening) -> None:
    """Empty the cells that must not be public, so that no rule, shape or finding can see them."""
    for position in hidden_positions(project, cells, screening):
        cells.values[position] = ""


def hidden_positions(project: Project, cells: Cells, screening: Screening) -> list[int]:
    """Return where the cells of private fields stand, and those that a test hides in this row."""
    positions = cells.binding.positions
    return [position for hidden in (*_private(project), *screening.hidden) for position in positions.get(hidden, ())]


def hidden_names(project: Project, record: Record) -> set[str]:
    """Return the names of the fields that are hidden in this row, but not in every row."""
    return {field.name for field in screen(project, record, Cells(project, record)).hidden}


def hiding(record: Record, names: set[str]) -> Record:
    """Return a last good version that also hides these fields, because a newer, rejected row of its key does.

    They stay hidden until a good row replaces it.
    """
    names = names - _noted_as_hidden(record)
    if not names:
        return record
    first, *rest = record.values
    return record._replace(cells=pack_cells([noted(first, "hidden", to_json(sorted(names))), *rest]))


def _noted_as_hidden(record: Record) -> set[str]:
    names: set[str] = set()
    for note in notes_of(record.values[0], "hidden"):
        names.update(json.loads(note))
    return names


def tested_fields(project: Project) -> list[Field]:
    """Return the fields that some test reads."""
    conditions = [*project.definition.withhold, *(condition for _, condition in _guarded(project))]
    return list(dict.fromkeys(project.definition.fields[condition.field] for condition in conditions))


def needed_fields(project: Project, present: set[Field]) -> list[Field]:
    """Return the tested fields without which a file that has the `present` fields must not be loaded.

    A `private_if` asks for its column only if there is something to guard, and an empty cell would let it through.
    """
    conditions = [condition for condition in project.definition.withhold if not _is_optional(project, condition)]
    for guarded, condition in _guarded(project):
        if guarded in present and condition.test != "unless":
            conditions.append(condition)
    return list(dict.fromkeys(project.definition.fields[condition.field] for condition in conditions))


def _is_optional(project: Project, condition: Condition) -> bool:
    """Say whether a test reads a field of a standard format that only some systems write."""
    return bool(project.definition.standard) and condition.ask and condition.empty


def _put(project: Project, cells: Cells, condition: Condition, guarded: Field | None = None) -> Doubt | bool:
    """Say whether a test says to hide, or why that is not known."""
    tested = project.definition.fields[condition.field]
    if tested not in cells.binding.positions and _is_optional(project, condition):
        return False
    if doubt := doubt_of(project, cells, tested):
        return doubt
    if tested.hides(condition, cells.tested(tested)):
        return True

    if is_ditto(cells, tested):
        return "ditto"
    if guarded and is_unanswered(cells, guarded, tested) and condition.holds([""]):
        return "unanswered"
    return False


def _test_withholding(project: Project, record: Record, cells: Cells, screening: Screening) -> None:
    unsettled: list[Sign] = []
    for condition in project.definition.withhold:
        answer = _put(project, cells, condition)
        if answer in (False, "short-row"):  # a short row has a fault, and is rejected for it
            continue
        if answer is True and record.key and (values := _unsettled(project, cells, condition)):
            unsettled += values
            continue

        tested = project.definition.fields[condition.field]
        value = "\n".join(cells.of(tested))
        subject = record.key or Message("privacy.the-record")
        if answer is True:
            cause = condition.reason
            message = Message("privacy.withheld", record=subject, value=text.shorten(value), reason=cause)
        else:
            cause = Message("privacy.undecided")
            message = Message("privacy.withheld-in-doubt", record=subject, doubt=Message(f"privacy.{answer}"))

        screening.withheld, screening.in_doubt = True, answer is not True
        severity: Severity = "warning" if screening.in_doubt or condition.warn else "info"
        columns = (cells.column(tested),)
        screening.findings.append(Finding(severity, cause, message, record.place, record.key, "", columns, value))
        return
    if unsettled:
        _heed_signs(project, record, unsettled, screening)


def _test_field(
    project: Project, record: Record, cells: Cells, guarded: Field, condition: Condition, screening: Screening
) -> None:
    answer = _put(project, cells, condition, guarded)
    if not (answer or record.fault):
        return
    screening.heeded.append(project.definition.fields[condition.field])
    matters = answer is True and not (record.fault or screening.withheld) and cells.filled(guarded)
    if matters and (values := _unsettled(project, cells, condition, guarded)):
        _heed_signs(project, record, values, screening)
        return
    screening.hidden += [guarded, *_joined_by(project, guarded)]

    if isinstance(answer, str) and cells.filled(guarded) and not (screening.withheld or screening.fault):
        doubt = Message(f"privacy.{answer}")
        message = Message("privacy.hidden-in-doubt", record=record.key, field=cells.column(guarded), doubt=doubt)
        cause, columns = Message("privacy.undecided"), (cells.column(project.definition.fields[condition.field]),)
        screening.findings.append(Finding("warning", cause, message, record.place, record.key, columns=columns))


def _joined_by(project: Project, referring: Field) -> list[Field]:
    """To hide which row of a second table a record refers to is to hide that row."""
    tables = [table.name for table in project.definition.tables.values() if table.on == referring.name]
    return [field for field in project.fields if field.table in tables] if tables else []


def _too_short(project: Project, record: Record, cells: Cells) -> Finding | None:
    """Return the fault of a short row that may have lost a cell in the middle, so that its values have shifted.

    Many programs leave out a row's last empty cells, so it is refused only if it lacks a tested cell, or if it
    lacks a private one and ends in what looks like that cell's text.
    """
    missing = {position for position, cell in enumerate(cells.typed) if note_of(cell, "missing") is not None}
    if not missing:
        return None

    needed = tested_fields(project)
    if kind_of_value(cells.values[min(missing) - 1]):
        needed += [*_private(project), *(guarded for guarded, _ in _guarded(project))]
    for lacking in needed:
        if missing.intersection(cells.binding.positions.get(lacking, ())):
            cause, message = Message("privacy.too-short-cause"), Message("privacy.too-short")
            return Finding("violation", cause, message, record.place, record.key, columns=(cells.column(lacking),))
    return None


@lru_cache(maxsize=64)
def _private(project: Project) -> list[Field]:
    return [field for field in project.fields if field.private]


@lru_cache(maxsize=64)
def _guarded(project: Project) -> list[tuple[Field, Condition]]:
    return [(field, guard) for field in project.fields if not field.private for guard in field.guards]
