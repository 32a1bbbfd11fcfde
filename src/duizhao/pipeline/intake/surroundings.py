"""Noting on each row whatever stands around it and may restrict access, so that the row alone decides its status."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePath

from duizhao.model import Row
from duizhao.pipeline.privacy import signs
from duizhao.readers import Source
from duizhao.values.notes import Note, noted
from duizhao.values.text import clean


def noted_on(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """Yield the rows with notes of the closed names, captions and header comments that they stand under.

    Of the folders above the path that was given, only the nearest counts, since the others are the computer's own.
    """
    given = PurePath(source.given)
    names = [given.name, *source.name.removeprefix(source.given).split("/")]
    places = [given.parent.name] if signs.is_closed_name(given.parent.name.partition(".")[0], wholly=True) else []
    places += [name for name in names if signs.is_closed_name(name.partition(".")[0])]
    places = [] if source.harvested else places

    for sheet, of_sheet in groupby(rows, lambda row: row.place.sheet):
        found, is_table = source.found, bool(source.header)
        captions = [text for text in found.captions.get(sheet, ()) if signs.is_closed_caption(text)]
        comments = {at: text for at, text in found.header_comments.get(sheet, {}).items() if _refuses(text)}
        notes: list[tuple[Note, str]] = [("place", name) for name in places]
        notes += [("place", sheet)] if sheet and signs.is_closed_name(sheet) else []
        notes += [("caption", text) for text in captions]

        for row in of_sheet:
            if is_table and len(set(row.values)) <= 2 and (divider := _divider(row)):
                notes.append(("caption", divider))
            yield _noted(row, notes, comments) if (notes or comments) and row.values else row


def _refuses(comment: str) -> bool:
    return bool(signs.refusal_in(comment, "remark"))


def _divider(row: Row) -> str:
    """Return the text of a row that says only that those below it are closed, as 以下不公開 does."""
    texts = set(map(clean, row.values)) - {""}
    return next((text for text in texts if len(texts) == 1 and signs.closes_what_follows(text)), "")


def _noted(row: Row, notes: list[tuple[Note, str]], comments: dict[int, str]) -> Row:
    values = [
        noted(cell, "header", comments[position]) if position in comments and clean(cell) else cell
        for position, cell in enumerate(row.values)
    ]
    for note, text in notes:
        values[0] = noted(values[0], note, text)
    return row._replace(values=values)
