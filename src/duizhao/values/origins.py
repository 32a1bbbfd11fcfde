"""Where a harvested record came from. It rides in the record's row, as a note on its OAI identifier."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from duizhao.values.notes import note_of


class Origin(NamedTuple):
    """The parts of an OAI-PMH `originDescription`."""

    base_url: str
    identifier: str
    datestamp: str
    namespace: str
    harvest_date: str
    #: Where that repository had it from, if it says.
    earlier: Origin | None = None
    #: Whether the harvester changed it. We do: a record is mapped before it is served.
    altered: bool = True

    def as_note(self) -> str:
        return json.dumps(self, separators=(",", ":"))


def origin_of(values: Iterable[str]) -> Origin | None:
    """The origin in a row's uncleaned values."""
    for value in values:
        if note := note_of(value, "origin"):
            return _from_list(json.loads(note))
    return None


def _from_list(parts: list[Any]) -> Origin:
    origin = Origin(*parts)
    return origin._replace(earlier=_from_list(list(origin.earlier))) if origin.earlier else origin
