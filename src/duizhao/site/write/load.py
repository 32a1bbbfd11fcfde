"""A load: files in, and one commit that adds, changes and withdraws a project's records."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import projects
from duizhao.ledger.sources import Sources
from duizhao.media import originals
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.readers import ReadOptions, shown_name
from duizhao.site.memory import new_intake, with_new_columns
from duizhao.site.settings import Settings
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run
from duizhao.site.write.update import Task, update
from duizhao.site.write.writer import Writer, locked, writing


@dataclass(frozen=True)
class Delivery:
    """What one load brings. With no files, it only applies the project's files to its stored rows."""

    files: Sequence[Path] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    #: Also delete the records that are not in the files.
    replace: bool = False
    #: The project, if not as its files now stand: for trying an edit that is not saved yet.
    rules: Project | None = None
    #: Writes whatever else must be committed with the load.
    before_commit: Callable[[Writer], None] | None = None
    #: Folders and zips of the photos that the rows name. With no files, the stored rows are matched with them.
    media: Sequence[Path] = ()


def load(run: Run, name: str, delivery: Delivery) -> LoadResult:
    """Read the files to their end, evaluate the rows, and commit. It happens wholly or not at all."""
    site = run.site
    originals.check(delivery.media)
    with storage_errors(site), ExitStack() as stack:
        writer = None
        if Settings.exists(site):
            stack.enter_context(locked(site, progress=run.progress))
            writer = stack.enter_context(writing(site, run.progress))

        project = delivery.rules or Project.find(name, site, Settings.of(site).base_url)
        project = writer.with_precedents(project) if writer else project
        intake = stack.enter_context(closing(new_intake(writer.db if writer else None, project)))
        intake.read(delivery.files, delivery.options, run.progress)
        project = intake.project = with_new_columns(intake)

        if writer is None:  # only now, so that a mistyped command leaves no site behind
            site = Path(stack.enter_context(tempfile.TemporaryDirectory())) if run.dry_run else site
            stack.enter_context(locked(site, progress=run.progress))
            writer = stack.enter_context(writing(site, run.progress))

        settings_changed = writer.adopt_site_files()
        result = _take_in(run, writer, project, intake, delivery)
        for other in projects.every(writer.db):
            if other.name != name:
                _leave_as_loaded(run, writer, other, settings_changed)

        if not run.dry_run:
            if delivery.before_commit:
                delivery.before_commit(writer)
            writer.commit()
        return result


def _take_in(run: Run, writer: Writer, project: Project, intake: Intake, delivery: Delivery) -> LoadResult:
    """Write the load into the open transaction. If the project's files have changed, every stored row is part of it."""
    is_stale, had_rows = writer.is_stale(project), bool(Sources(writer.db, project.name).last_id())
    files = list(map(shown_name, delivery.files))
    result = update(run, writer, project, Task("load", intake, files, delivery.replace, delivery.media, is_stale))
    if is_stale and had_rows and not delivery.replace:
        run.progress.note(Message("site.rules-changed", project=project.name))
    return result


def _leave_as_loaded(run: Run, writer: Writer, stored: projects.StoredProject, settings_changed: bool) -> None:
    """Another project keeps the files that it was last loaded with, whatever has been done to them since."""
    project = stored.compile(writer.settings.base_url)
    if settings_changed:
        task = Task(None, every_row=True)
        changed = update(replace(run, progress=Progress()), writer, writer.with_precedents(project), task).changed
        run.progress.note(Message("site.settings-applied", project=project.name, changed=changed))

    try:
        if Project.find(project.name, run.site, project.base).fingerprint != project.fingerprint:
            run.progress.note(Message("site.files-changed", project=project.name))
    except DuizhaoError as error:
        run.progress.note(Message("site.keeps-rules", project=project.name, problem=error.message))
