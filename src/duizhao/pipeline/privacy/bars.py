"""Withholding a record for a reason that lies outside its row: a hold, a respelt key, or a parent that is hidden."""

from __future__ import annotations

from collections.abc import Callable

from duizhao.messages import Message
from duizhao.model import Finding, Record
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells, as_key
from duizhao.project import Project


class Memory:
    """What a site knows of a project's keys from earlier loads. This one knows nothing, as `convert` does."""

    def bar(self, record: Record) -> Finding | None:
        """Return why a record must stay hidden whatever its row says, if it must."""
        return None

    def rows(self, key: str) -> list[Record]:
        """Return the stored rows of a key."""
        return []

    def was_deleted(self, key: str) -> bool:
        """Say whether a key that has no rows once had some."""
        return False


class Bars:
    """Gives records their bars. `arriving` finds a key's rows among those that are being read."""

    def __init__(self, project: Project, memory: Memory, arriving: Callable[[str], list[Record]]) -> None:
        self._project, self._memory, self._arriving = project, memory, arriving
        #: The key of a parent → whether it, or anything above it, is hidden.
        self._is_hidden: dict[str, bool] = {}

    def put_on(self, record: Record) -> Record:
        bar = self._memory.bar(record)
        if bar is None and self._project.definition.parent:
            parent = next(filter(self._hides, self._parents(record)), None)
            if parent is not None:
                cause = Message("privacy.hidden-parent-cause")
                bar = Finding("info", cause, Message("privacy.hidden-parent", record=record.key, parent=parent))
        return record._replace(bar=bar) if bar != record.bar else record

    def _parents(self, record: Record) -> list[str]:
        definition = self._project.definition
        field = definition.parent
        assert field
        texts = (text for cell in Cells(self._project, record).of(field) for text in field.texts(cell))
        keys = (as_key(definition, part) for text in texts for part in field.parts(text))
        return [key for key in keys if key and key != record.key]

    def _hides(self, start: str) -> bool:
        """Walk upwards without recursion, since a file may chain any number of records, or run in a circle."""
        waiting, walked, found = [start], {start}, False
        while waiting and not found:
            key = waiting.pop()
            if key in self._is_hidden:
                found = self._is_hidden[key]
                continue
            rows = self._arriving(key) or self._memory.rows(key)
            found = any(map(self._is_withheld, rows)) if rows else self._memory.was_deleted(key)
            above = {parent for row in rows for parent in self._parents(row)} - walked
            walked |= above
            waiting += above

        self._is_hidden |= {start: True} if found else dict.fromkeys(walked, False)
        return found

    def _is_withheld(self, record: Record) -> bool:
        record = record._replace(bar=self._memory.bar(record))
        return privacy.screen(self._project, record, Cells(self._project, record)).withheld
