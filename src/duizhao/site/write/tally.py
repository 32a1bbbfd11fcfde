"""Keeping count of what an update publishes and withdraws, for its result and for the more-than-half guard."""

from __future__ import annotations

from duizhao.ledger import item_changes, items
from duizhao.ledger.items import Item
from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.model.progress import Progress
from duizhao.project import Project
from duizhao.site.write.changes import Change, LoadResult, compare_dc, compare_graphs
from duizhao.site.write.entries import Publication
from duizhao.site.write.publisher import Effect
from duizhao.site.write.writer import Writer


class Tally:
    def __init__(self, writer: Writer, project: Project, progress: Progress, preview: bool) -> None:
        self._db, self._publisher = writer.db, writer.publisher
        self._spellings, self._repeated = writer.spellings, writer.settings.repeat_elements
        self._project, self._progress, self._preview = project, progress, preview
        self.result = LoadResult()
        self._published_before = items.count_live(self._db, project.name)
        #: Withdrawals that no row asked for: those of --replace, and those that an edit caused.
        self._guarded = 0

    def publish(self, key: str, publication: Publication) -> Effect:
        before = self._current(key)
        publication = self._spellings.applied(self._project, self._repeated, key, publication)
        effect = self._publisher.publish(self._project.name, key, publication)
        if effect != "unchanged":
            self._note_change(key, effect, before)
        return effect

    def withdraw(self, key: str, kind: str, guarded: bool) -> bool:
        """Returns whether the record was public."""
        before = self._current(key)
        was_public = self._publisher.withdraw(self._project.name, key)
        if was_public:
            self.result.withdrawn += 1
            self._guarded += guarded
            self._note_change(key, kind, before)
        return was_public

    def count(self, what: str, rows: int = 1) -> None:
        setattr(self.result, what, getattr(self.result, what) + rows)

    def found(self, findings: list[Finding]) -> None:
        self.result.findings += findings
        for finding in findings:
            self._progress.found(finding)

    def too_many(self) -> Message | None:
        """The guard's objection, if more than half of the project would go."""
        if self._guarded <= self._published_before / 2:
            return None
        return Message("site.too-many", lost=self._guarded, total=self._published_before, project=self._project.name)

    def _current(self, key: str) -> Item | None:
        return item_changes.current(self._db, self._project.name, key) if self._preview else None

    def _note_change(self, key: str, kind: str, before: Item | None) -> None:
        if after := self._current(key):
            differences = compare_dc(before.dc if before else {}, after.dc)
            if before and kind == "changed":
                differences += compare_graphs(self._project, before.document, after.document, not differences)
            self.result.changes.append(Change(key, kind, differences))
