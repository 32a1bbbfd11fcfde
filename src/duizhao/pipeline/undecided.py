"""The ways in which a row can leave a privacy test without an answer. privacy.py hides what such a test guards."""

from __future__ import annotations

from typing import Literal

from duizhao.model import Column
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.values.notes import error_in, note_of
from duizhao.values.text import loose

#: Each is the code of a message in catalogue/privacy.toml.
Doubt = Literal["no-column", "short-row", "error-cell", "no-joined-row", "has-parts", "ditto", "unanswered"]
_DITTOS = frozenset(map(loose, ["同上", "仝上", "同前", "同右", "同左", "〃", "″", '"', "ditto", "same as above"]))


def doubt_of(project: Project, cells: Cells, tested: Field) -> Doubt | None:
    """Why this row's value of a tested field is not known, if it is not."""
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
    """Whether a field with no column is simply empty. XML and JSON leave empty fields out; a table does not."""
    return tested not in cells.binding.doubtful and any(column.steps for column in cells.binding.columns)


def is_ditto(cells: Cells, tested: Field) -> bool:
    """Whether a tested cell only points to another row, which the field has no `ditto` setting to follow."""
    return any(len(text) < 14 and loose(text) in _DITTOS for text in cells.of(tested))


def _has_unread_parts(project: Project, cells: Cells, tested: Field) -> bool:
    """Whether its value may stand one level down, as in `"status": {"value": "secret"}`."""
    has_text = bool(cells.filled(tested))
    for column in cells.binding.unknown:
        if has_text and column.path[-1].startswith("@"):
            continue  # an attribute beside the element's own text
        for depth in range(1, len(column.steps)):
            if tested in project.headers.candidates(Column(column.path[:depth], column.steps[:depth])):
                return True
    return False


def is_unanswered(cells: Cells, guarded: Field, tested: Field) -> bool:
    """Whether two fields repeat together, and some value of the guarded one has no answer of its own.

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
