"""The review of a change: what it adds, changes, withdraws and discloses, and whether it may go ahead.

Every record that any operation publishes or withdraws passes through here. The command line, the API and the desk
all show the `LoadResult` that this fills in.
"""

from __future__ import annotations

from collections import defaultdict

from duizhao.errors import DuizhaoError
from duizhao.ledger import holds, items
from duizhao.ledger.history import Withdrawal
from duizhao.ledger.items import Item
from duizhao.ledger.sources import StoredRow
from duizhao.messages import Message
from duizhao.model import Finding, Record
from duizhao.pipeline import privacy
from duizhao.pipeline.cells import Cells
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.privacy.questions import LOADED, columns_in, seen
from duizhao.project.fields import Field
from duizhao.project.headers import is_joined, normal
from duizhao.site.write.changes import Change, LoadResult, Renaming, compare_dc, compare_graphs
from duizhao.site.write.entries import Publication
from duizhao.site.write.publisher import Effect
from duizhao.site.write.rule_changes import Edit
from duizhao.site.write.run import Run
from duizhao.site.write.writer import Writer

#: The history names this many of the records that went for one reason.
_NAMED = 1000


class Review:
    """This publishes and withdraws the records of one change, and keeps the account that a curator is shown."""

    def __init__(self, run: Run, writer: Writer, edit: Edit, undoing: bool) -> None:
        self.edit, self.result = edit, LoadResult(project=edit.new.name, undoing=undoing, is_edit=edit.is_edit)
        self._run, self._writer, self._db, self._project = run, writer, writer.db, edit.new
        name = edit.new.name
        self._published_before = items.count_live(self._db, name)
        self._has_past = bool(items.count_tombstones(self._db, name)) or holds.has_removed(self._db, name)
        self._hides_fields = any(field.guards for field in edit.old.fields) or bool(edit.old.approvals.verdicts)

        #: Whether something becomes public because the project's files have changed, and not because its row has.
        self._edit_discloses = False
        #: Withdrawals that no row asked for: those of --replace, and those that an edit caused.
        self._guarded = 0
        self._withdrawn: dict[Message, list[str]] = defaultdict(list)
        #: Of the rows that are being replaced: the keys that were withheld, and the fields that each other key hid.
        self._were_withheld: set[str] = set()
        self._were_hidden: dict[str, set[str]] = defaultdict(set)
        #: Each such key → the columns that made it wait, and each column → the keys that are shown for lack of it.
        self._hidden_by: dict[str, set[str]] = {}
        self._shown_without: dict[str, list[str]] = defaultdict(list)
        #: The public fields that earlier files had a column for and these have not, and those columns that are new.
        self._gone: list[Field] = []
        self._new: list[str] = []

    def before_evaluating(self, intake: Intake) -> None:
        """Stop now, before the long part, if it is plain already that the change must not go ahead."""
        precedents = self._project.approvals.precedents
        if LOADED in precedents:
            absent = intake.absent_fields()
            self._gone = [field for field in absent if seen(field.column) in precedents and not field.private]
            self._new = [name for name in intake.unknown_columns() if seen(name) not in precedents]
        if self._gone and self._new and all(source.found.header for source in intake.sources):
            self.result.renamings = [Renaming(field.column, self._new) for field in self._gone]
        if not self._run.dry_run:
            self._guard()

    def replacing(self, row: StoredRow) -> None:
        """Take note of a stored row that is about to give way to another."""
        key, old = row.record.key, self.edit.old
        if (row.fate == "withheld" or row.is_waiting) and not self.result.undoing:
            hiding = (one for one in row.findings if one.question or one.cause == Message("review.refused-cause"))
            self._hidden_by[key] = {column for finding in hiding for column in finding.columns}
        if row.fate == "withheld":
            self._were_withheld.add(key)
            return
        if self._hides_fields or row.is_waiting:
            self._were_hidden[key] |= privacy.hidden_names(old, row.record)
        if self._gone and row.fate == "published":
            cells = Cells(self._project, row.record)
            self.result.lost.update(field.column for field in self._gone if cells.filled(field))

    def publish(self, record: Record, publication: Publication, stored: bool) -> Effect:
        """Publish a record. A `stored` row was loaded under the project's earlier files."""
        key, writer = record.key, self._writer
        before, has_past = self._current(key), self._has_past and self._was_here(key)
        publication = writer.spellings.applied(self._project, writer.settings.repeat_elements, key, publication)
        effect = writer.publisher.publish(self._project.name, key, publication)
        if effect == "unchanged":
            return effect

        self._note_change(key, effect, before)
        was_withheld, columns = self.edit.discloses(record, stored)
        self._edit_discloses |= bool(columns) or (was_withheld and effect == "added")
        if effect == "added" and (was_withheld or key in self._were_withheld):
            self.result.disclosure.add_record(key)
        if effect == "added" and (has_past or key in self._were_withheld):
            self.result.returned.append(key)
        self.result.disclosure.fields.update(columns | self._cleared_columns(record))
        for column in self._lacking(record, self._hidden_by.get(key, set())):
            self._shown_without[column].append(key)
        return effect

    def _lacking(self, record: Record, columns: set[str]) -> set[str]:
        """Return those of the columns that a table's row lacks. XML and JSON leave out what is empty."""
        cells = Cells(self._project, record) if columns else None
        if cells is None or any(column.steps or is_joined(column) for column in cells.binding.columns):
            return set()
        present = {*columns_in(self._project, cells.layout)[0], *(column.name for column in cells.binding.columns)}
        return {name for name in columns if normal(name) not in map(normal, present) and not name.startswith("#")}

    def _was_here(self, key: str) -> bool:
        name = self._project.name
        return items.status(self._db, name, key) is not None or holds.was_removed(self._db, name, key)

    def _cleared_columns(self, record: Record) -> set[str]:
        """Return the columns that a key's earlier row hid, and that its new row shows."""
        if not (names := self._were_hidden.get(record.key)):
            return set()
        project = self._project
        names, cells = names - privacy.hidden_names(project, record), Cells(project, record)
        return {cells.column(f) for f in project.fields if f.name in names and not f.private and cells.filled(f)}

    def withhold(self, record: Record, findings: list[Finding], guarded: bool) -> None:
        """Withdraw a record whose row is withheld. Its findings say why."""
        reasons = [finding.cause for finding in findings if finding.severity == "info" or finding.question]
        reason = reasons[0] if reasons else Message("privacy.undecided")
        is_asked_for = record.bar or any(finding.question for finding in findings)
        self._withdraw(record.key, "withheld", reason, not is_asked_for and (guarded or self.edit.withholds(record)))
        self.count("withheld")

    def delete(self, key: str, reason: Message, guarded: bool) -> None:
        """Withdraw a record that has lost its rows. A `guarded` one counts towards the more-than-half guard."""
        self.result.deleted += self._withdraw(key, "deleted", reason, guarded)

    def _withdraw(self, key: str, kind: str, reason: Message, guarded: bool) -> bool:
        before = self._current(key)
        was_public = self._writer.publisher.withdraw(self._project.name, key)
        if was_public:
            self.result.withdrawn += 1
            self._guarded += guarded
            self._withdrawn[reason].append(key)
            self._note_change(key, kind, before)
        return was_public

    def count(self, what: str, rows: int = 1) -> None:
        setattr(self.result, what, getattr(self.result, what) + rows)

    def found(self, findings: list[Finding]) -> None:
        self.result.findings += findings
        for finding in findings:
            self._run.progress.found(finding)

    def _current(self, key: str) -> Item | None:
        """Only a dry run lists every value that changes."""
        return items.current(self._db, self._project.name, key) if self._run.dry_run else None

    def _note_change(self, key: str, kind: str, before: Item | None) -> None:
        if after := self._current(key):
            differences = compare_dc(before.dc if before else {}, after.dc)
            if before and kind == "changed":
                differences += compare_graphs(self._project, before.document, after.document, not differences)
            self.result.changes.append(Change(key, kind, differences))

    def conclude(self) -> LoadResult:
        """Say what the change does in public. Raises DuizhaoError if it needs a yes that nobody has given."""
        run, result = self._run, self.result
        result.withdrawals = [Withdrawal(why, len(keys), keys[:_NAMED]) for why, keys in self._withdrawn.items()]
        if self._new and not result.renamings:
            result.renamings = [Renaming(column, self._new) for column in result.lost]
        self._guard()

        for line in result.review():
            run.progress.note(line)
        result.needs_yes |= result.undoing and bool(result.disclosure)
        if run.yes or run.dry_run:
            return result

        if result.undoing:
            is_public = result.returned or result.changed or result.withdrawn or result.disclosure
            if is_public and not run.progress.confirm(Message("site.ask-undo"), not result.disclosure):
                raise DuizhaoError(Message("site.undo-declined"))
        elif self._edit_discloses:
            if not run.progress.confirm(Message("site.ask-publish"), True):
                raise DuizhaoError(Message("site.declined"))
        elif result.discloses and not run.progress.confirm_return(Message("site.ask-publish")):
            raise DuizhaoError(Message("review.declined"))
        return result

    def _guard(self) -> None:
        """Stop a mass withdrawal, and the loss of a column that seems to be renamed or that kept records hidden."""
        objections = [renaming.objection(self._project.name) for renaming in self.result.renamings]
        for column, keys in self._shown_without.items():
            objections.append(Message("review.hiding-column-gone", column=column, count=len(keys), keys=keys[:5]))
        if self._guarded > self._published_before / 2:
            total = self._published_before
            objections.insert(0, Message("site.too-many", lost=self._guarded, total=total, project=self._project.name))

        self.result.needs_yes = bool(objections)
        for objection in [] if self._run.yes else objections:
            if not self._run.dry_run:
                raise DuizhaoError(objection)
            self._run.progress.note(objection)
