"""What the operations share: how they were asked for, and the checks that come before a commit."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.ledger import items
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.workers import Workers
from duizhao.project import Project
from duizhao.site.write import joins
from duizhao.site.write.update import Update
from duizhao.site.write.writer import Writer
from duizhao.values.text import visible


@dataclass(frozen=True)
class Run:
    """What the operations share."""

    site: Path
    workers: Workers = field(default_factory=Workers)
    progress: Progress = field(default_factory=Progress)
    dry_run: bool = False
    #: Go ahead without asking, even if more than half of a project would go or hidden data would become public.
    yes: bool = False
    #: The name that the history gives to whoever asked.
    user: str = ""


def new_intake(writer: Writer | None, project: Project) -> Intake:
    """An intake that gives a published key its stored spelling, invisible characters and all, so that its IRI stays."""
    intake = Intake(project)
    if writer:
        joins.recall(writer.db, intake)
    for key in items.keys_beyond_ascii(writer.db, project.name) if writer else []:
        if writer and visible(key) != key:
            plain = items.status(writer.db, project.name, visible(key))
            if not (plain and plain.live):
                intake.spellings.setdefault(visible(key), key)
    return intake


def evaluate_again(run: Run, writer: Writer, project: Project, progress: Progress) -> Update:
    update = Update(writer, project, run.workers, run.dry_run, progress)
    with closing(new_intake(writer, project)) as intake:
        update.add_stored_rows(intake)
        update.remove_others(intake, replace=False)
        update.evaluate(intake, rules_changed=True)
    review(run, update)
    return update


def review(run: Run, update: Update) -> None:
    """Before anything is committed: stop a mass withdrawal, and say, and perhaps ask, what becomes public."""
    guard(run, update)
    disclosure = update.result.disclosure = update.edit.disclosure
    for line in disclosure.describe(update.project.name):
        run.progress.note(line)
    if disclosure and not (run.yes or run.dry_run or run.progress.confirm(Message("site.ask-publish"), True)):
        raise DuizhaoError(Message("site.declined"))


def guard(run: Run, update: Update) -> None:
    objection = update.tally.too_many()
    update.result.needs_yes = objection is not None
    if objection and not run.yes:
        if not run.dry_run:
            raise DuizhaoError(objection)
        run.progress.note(objection)
