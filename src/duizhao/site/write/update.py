"""Changing one project's records. A load, an undo, a rebuild, a hold and a deletion all take the same steps.

`update` is the only way in, and `_Update.carry_out` lists the steps in their order. Nothing is seen until the
writer commits.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.ledger import harvests, history, holds, notices, projects
from duizhao.ledger import joins as joined_rows
from duizhao.ledger.sources import Sources, StoredRow, digest_of
from duizhao.messages import Message
from duizhao.model import Record, Row
from duizhao.pipeline.intake.records import Intake, batched
from duizhao.project import Project
from duizhao.site import donors, memory
from duizhao.site.write import joins, photos
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.evaluation import Evaluation
from duizhao.site.write.review import Review
from duizhao.site.write.rule_changes import Edit, check_stored_rows
from duizhao.site.write.run import Run
from duizhao.site.write.writer import Writer


@dataclass(frozen=True)
class Task:
    """What is to be done to a project's records."""

    #: What the history calls it. With None, it gets no line there. Only a load can be undone.
    action: history.Action | None
    #: The rows that files have brought, and the names of those files.
    intake: Intake | None = None
    files: Sequence[str] = ()
    #: Also delete the records that the files lack.
    replace: bool = False
    #: Folders and zips of the media that the rows name.
    media: Sequence[Path] = ()
    #: Evaluate every stored row anew, and keep the project's files as the ones that its records are made with.
    every_row: bool = False
    #: The keys whose stored rows are to be evaluated anew.
    keys: Sequence[str] = ()
    #: The keys whose rows are to be forgotten, and the ids that each second table is to lose.
    deletions: Sequence[str] = ()
    table_deletions: joins.Ids = field(default_factory=dict)
    #: The load that is to be taken back.
    undo: history.Event | None = None


def update(run: Run, writer: Writer, project: Project, task: Task) -> LoadResult:
    """Write a task into the writer's open transaction, and return what it changes."""
    return _Update(run, writer, project, task).carry_out()


class _Update:
    def __init__(self, run: Run, writer: Writer, project: Project, task: Task) -> None:
        self.run, self.writer, self.db, self.project, self.task = run, writer, writer.db, project, task
        self.sources = Sources(self.db, project.name)
        self.edit = Edit(writer.stored_project(project.name), project)
        self.review = Review(run, writer, self.edit, undoing=bool(task.undo))
        self.event = writer.begin_event(task.action, project.name, list(task.files), run.user) if task.action else 0
        #: The event under which replaced rows are saved, or 0 if it cannot be undone.
        self.undoable = self.event if task.action == "load" else 0

    def carry_out(self) -> LoadResult:
        task, review = self.task, self.review
        earlier_files = projects.find(self.db, self.project.name)
        self.writer.prepare_for(self.project)

        # 1. Take away the rows that go.
        taken_back = self._take_back(task.undo) if task.undo else []
        changed_ids = joins.remove(self.db, self.project.name, task.table_deletions)
        with ExitStack() as stack:
            intake = task.intake
            if intake is None:
                intake = stack.enter_context(closing(memory.new_intake(self.db, self.project)))
            unmended = self._remove_deleted(intake)

            # 2. Put the stored rows that are concerned behind those from files.
            restored = self._restore(task.undo, intake) if task.undo else set()
            changed_ids |= joins.store(self.db, self.event, intake, task.replace)
            self._gather(intake, changed_ids)
            review.before_evaluating(intake)
            review.found(donors.unguarded_donors(intake))

            # 3. Give each row its status, and publish or withdraw its record.
            lost_rows = any(ids - intake.tables.given.get(table, {}).keys() for table, ids in changed_ids.items())
            evaluation = Evaluation(self.run, self.writer, intake, review, self.undoable, task.every_row, lost_rows)
            site, workers = None if self.run.dry_run else self.writer.site, self.run.workers.jobs
            with photos.arriving(self.db, self.project, task.media, workers, self.run.progress, site) as media:
                evaluation.evaluate(media, restored)

        # 4. Tidy what is left without a row.
        self._forget_files(sorted(unmended - self.sources.files_with_keys()) if unmended else [])
        for key in self._without_good_rows(taken_back):
            evaluation.drop_last_good(key, Message("review.gone-undone"))

        # 5. Say what this does in public, ask if need be, and write the history.
        result = review.conclude()
        if self.event:
            rules_before = earlier_files.files if earlier_files and self.undoable and self.edit.is_edit else ""
            history.finish(self.db, self.event, result.counts(), result.withdrawals, rules_before)
        return result

    def _take_back(self, event: history.Event) -> list[str]:
        """Remove the rows that a load brought. Returns their keys."""
        keys = history.saved_keys(self.db, event.id)
        for some in batched(keys, 1000):
            for row in self.sources.of_keys(some):
                self.review.replacing(row)
                self.sources.remove_row(row.id)
        notices.clear(self.db, event.project, event.files)
        joined_rows.take_back(self.db, event.id)
        holds.take_back_removals(self.db, event.id)
        return keys

    def _restore(self, event: history.Event, intake: Intake) -> set[str]:
        """Give back the rows that a load replaced. Returns the keys whose last good versions are among them."""
        restored = set()
        for rows in batched(history.saved_rows(self.db, event.id), 1000):
            intake.add(as_row(row.record) for row in rows if not row.kept)
            for row in rows:
                if row.kept:
                    self.sources.add(row.record, "published", [], kept=True)
                    restored.add(row.record.key)
        return restored

    def _without_good_rows(self, keys: list[str]) -> Iterator[str]:
        for some in batched(keys, 1000):
            public = {row.record.key for row in self.sources.of_keys(some) if row.fate == "published"}
            yield from (key for key in some if key not in public)

    def _remove_deleted(self, intake: Intake) -> set[str]:
        """Remove what the task or its files delete. Returns the files that still have rows with and without keys.

        A mended file often has a new name. Once all the keys of such a file have come in others, its rows with no key
        are forgotten too, so that they do not wait for ever.
        """
        self._forget_files(self.task.files if self.task.intake is not None else [])
        unmended = {row.record.place.file for row in self.sources.of_keys([""])}
        unmended &= self.sources.files_with_keys() if unmended else set()

        self._remove(self.task.deletions, Message("review.gone-deleted"))
        intake.deletions |= self._former_parts(intake)
        self._remove(filter(self._has_rows, sorted(intake.deletions)), Message("review.gone-at-source"))
        return unmended

    def _has_rows(self, key: str) -> bool:
        return bool(self.sources.of_keys([key]))

    def _former_parts(self, intake: Intake) -> set[str]:
        """Return the records that were nested in a harvested one which is deleted, or has come again without them."""
        if not (self.project.has_nested_records and any(source.found.harvested for source in intake.sources)):
            return set()
        parts = harvests.parts_of(self.db, self.project.name, lambda key: key in intake.deletions or key in intake)
        return {key for key in parts if key not in intake}

    def _forget_files(self, files: Sequence[str]) -> None:
        """Drop what cannot be matched by key to a file's next version: its notices, and its rows with no key."""
        if not files:
            return
        notices.clear(self.db, self.project.name, files)
        members = tuple(f"{file}/" for file in files)
        for row in self.sources.of_keys([""]):
            if f"{row.record.place.file}/".startswith(members):
                history.save(self.db, self.undoable, self.project.name, [""])
                self.sources.remove_row(row.id)

    def _remove(self, keys: Iterable[str], reason: Message, guarded: bool = False, rekeyed: bool = False) -> None:
        """Forget rows and withdraw their records. `guarded` ones count towards the more-than-half guard."""
        keys = list(keys)
        history.save(self.db, self.undoable, self.project.name, keys)
        if not rekeyed:
            holds.note_removed(self.db, self.project.name, keys, self.undoable)
        for key in keys:
            self.sources.remove(key)
            self.review.delete(key, reason, guarded)

    def _gather(self, intake: Intake, changed_ids: joins.Ids) -> None:
        task, name = self.task, self.project.name
        if self.edit.touches_privacy:
            memory.carry_holds(self.db, self.project)
        if intake.has_records_file:
            memory.note_respellings(self.db, intake)
        holds.drop_respellings(self.db, name, lambda key: key in intake or self._has_rows(key))
        intake.memory = memory.SiteMemory(self.db, name)
        earlier_spellings = {one.earlier for one in holds.respellings(self.db, name) if one.same is None}

        # A second table that comes alone replaces only itself.
        replace = task.replace and (intake.has_records_file or not intake.sources)
        if replace:
            intake.check_replace()
            notices.clear(self.db, name)
            self._add_stored(intake, self._unread(intake))
            if task.every_row:
                self._add_stored(intake, self._latest(earlier_spellings))
            absent = [key for key in self._absent_from(intake) if key not in earlier_spellings]
            self._remove(absent, Message("review.gone-replaced"), guarded=True)
        elif task.every_row or (task.media and not task.files):
            self._add_every_row(intake)
        else:
            self._add_stored(intake, self._latest([*task.keys, *joins.users(self.sources, intake, changed_ids)]))
        self._add_stored(intake, self._with_other_bars(intake))

    def _unread(self, intake: Intake) -> list[StoredRow]:
        """Return the rows of the records that an OAI-PMH response lists without metadata that can be read."""
        unread = {identifier for source in intake.sources for identifier in source.found.unread if identifier}
        return [row for row in self.sources.latest() if harvests.came_in(row.record) in unread] if unread else []

    def _add_every_row(self, intake: Intake) -> None:
        if self.edit.touches_privacy:
            untouched = (row for row in self.sources.every() if row.record.key not in intake)
            if intake.tables:
                untouched = (row._replace(record=intake.tables.join(row.record)) for row in untouched)
            check_stored_rows(self.edit, untouched)
        self._add_stored(intake, self.sources.latest())

        absent = self._absent_from(intake)
        self.review.result.keys_changed = any(absent)
        self._remove(absent, Message("review.gone-rekeyed"), guarded=True, rekeyed=True)

    def _absent_from(self, intake: Intake) -> list[str]:
        """Return the stored keys that the intake lacks. Its rows with no key stand in for all that are stored."""
        return [key for key in self.sources.keys() if not key or key not in intake]  # noqa: SIM118

    def _with_other_bars(self, intake: Intake) -> list[StoredRow]:
        """Return the stored rows that have gained or lost a bar, though they themselves have not changed."""
        bars = intake.bars()
        rows = self.sources.latest() if self.project.definition.parent else self.sources.maybe_barred()
        changed = set()
        for row in rows:
            if row.record.key and row.record.key not in intake:
                record = bars.put_on(row.record)
                if (record.bar or row.fate == "withheld") and digest_of(record) != row.digest:
                    changed.add(record.key)
        return list(self._latest(changed))

    def _latest(self, keys: Iterable[str]) -> Iterator[StoredRow]:
        for some in batched(sorted(set(keys) - {""}), 1000):
            yield from (row for row in self.sources.of_keys(some) if not row.kept)

    def _add_stored(self, intake: Intake, rows: Iterable[StoredRow]) -> None:
        """Add stored rows to the intake, except where a file has brought a row with the same key."""
        for some in batched(rows, 2000):
            intake.add((as_row(row.record) for row in some), unless_present=True)


def as_row(record: Record) -> Row:
    """Return a stored record as it was read, so that its key is found again."""
    return Row(record.place, record.layout, record.values, record.fault)
