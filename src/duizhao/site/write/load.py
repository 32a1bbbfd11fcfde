"""A load: files in, and one commit that adds, changes and withdraws a project's records."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import harvests, history, notices, projects
from duizhao.media import originals
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.readers import ReadOptions, shown_name
from duizhao.site.settings import Settings
from duizhao.site.write import joins, photos
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run, evaluate_again, guard, new_intake, review
from duizhao.site.write.update import Update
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
    #: What the history calls it.
    action: history.Action = "load"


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
        intake = stack.enter_context(closing(new_intake(writer, project)))
        intake.read(delivery.files, delivery.options, run.progress)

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
    """Write the load into the open transaction: first what goes, then each row with its status, then the history."""
    files = list(map(shown_name, delivery.files))
    stored, stale = projects.find(writer.db, project.name), writer.is_stale(project)
    update = Update(writer, project, run.workers, run.dry_run)
    update.event = writer.begin_event(delivery.action, project.name, files, run.user)
    had_rows = bool(update.sources.last_id())
    with_stored_rows = stale or bool(delivery.media and not files)

    # A second table that comes alone replaces only itself.
    replace = delivery.replace and (intake.has_records_file or not intake.sources)
    if replace:
        intake.check_replace()

    update.forget_files(files)
    unmended = update.files_with_keyless_rows()
    intake.deletions |= _former_parts(writer, intake)
    update.remove(key for key in sorted(intake.deletions) if update.sources.of_keys([key]))
    changed_ids = joins.store(writer.db, update.event, intake, delivery.replace)
    update.lost_joined_rows = any(ids - intake.tables.given[table].keys() for table, ids in changed_ids.items())
    if replace:
        notices.clear(writer.db, project.name)
        update.add_unread_rows(intake)
    elif with_stored_rows:
        update.add_stored_rows(intake)
    else:
        joins.add_users(update.sources, intake, changed_ids)
    if replace or with_stored_rows:
        update.remove_others(intake, replace)
        if not run.dry_run:
            guard(run, update)  # before the long part, if it is plain already

    with photos.arriving(
        writer.db, project, delivery.media, run.workers.jobs, run.progress, None if run.dry_run else writer.site
    ) as pictures:
        update.evaluate(intake, rules_changed=stale, photos=pictures)
    update.forget_superseded(unmended)
    if stale and had_rows and not replace:
        run.progress.note(Message("site.rules-changed", project=project.name))
    review(run, update)

    rules_before = stored.files if stored and update.edit.is_edit else ""
    history.finish(writer.db, update.event, update.result.counts(), (), rules_before)
    return update.result


def _former_parts(writer: Writer, intake: Intake) -> set[str]:
    """The stored records that were nested in a harvested one which is now deleted, or has come again without them."""
    if not (intake.project.has_nested_records and any(source.harvested for source in intake.sources)):
        return set()
    parts = harvests.parts_of(writer.db, intake.project.name, lambda key: key in intake.deletions or key in intake)
    return {key for key in parts if key not in intake}


def _leave_as_loaded(run: Run, writer: Writer, stored: projects.StoredProject, settings_changed: bool) -> None:
    """Another project keeps the files that it was last loaded with, whatever has been done to them since."""
    project = stored.compile(writer.settings.base_url)
    if settings_changed:
        counts = evaluate_again(run, writer, project, Progress()).result.counts()
        run.progress.note(Message("site.settings-applied", project=project.name, changed=counts["changed"]))

    try:
        if Project.find(project.name, run.site, project.base).fingerprint != project.fingerprint:
            run.progress.note(Message("site.files-changed", project=project.name))
    except DuizhaoError as error:
        run.progress.note(Message("site.keeps-rules", project=project.name, problem=error.message))
