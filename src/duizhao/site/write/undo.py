"""The site's history, and taking the last load back."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.ledger import history, items, joins, notices, projects
from duizhao.ledger.history import Event
from duizhao.ledger.sources import StoredRow
from duizhao.messages import Message
from duizhao.model import Record
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells, key_of
from duizhao.pipeline.intake.records import batched
from duizhao.project import Project
from duizhao.site.catalogue import viewing
from duizhao.site.write.changes import LoadResult, some_of
from duizhao.site.write.run import Run, new_intake
from duizhao.site.write.update import Update, as_row
from duizhao.site.write.writer import Writer, existing


@dataclass
class Undone:
    """The load that was taken back, and what that did."""

    event: Event
    result: LoadResult
    #: The keys of the records that were not public, and are again. Those that were hidden are in the disclosure too.
    returned: list[str]


def events(site: Path, project: str | None = None) -> list[Event]:
    """The newest first."""
    with viewing(site) as catalogue:
        catalogue.state.choose(project)
        return history.events(catalogue.db, project)


def undo(run: Run, name: str | None = None) -> Undone:
    """Give back the rows, and the rules, that the last load replaced. To harvesters it is one more change."""
    with existing(run.site, run.progress) as writer:
        event = next((event for event in history.events(writer.db, name) if event.standing == "undoable"), None)
        if event is None:
            raise DuizhaoError(Message("site.nothing-to-undo"))

        update = Update(writer, _rules_before(writer, event), run.workers, run.dry_run)
        if update.edit.is_edit:
            history.forget(writer.db, event.project, _deleted_under_new_keys(writer, update, event))
        undone = _Reversal(writer, update, event).carry_out()
        _review(run, undone)

        history.close(writer.db, event.id, "undone")
        history.finish(
            writer.db, writer.begin_event("undo", event.project, event.files, run.user), undone.result.counts()
        )
        if not run.dry_run:
            writer.commit()
        return undone


def _rules_before(writer: Writer, event: Event) -> Project:
    stored = projects.find(writer.db, event.project)
    assert stored
    return stored._replace(files=history.saved_rules(writer.db, event.id) or stored.files).compile(
        writer.settings.base_url
    )


def _deleted_under_new_keys(writer: Writer, update: Update, event: Event) -> list[str]:
    """If the load gave records other keys, a later `delete` knew them only by those. These are their earlier keys."""
    if not any(later.action == "delete" and later.id > event.id for later in history.events(writer.db, event.project)):
        return []

    keys = []
    for record in (row.record for row in history.saved_rows(writer.db, event.id)):
        new_key, _ = key_of(update.edit.old, record.layout, record.values)
        was_public = new_key != record.key and items.status(writer.db, event.project, new_key)
        if was_public and not update.sources.of_keys([new_key]):
            keys.append(record.key)
    return keys


class _Reversal:
    def __init__(self, writer: Writer, update: Update, event: Event) -> None:
        self.db, self.writer, self.update, self.event = writer.db, writer, update, event
        self.keys = history.saved_keys(self.db, event.id)
        #: Of the keys that the load touched: those it left off the site, those it withheld, and the fields it hid.
        self.absent: list[str] = []
        self.withheld: set[str] = set()
        self.hidden: dict[str, set[str]] = {}

    def carry_out(self) -> Undone:
        update = self.update
        self._take_rows_away()
        notices.clear(self.db, self.event.project, self.event.files)
        joins.take_back(self.db, self.event.id)

        with closing(new_intake(self.writer, update.project)) as intake:
            for rows in batched(history.saved_rows(self.db, self.event.id), 1000):
                intake.add(as_row(row.record) for row in rows if not row.kept)
                update.restore_last_good(row.record for row in rows if row.kept)
            if update.edit.is_edit:
                update.add_stored_rows(intake)
                update.remove_others(intake, replace=False)
            update.evaluate(intake, rules_changed=update.edit.is_edit)

        update.result.disclosure = update.edit.disclosure
        for keys in batched(self.keys, 1000):
            self._settle(keys)
        return Undone(self.event, update.result, [key for key in self.absent if self._is_public(key)])

    def _take_rows_away(self) -> None:
        update = self.update
        for keys in batched(self.keys, 1000):
            self.absent += [key for key in keys if not self._is_public(key)]
            for row in update.sources.of_keys(keys):
                if row.fate == "withheld":
                    self.withheld.add(row.record.key)
                elif hidden := hidden_in(update.edit.old, row.record):
                    self.hidden.setdefault(row.record.key, set()).update(hidden)
                update.sources.remove_row(row.id)

    def _settle(self, keys: list[str]) -> None:
        """Withdraw what only the load had published, and count what it had hidden that is public again."""
        update = self.update
        public = {row.record.key: row for row in update.sources.of_keys(keys) if row.fate == "published"}
        for key in keys:
            if key not in public:
                update.drop_last_good(key)
            elif key in self.withheld:
                update.result.disclosure.add_record(key)
            elif key in self.hidden:
                self._count_fields(public[key], self.hidden[key] - hidden_in(update.project, public[key].record))

    def _count_fields(self, row: StoredRow, names: set[str]) -> None:
        project = self.update.project
        cells = Cells(project, row.record)
        for field in project.fields:
            if field.name in names and not field.private and cells.filled(field):
                self.update.result.disclosure.fields[cells.column(field)] += 1

    def _is_public(self, key: str) -> bool:
        status = items.status(self.db, self.event.project, key)
        return bool(status and status.live)


def hidden_in(project: Project, record: Record) -> set[str]:
    """The names of the fields that a test hides in this row."""
    return {field.name for field in privacy.screen(project, record, Cells(project, record)).hidden}


def _review(run: Run, undone: Undone) -> None:
    """Say first what would be public again, and what would go. What was hidden comes back only if someone says yes."""
    result, project = undone.result, undone.event.project
    if undone.returned:
        run.progress.note(
            Message("site.undo-returns", project=project, count=len(undone.returned), keys=some_of(undone.returned))
        )
    if result.changed:
        run.progress.note(Message("site.undo-reverts", project=project, count=result.changed))
    if result.withdrawn:
        run.progress.note(Message("site.undo-withdraws", project=project, count=result.withdrawn))
    for line in result.disclosure.describe(project, undoing=True):
        run.progress.note(line)

    result.needs_yes = bool(result.disclosure)
    if run.yes or run.dry_run or not (undone.returned or result.changed or result.withdrawn or result.disclosure):
        return
    if not run.progress.confirm(Message("site.ask-undo"), not result.disclosure):
        raise DuizhaoError(Message("site.undo-declined"))
