"""Taking some of a cell's text, such as the place in `錄影地點：臺中 錄影日期：2008/6/4`."""

from __future__ import annotations

import re
from dataclasses import dataclass

from duizhao.values.dates import dates_in, mentions_date, without_dates
from duizhao.values.labelled import Entry, cut_entries
from duizhao.values.text import loose


@dataclass(frozen=True)
class Excerpt:
    """Which pieces of a cell a field takes. None asks nothing. docs/projects.md describes each test."""

    #: Whether a piece must have a label, or the `loose` endings of the labels that are wanted.
    labelled: bool | tuple[str, ...] | None = None
    not_labelled: tuple[str, ...] = ()
    match: re.Pattern[str] | None = None
    dates: bool | None = None
    #: Whether a piece that holds a date is taken whatever its label, for what stands beside the date.
    beside_dates: bool = False

    def of(self, cell: str) -> list[str]:
        pieces = [cell]
        if self.labelled is not None or self.not_labelled or (self.dates is not None and not self.match):
            pieces = [entry.text for entry in cut_entries(cell) if self._wants(entry)]
        if self.match:
            pieces = [found for piece in pieces for found in _matches(self.match, piece)]

        if self.dates is None:
            return pieces
        take = dates_in if self.dates else without_dates
        return [found for piece in pieces for found in take(piece)]

    def _wants(self, entry: Entry) -> bool:
        if self.beside_dates and mentions_date(entry.text):
            return True

        label = loose(entry.label)
        if label.endswith(self.not_labelled):
            return False
        if isinstance(self.labelled, tuple):
            return label.endswith(self.labelled)
        return self.labelled is None or self.labelled == bool(label)


def _matches(pattern: re.Pattern[str], text: str) -> list[str]:
    return [(found[1 if pattern.groups else 0] or "").strip() for found in pattern.finditer(text)]
