"""Giving rows their statuses in the ledger.

For each row, it writes the row itself (ledger/sources.py) and the rows that it replaces (ledger/history.py). Then the
record is published or withdrawn, through the review, which keeps count.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from duizhao.ledger import history, items, notices
from duizhao.ledger.sources import Sources, StoredRow, digest_of
from duizhao.messages import Message
from duizhao.model import Finding, Record
from duizhao.pipeline import privacy, workers
from duizhao.pipeline.intake.records import Intake, batched
from duizhao.pipeline.shacl.validate import shape_warnings
from duizhao.site.memory import Precedents
from duizhao.site.write import rule_changes
from duizhao.site.write.entries import Entry, Evaluated, prepare
from duizhao.site.write.photos import Photos
from duizhao.site.write.review import Review
from duizhao.site.write.run import Run
from duizhao.site.write.writer import Writer


class Evaluation:
    """The evaluation of one intake. An unchanged row keeps its status, unless `every_row` is set."""

    def __init__(
        self, run: Run, writer: Writer, intake: Intake, review: Review, event: int, every_row: bool, lost_rows: bool
    ) -> None:
        """Replaced rows are saved under `event`, unless it is 0. `lost_rows` says that a second table has lost some."""
        self._run, self._writer, self._intake, self._review = run, writer, intake, review
        self._event, self._every_row, self._lost_rows = event, every_row, lost_rows
        self._db, self._project = writer.db, intake.project
        self._sources = Sources(writer.db, self._project.name)
        self._is_stale = writer.is_stale(self._project)
        #: The first load after an upgrade evaluates the stored rows too, and does not answer for their old faults.
        self._own_files = set(intake.files) if intake.sources and writer.is_upgraded(self._project) else None
        #: Source rows up to this id are from earlier loads.
        self._earlier = self._sources.last_id()
        #: The keys whose rows come from a file and differ from the stored ones. Only kept during an edit.
        self._fresh: set[str] = set()
        #: Key → the fields that its rejected rows hide, which its last good version must lose too.
        self._hidden: dict[str, set[str]] = defaultdict(set)

    def evaluate(self, media: Photos, restored: set[str]) -> None:
        """`restored` are the keys whose last good versions have just been given back, and are not published yet."""
        intake, review, progress = self._intake, self._review, self._run.progress
        suspicions: dict[tuple[str, ...], Finding] = {}
        precedents = Precedents(self._project)

        records = media.attach(intake.records())
        progress.start(Message("site.mapping", project=self._project.name), len(intake))
        for batch, evaluated in self._evaluated(self._changed(records)):
            for record, entry in zip(batch, evaluated.entries, strict=True):
                self._apply(record, entry)
            for finding in evaluated.suspicions:
                suspicions.setdefault(finding.columns, finding)
            precedents.add_values(evaluated.tentative)
            progress.advance(len(batch))

        every_one = self._every_row or bool(intake.tables)  # a second table may have changed under any of them
        self._evaluate_last_good(
            self._sources.kept_keys() if every_one else sorted({*self._hidden, *restored}), restored
        )

        for key, repeats in intake.repeated.items():  # a row that repeats another shares its status
            fate = self._sources.of_keys([key])[0].fate
            review.count("unchanged" if fate == "published" else fate, repeats)
        review.found([*intake.findings, *media.findings, *(suspicions[columns] for columns in sorted(suspicions))])
        if self._every_row:
            review.found(shape_warnings(self._project))
        notices.add(self._db, self._project.name, intake.findings)

        if self._every_row or intake.sources:
            precedents.add_columns(intake.layouts, (question.column for question in review.result.questions))
            self._writer.adopt(precedents.added_to(self._project), self._every_row)

    def _evaluated(self, records: Iterator[Record]) -> Iterator[tuple[list[Record], Evaluated]]:
        repeated, indexed = self._writer.settings.repeat_elements, not self._writer.publisher.index.stale
        return workers.run(self._run.workers, partial(prepare, self._project, repeated, indexed), records)

    def _changed(self, records: Iterator[Record]) -> Iterator[Record]:
        """Yield the records that need evaluating, once the rows that they will replace are saved."""
        for batch in batched(records, 1000):
            stored = self._stored(batch)
            by_digest = {row.digest: row for row in stored}
            twins = [by_digest.get(digest_of(record)) if stored else None for record in batch]
            fresh = {record.key for record, twin in zip(batch, twins, strict=True) if twin is None}
            history.save(self._db, self._event, self._project.name, sorted(fresh))
            for row in stored:
                if row.record.key in fresh:
                    self._review.replacing(row)
            if self._review.edit.touches_privacy:
                self._fresh |= fresh

            for record, twin in zip(batch, twins, strict=True):
                if self._every_row or twin is None or record.clash or twin.is_waiting:
                    yield record
                else:
                    self._pass_over(record, twin)

    def _stored(self, batch: list[Record]) -> list[StoredRow]:
        """Return the latest rows that earlier loads left for these keys."""
        rows = self._sources.of_keys(record.key for record in batch if record.key) if self._earlier else []
        return [row for row in rows if not row.kept and row.id <= self._earlier]

    def _pass_over(self, record: Record, twin: StoredRow) -> None:
        """Count a row that the ledger has already, and note its new place in the file."""
        if twin.record.place != record.place:
            self._sources.move(twin.id, record.place)
        self._review.count("unchanged" if twin.fate == "published" else twin.fate)
        self._review.found(twin._replace(record=record).findings)
        self._run.progress.advance(1)

    def _apply(self, record: Record, entry: Entry) -> None:
        review = self._review
        if record.key and self._earlier:
            self._sources.supersede(record.key, self._earlier, keep_last_good=entry.fate == "rejected")
        self._sources.add(record, entry.fate, entry.findings)

        if entry.publication:
            review.count(review.publish(record, entry.publication, stored=record.key not in self._fresh))
        elif entry.fate == "withheld":
            review.withhold(record, entry.findings, guarded=self._lost_rows)
        else:
            if entry.hidden and record.key and self._earlier:
                self._hidden[record.key] |= entry.hidden
            if self._own_files is not None and record.place.file not in self._own_files:
                return
            review.count("rejected")
        review.found(entry.findings)

    def _evaluate_last_good(self, keys: list[str], restored: set[str]) -> None:
        """Last good versions obey today's privacy settings, and what their keys' newer rows say to hide."""
        for batch, evaluated in self._evaluated(self._last_good_rows(keys)):
            for record, entry in zip(batch, evaluated.entries, strict=True):
                if entry.publication:
                    self._review.publish(record, entry.publication, stored=True)
                elif entry.fate == "withheld" or record.key in restored or not self._may_stand(record):
                    self.drop_last_good(record.key, Message("review.gone-last-good"), guarded=self._is_stale)

    def _may_stand(self, record: Record) -> bool:
        item = items.current(self._db, self._project.name, record.key)
        return bool(item and rule_changes.may_stand(self._project, record, item))

    def _last_good_rows(self, keys: list[str]) -> Iterator[Record]:
        tables, bars = self._intake.tables, self._intake.bars()
        for some_keys in batched(keys, 1000):
            for row in self._sources.of_keys(some_keys):
                if row.kept:
                    record = privacy.hiding(row.record, self._hidden.get(row.record.key, set()))
                    record = tables.join(record) if tables else record
                    self._sources.set_cells(row.id, record)
                    yield bars.put_on(record)

    def drop_last_good(self, key: str, reason: Message, guarded: bool = False) -> None:
        """Forget a key's last good version, if it has one, and withdraw its record."""
        for row in self._sources.of_keys([key]):
            if row.kept:
                self._sources.remove_row(row.id)
        self._review.delete(key, reason, guarded)
