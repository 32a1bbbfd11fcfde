"""Keeping a reader's notes on a cell apart from a file's own text, which may hold the character that starts one."""

from duizhao.model import Row
from duizhao.values import notes
from duizhao.values.text import FORBIDDEN_MARK, NOTE_MARK


class _Noted(str):
    """A cell whose notes are a reader's."""


def _trusted(cell: str) -> str:
    return cell if isinstance(cell, _Noted) else cell.replace(NOTE_MARK, FORBIDDEN_MARK)


def noted(cell: str, note: notes.Note, value: str = "") -> str:
    """The cell with one more note. It must reach its row as it is: any copy counts as the file's text."""
    return _Noted(notes.noted(_trusted(cell), note, value))


def without_forged_notes(row: Row) -> Row:
    """In a file's text, the mark of a note becomes a forbidden character, which cleaning removes with a warning."""
    return row._replace(values=list(map(_trusted, row.values))) if NOTE_MARK in "".join(row.values) else row
