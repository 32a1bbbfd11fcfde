"""Reading dropped files once, however often an edit makes the preview take their rows in again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from duizhao.model import Row
from duizhao.readers import Source, read

_JSON = (".json", ".jsonl", ".ndjson")


class Rereader:
    """Stands in for `read` on files that do not change."""

    def __init__(self) -> None:
        #: A file and sheet → its rows, and the source as reading them left it.
        self._read: dict[tuple[str, str], tuple[list[Row], Source]] = {}

    def __call__(self, source: Source) -> Iterator[Row]:
        place = (source.name, source.sheet)
        if place not in self._read or not _reads_alike(self._read[place][1], source):
            fresh = replace(source, warnings=list(source.warnings))
            self._read[place] = list(read(fresh)), fresh

        rows, earlier = self._read[place]
        source.header, source.harvested, source.deletions = earlier.header, earlier.harvested, earlier.deletions
        return iter(rows)


def _reads_alike(earlier: Source, source: Source) -> bool:
    """Privacy settings decide what an XML element's text takes in, and what a nested record inherits."""
    is_flat = earlier.header or (earlier.suffix in _JSON and not earlier.detected.get("nested"))
    return earlier.options == source.options and bool(is_flat or earlier.roles == source.roles)
