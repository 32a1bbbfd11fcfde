"""What may be public. This is the only place where withholding and private fields are decided.

New rows, stored rows and last good versions all pass through `screen`, and lifting sees only the cells that
`conceal` leaves. A test that cannot be decided hides what it guards.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from duizhao.messages import Message
from duizhao.model import Finding, Record, Severity, pack_cells, to_json
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.project.conditions import Condition
from duizhao.project.definition import Field
from duizhao.values.notes import error_in, note_of, noted, notes_of
from duizhao.values.text import shorten

#: Why a test cannot be decided.
Doubt = Literal["no-column", "short-row", "error-cell"]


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


def _test_withholding(project: Project, record: Record, cells: Cells, screening: Screening) -> None:
    for condition in project.definition.withhold:
        tested = project.definition.fields[condition.field]
        doubt = _doubt(cells, tested)
        if doubt == "short-row" or not (doubt or tested.hides(condition, cells.tested(tested))):
            continue  # a short row has a fault, and is rejected for it

        value = "\n".join(cells.of(tested))
        subject = record.key or Message("privacy.the-record")
        severity: Severity = "warning" if doubt or condition.warn else "info"
        if doubt:
            cause = Message("privacy.undecided")
            message = Message("privacy.withheld-in-doubt", record=subject, doubt=Message(f"privacy.{doubt}"))
        else:
            cause = condition.reason
            message = Message("privacy.withheld", record=subject, value=shorten(value), reason=cause)

        columns = (cells.column(tested),)
        screening.withheld, screening.in_doubt = True, bool(doubt)
        screening.findings.append(Finding(severity, cause, message, record.place, record.key, "", columns, value))
        return


def _test_field(
    project: Project, record: Record, cells: Cells, guarded: Field, condition: Condition, screening: Screening
) -> None:
    tested = project.definition.fields[condition.field]
    doubt = _doubt(cells, tested)
    if not (doubt or record.fault or tested.hides(condition, cells.tested(tested))):
        return

    screening.hidden.append(guarded)
    if doubt and cells.filled(guarded) and not (screening.withheld or screening.fault):
        message = Message(
            "privacy.hidden-in-doubt", record=record.key, field=cells.column(guarded), doubt=Message(f"privacy.{doubt}")
        )
        cause, columns = Message("privacy.undecided"), (cells.column(tested),)
        screening.findings.append(Finding("warning", cause, message, record.place, record.key, columns=columns))


def _doubt(cells: Cells, tested: Field) -> Doubt | None:
    """Why this row's value of a tested field is not known, if it is not."""
    positions = cells.binding.positions.get(tested)
    if not positions:
        return None if is_left_out(cells, tested) else "no-column"

    for position in positions:
        if cells.noted and note_of(cells.typed[position], "missing") is not None:
            return "short-row"
        if error_in(cells.typed[position] if cells.noted else cells.values[position]) is not None:
            return "error-cell"
    return None


def is_left_out(cells: Cells, tested: Field) -> bool:
    """Whether a field with no column is simply empty. XML and JSON leave empty fields out; a table does not."""
    return tested not in cells.binding.doubtful and any(column.steps for column in cells.binding.columns)


def _too_short(project: Project, record: Record, cells: Cells) -> Finding | None:
    """A row that ends before a tested or private cell may have lost one earlier, and then its values have shifted."""
    typed = cells.typed
    for needed in (*tested_fields(project), *_private(project), *(guarded for guarded, _ in _guarded(project))):
        positions = cells.binding.positions.get(needed, ())
        if any(note_of(typed[position], "missing") is not None for position in positions):
            cause, message = Message("privacy.too-short-cause"), Message("privacy.too-short")
            return Finding("violation", cause, message, record.place, record.key, columns=(cells.column(needed),))
    return None


@lru_cache(maxsize=64)
def _private(project: Project) -> list[Field]:
    return [field for field in project.fields if field.private]


@lru_cache(maxsize=64)
def _guarded(project: Project) -> list[tuple[Field, Condition]]:
    return [(field, field.private_if) for field in project.fields if field.private_if and not field.private]
