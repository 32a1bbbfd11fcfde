"""Giving one project's records their statuses in the ledger.

For each row, a load writes the row itself (ledger/sources.py) and the rows that it replaces (ledger/history.py).
Then the record is published or withdrawn (publisher.py). Nothing is seen until the writer commits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from duizhao.ledger import harvests, history, items, notices
from duizhao.ledger.sources import Sources, StoredRow, digest_of
from duizhao.messages import Message
from duizhao.model import Finding, Progress, Record, Row
from duizhao.pipeline import privacy
from duizhao.pipeline.intake.records import Intake, batched
from duizhao.pipeline.workers import Workers, run
from duizhao.project import Project
from duizhao.site.write import rule_changes
from duizhao.site.write.changes import LoadResult, Tally
from duizhao.site.write.entries import Entry, Judged, prepare
from duizhao.site.write.photos import Photos
from duizhao.site.write.rule_changes import Edit, check_stored_rows
from duizhao.site.write.writer import Writer


class Update:
    """One project's part in a transaction. With `preview`, its result lists every value that changes."""

    def __init__(
        self, writer: Writer, project: Project, workers: Workers, preview: bool, progress: Progress | None = None
    ) -> None:
        self.writer, self.project, self.workers = writer, project, workers
        self.db, self.progress = writer.db, progress or writer.progress
        self.sources = Sources(self.db, project.name)
        self.tally = Tally(writer, project, self.progress, preview)
        self.edit = Edit(writer.stored_project(project.name), project)
        #: The event under which replaced rows are saved, so that it can be undone. With 0, none are.
        self.event = 0
        #: Whether some stored rows have other keys under the project's files as they are now.
        self.keys_changed = False
        #: Whether --replace has taken rows out of a second table, for want of which records may be withheld.
        self.lost_joined_rows = False
        self._is_stale = writer.is_stale(project)
        #: Source rows up to this id are from earlier loads.
        self._earlier = self.sources.last_id()
        #: The keys whose rows come from a file and differ from the stored ones. Only kept during an edit.
        self._fresh: set[str] = set()
        #: Key → the fields that its rejected rows hide, which its last good version must lose too.
        self._hidden: dict[str, set[str]] = defaultdict(set)
        #: The keys whose last good version is not the one that is published now.
        self._restored: set[str] = set()
        writer.prepare_for(project)

    @property
    def result(self) -> LoadResult:
        return self.tally.result

    def forget_files(self, files: list[str]) -> None:
        """Drop what cannot be matched by key to a file's next version: its notices, and its rows with no key."""
        notices.clear(self.db, self.project.name, files)
        members = tuple(f"{file}/" for file in files)
        for row in self.sources.of_keys([""]):
            if f"{row.record.place.file}/".startswith(members):
                self._save([""])
                self.sources.remove_row(row.id)

    def files_with_keyless_rows(self) -> set[str]:
        """Those that also have rows with keys. Once all of these have come in other files, the file is superseded."""
        files = {row.record.place.file for row in self.sources.of_keys([""])}
        return files & self.sources.files_with_keys() if files else files

    def forget_superseded(self, files: set[str]) -> None:
        """A fixed file often has a new name, and the old one's rows with no key must not wait for ever."""
        if files:
            self.forget_files(sorted(files - self.sources.files_with_keys()))

    def add_stored_rows(self, intake: Intake) -> None:
        """Put the stored rows behind those from files, to be evaluated anew. A file's row for the same key wins."""
        if self.edit.touches_privacy:
            untouched = (row for row in self.sources.every() if row.record.key not in intake)
            if intake.tables:
                untouched = (row._replace(record=intake.tables.join(row.record)) for row in untouched)
            check_stored_rows(self.edit, untouched)
        for rows in batched(self.sources.latest(), 2000):
            intake.add((as_row(row.record) for row in rows), unless_present=True)

    def add_unread_rows(self, intake: Intake) -> None:
        """Keep the stored rows of records that an OAI-PMH response lists without metadata that can be read."""
        unread = {identifier for source in intake.sources for identifier in source.found.unread if identifier}
        if unread:
            records = [row.record for row in self.sources.latest() if harvests.came_in(row.record) in unread]
            intake.add(map(as_row, records), unless_present=True)

    def restore_last_good(self, records: Iterable[Record]) -> None:
        """Store last good versions again. `judge` will publish them."""
        for record in records:
            self.sources.add(record, "published", [], kept=True)
            self._restored.add(record.key)
        self._earlier = self.sources.last_id()

    def remove_others(self, intake: Intake, replace: bool) -> None:
        """Remove the keys that the intake lacks. Its rows with no key stand in for all that are stored."""
        gone = [key for key in self.sources.keys() if not key or key not in intake]  # noqa: SIM118
        self.keys_changed = not replace and any(gone)
        self.remove(gone, guarded=True)

    def remove(self, keys: Iterable[str], guarded: bool = False) -> None:
        """Forget rows and withdraw their records. `guarded` ones count towards the more-than-half guard."""
        keys = list(keys)
        self._save(keys)
        for key in keys:
            self.sources.remove(key)
            self.result.deleted += self.tally.withdraw(key, "deleted", guarded)

    def evaluate(self, intake: Intake, rules_changed: bool, photos: Photos | None = None) -> None:
        """Give each record its status, and store it. An unchanged row keeps its status unless the rules changed."""
        suspicions: dict[tuple[str, ...], Finding] = {}
        photos = photos or Photos(self.db, self.project)
        records = photos.attach(intake.records())
        self.progress.start(Message("site.mapping", project=self.project.name), len(intake))
        self.writer.expect(len(intake))
        for batch, judged in self._judged(self._to_judge(records, rules_changed)):
            for record, entry in zip(batch, judged.entries, strict=True):
                self._apply(record, entry)
            for finding in judged.suspicions:
                suspicions.setdefault(finding.columns, finding)
            self.progress.advance(len(batch))

        every_one = rules_changed or bool(intake.tables)  # a second table may have changed under any of them
        self._judge_last_good(
            self.sources.kept_keys() if every_one else sorted({*self._hidden, *self._restored}), intake
        )
        if rules_changed:
            self.writer.adopt(self.project)

        for key, repeats in intake.repeated.items():  # a row that repeats another shares its status
            fate = self.sources.of_keys([key])[0].fate
            self.tally.count("unchanged" if fate == "published" else fate, repeats)
        self.tally.found([*intake.findings, *photos.findings, *(suspicions[columns] for columns in sorted(suspicions))])
        notices.add(self.db, self.project.name, intake.findings)

    def _judged(self, records: Iterator[Record]) -> Iterator[tuple[list[Record], Judged]]:
        repeated, indexed = self.writer.settings.repeat_elements, not self.writer.publisher.index.stale
        return run(self.workers, partial(prepare, self.project, repeated, indexed), records)

    def _save(self, keys: list[str]) -> None:
        if self.event and keys:
            history.save(self.db, self.event, self.project.name, keys)

    def _to_judge(self, records: Iterator[Record], rules_changed: bool) -> Iterator[Record]:
        """The records that need evaluating, once the rows that they will replace are saved."""
        for batch in batched(records, 1000):
            stored = self._stored_twins(batch)
            twins = [stored.get(digest_of(record)) if stored else None for record in batch]
            fresh = [record.key for record, twin in zip(batch, twins, strict=True) if twin is None]
            self._save(fresh)
            if self.edit.touches_privacy:
                self._fresh.update(fresh)

            for record, twin in zip(batch, twins, strict=True):
                if rules_changed or twin is None or record.clash:
                    yield record
                else:
                    self._pass_over(record, twin)

    def _stored_twins(self, batch: list[Record]) -> dict[bytes, StoredRow]:
        """The rows that earlier loads left for these keys, by digest."""
        rows = self.sources.of_keys(record.key for record in batch if record.key) if self._earlier else []
        return {row.digest: row for row in rows if not row.kept and row.id <= self._earlier}

    def _pass_over(self, record: Record, twin: StoredRow) -> None:
        """The row has its status already. Only its place may have moved."""
        if twin.record.place != record.place:
            self.sources.move(twin.id, record.place)
        self.tally.count("unchanged" if twin.fate == "published" else twin.fate)
        self.tally.found(twin._replace(record=record).findings)
        self.progress.advance(1)

    def _apply(self, record: Record, entry: Entry) -> None:
        if record.key and self._earlier:
            self.sources.supersede(record.key, self._earlier, keep_last_good=entry.fate == "rejected")
        self.sources.add(record, entry.fate, entry.findings)

        if entry.publication:
            effect = self.tally.publish(record.key, entry.publication)
            self.edit.note_publication(record, effect, stored=record.key not in self._fresh)
            self.tally.count(effect)
        elif entry.fate == "withheld":
            self.tally.withdraw(record.key, "withheld", guarded=self.lost_joined_rows or self.edit.withholds(record))
            self.tally.count("withheld")
        else:
            if entry.hidden and record.key and self._earlier:
                self._hidden[record.key] |= entry.hidden
            self.tally.count("rejected")
        self.tally.found(entry.findings)

    def _judge_last_good(self, keys: list[str], intake: Intake) -> None:
        """Last good versions obey today's privacy settings, and what their keys' newer rows say to hide."""
        for batch, judged in self._judged(self._last_good_rows(keys, intake)):
            for record, entry in zip(batch, judged.entries, strict=True):
                if entry.publication:
                    effect = self.tally.publish(record.key, entry.publication)
                    self.edit.note_publication(record, effect, stored=True)
                elif entry.fate == "withheld" or not self._may_stand(record):
                    self.drop_last_good(record.key, guarded=self._is_stale)

    def _may_stand(self, record: Record) -> bool:
        item = items.current(self.db, self.project.name, record.key)
        return bool(item and record.key not in self._restored and rule_changes.may_stand(self.project, record, item))

    def _last_good_rows(self, keys: list[str], intake: Intake) -> Iterator[Record]:
        for some_keys in batched(keys, 1000):
            for row in self.sources.of_keys(some_keys):
                if row.kept:
                    record = privacy.hiding(row.record, self._hidden.get(row.record.key, set()))
                    if intake.tables:
                        record = intake.tables.join(record)
                    self.sources.set_cells(row.id, record)
                    yield record

    def drop_last_good(self, key: str, guarded: bool = False) -> None:
        for row in self.sources.of_keys([key]):
            if row.kept:
                self.sources.remove_row(row.id)
        self.result.deleted += self.tally.withdraw(key, "deleted", guarded)


def as_row(record: Record) -> Row:
    """A stored record as it was read, so that its key is found again."""
    return Row(record.place, record.layout, record.values, record.fault)
