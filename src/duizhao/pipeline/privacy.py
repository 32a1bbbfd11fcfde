"""What may be public. This is the only place where withholding and private fields are decided.

New rows, stored rows and last good versions all pass through `screen`, and lifting sees only the cells that
`conceal` leaves. A test that cannot be decided hides what it guards; undecided.py says when that is.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import lru_cache

from duizhao.messages import Message
from duizhao.model import Finding, Record, Severity, pack_cells, to_json
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.undecided import Doubt, doubt_of, is_ditto, is_unanswered
from duizhao.project import Project
from duizhao.project.conditions import Condition
from duizhao.project.definition import Field
from duizhao.values.notes import note_of, noted, notes_of
from duizhao.values.personal import kind_of_value
from duizhao.values.text import shorten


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


def screen(project: Project, record: Record, cells: Cells) -> Screening:
    """Put each of the project's tests to a row."""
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
    return screening


def conceal(project: Project, cells: Cells, screening: Screening) -> None:
    """Empty the cells that must not be public, so that no rule, shape or finding can see them."""
    for position in hidden_positions(project, cells, screening):
        cells.values[position] = ""


def hidden_positions(project: Project, cells: Cells, screening: Screening) -> list[int]:
    """Where the cells of private fields stand, and those that a test hides in this row."""
    positions = cells.binding.positions
    return [position for hidden in (*_private(project), *screening.hidden) for position in positions.get(hidden, ())]


def hiding(record: Record, names: set[str]) -> Record:
    """A last good version that also hides these fields, because a newer, rejected row of its key does.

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
    """The fields that some test reads."""
    conditions = [*project.definition.withhold, *(condition for _, condition in _guarded(project))]
    return list(dict.fromkeys(project.definition.fields[condition.field] for condition in conditions))


def needed_fields(project: Project, present: set[Field]) -> list[Field]:
    """The tested fields without which a file that has the `present` fields must not be loaded.

    A `private_if` asks for its column only if there is something to guard, and an empty cell would let it through.
    """
    conditions = list(project.definition.withhold)
    for guarded, condition in _guarded(project):
        if guarded in present and condition.test != "unless":
            conditions.append(condition)
    return list(dict.fromkeys(project.definition.fields[condition.field] for condition in conditions))


def _put(project: Project, cells: Cells, condition: Condition, guarded: Field | None = None) -> Doubt | bool:
    """Whether a test says to hide, or why that is not known."""
    tested = project.definition.fields[condition.field]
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
    for condition in project.definition.withhold:
        answer = _put(project, cells, condition)
        if answer in (False, "short-row"):  # a short row has a fault, and is rejected for it
            continue

        tested = project.definition.fields[condition.field]
        value = "\n".join(cells.of(tested))
        subject = record.key or Message("privacy.the-record")
        if answer is True:
            cause = condition.reason
            message = Message("privacy.withheld", record=subject, value=shorten(value), reason=cause)
        else:
            cause = Message("privacy.undecided")
            message = Message("privacy.withheld-in-doubt", record=subject, doubt=Message(f"privacy.{answer}"))

        screening.withheld, screening.in_doubt = True, answer is not True
        severity: Severity = "warning" if screening.in_doubt or condition.warn else "info"
        columns = (cells.column(tested),)
        screening.findings.append(Finding(severity, cause, message, record.place, record.key, "", columns, value))
        return


def _test_field(
    project: Project, record: Record, cells: Cells, guarded: Field, condition: Condition, screening: Screening
) -> None:
    answer = _put(project, cells, condition, guarded)
    if not (answer or record.fault):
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
    """A short row may have lost a cell in the middle, so that its values have shifted.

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
    return [(field, field.private_if) for field in project.fields if field.private_if and not field.private]
