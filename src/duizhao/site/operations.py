"""The ways a site changes: load, delete, rebuild and compact. Each happens wholly or not at all."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import history, items, notices, projects, state
from duizhao.ledger.sources import Sources
from duizhao.media import originals
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.pipeline.intake import Intake
from duizhao.pipeline.workers import Workers
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.readers import ReadOptions, shown_name
from duizhao.site import joins, photos
from duizhao.site.changes import LoadResult
from duizhao.site.settings import Settings
from duizhao.site.update import Update
from duizhao.site.writer import Writer, existing, locked, writing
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
    site = run.site
    originals.check(delivery.media)
    with storage_errors(site), ExitStack() as stack:
        writer = None
        if Settings.exists(site):
            stack.enter_context(locked(site))
            writer = stack.enter_context(writing(site, run.progress))

        project = delivery.rules or Project.find(name, site, Settings.of(site).base_url)
        intake = stack.enter_context(closing(new_intake(writer, project)))
        intake.read(delivery.files, delivery.options, run.progress)

        if writer is None:  # only now, so that a mistyped command leaves no site behind
            site = Path(stack.enter_context(tempfile.TemporaryDirectory())) if run.dry_run else site
            stack.enter_context(locked(site))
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


def _take_in(run: Run, writer: Writer, project: Project, intake: Intake, delivery: Delivery) -> LoadResult:
    files = list(map(shown_name, delivery.files))
    stored, stale = projects.find(writer.db, project.name), writer.is_stale(project)
    update = Update(writer, project, run.workers, run.dry_run)
    update.event = writer.begin_event("load", project.name, files)
    had_rows = bool(update.sources.last_id())
    with_stored_rows = stale or bool(delivery.media and not files)

    # A second table that comes alone replaces only itself.
    replace = delivery.replace and (intake.has_records_file or not intake.sources)
    if replace:
        intake.check_replace()

    update.forget_files(files)
    update.remove(key for key in sorted(intake.deletions) if update.sources.of_keys([key]))
    changed_ids = joins.store(writer.db, update.event, intake, delivery.replace)
    if replace:
        notices.clear(writer.db, project.name)
    elif with_stored_rows:
        update.add_stored_rows(intake)
    else:
        joins.add_users(update.sources, intake, changed_ids)
    if replace or with_stored_rows:
        update.remove_others(intake, replace)
        if not run.dry_run:
            _guard(run, update)  # before the long part, if it is plain already

    with photos.arriving(writer.db, project, delivery.media, run.workers.jobs, run.progress) as pictures:
        update.judge(intake, again=stale, photos=pictures)
    if stale and had_rows and not replace:
        run.progress.note(Message("site.rules-changed", project=project.name))
    _review(run, update)

    rules_before = stored.files if stored and update.edit.is_edit else ""
    history.finish(writer.db, update.event, update.result.counts(), rules_before)
    return update.result


def _leave_as_loaded(run: Run, writer: Writer, stored: projects.StoredProject, settings_changed: bool) -> None:
    """Another project keeps the files that it was last loaded with, whatever has been done to them since."""
    project = stored.compile(writer.settings.base_url)
    if settings_changed:
        counts = _judge_again(run, writer, project, Progress()).result.counts()
        run.progress.note(Message("site.settings-applied", project=project.name, changed=counts["changed"]))

    try:
        if Project.find(project.name, run.site, project.base).fingerprint != project.fingerprint:
            run.progress.note(Message("site.files-changed", project=project.name))
    except DuizhaoError as error:
        run.progress.note(Message("site.keeps-rules", project=project.name, problem=error.message))


def apply_settings(run: Run) -> None:
    """Bring every project into line with site.toml, each under the files that it was last loaded with."""
    with existing(run.site, run.progress) as writer:
        if writer.adopt_site_files():
            for stored in projects.every(writer.db):
                _judge_again(run, writer, stored.compile(writer.settings.base_url), run.progress)
        if projects.every(writer.db) and not run.dry_run:
            writer.commit()


def rebuild(run: Run) -> dict[str, LoadResult]:
    results = {}
    with existing(run.site, run.progress) as writer:
        writer.adopt_site_files()
        for project in [_from_files(run, writer, stored) for stored in projects.every(writer.db)]:
            update = _judge_again(run, writer, project, run.progress)
            results[project.name] = update.result
            _record_rebuild(writer, update)

        if not run.dry_run:
            writer.afresh = writer.reindex = True
            writer.commit()
    return results


def _from_files(run: Run, writer: Writer, stored: projects.StoredProject) -> Project:
    """A loaded project as its files now stand or, if they have been removed, as it was last loaded."""
    try:
        return Project.find(stored.name, run.site, writer.settings.base_url)
    except DuizhaoError as error:
        if stored.name in project_names(run.site):
            raise
        run.progress.note(Message("site.keeps-rules", project=stored.name, problem=error.message))
        return stored.compile(writer.settings.base_url)


def _judge_again(run: Run, writer: Writer, project: Project, progress: Progress) -> Update:
    update = Update(writer, project, run.workers, run.dry_run, progress)
    with closing(new_intake(writer, project)) as intake:
        update.add_stored_rows(intake)
        update.remove_others(intake, replace=False)
        update.judge(intake, again=True)
    _review(run, update)
    return update


def _record_rebuild(writer: Writer, update: Update) -> None:
    """An undo takes back a load, and must not take back an edit that came after it."""
    name = update.project.name
    if update.edit.is_edit:
        history.forget_rules(writer.db, name)
    if update.keys_changed:
        for event in history.events(writer.db, name):
            if event.standing == "undoable":
                history.close(writer.db, event.id, "final")
    history.finish(writer.db, writer.begin_event("rebuild", name, []), update.result.counts())


def _review(run: Run, update: Update) -> None:
    """Before anything is committed: stop a mass withdrawal, and say, and perhaps ask, what becomes public."""
    _guard(run, update)
    disclosure = update.result.disclosure = update.edit.disclosure
    for line in disclosure.describe(update.project.name):
        run.progress.note(line)
    if disclosure and not (run.yes or run.dry_run or run.progress.confirm(Message("site.ask-publish"), True)):
        raise DuizhaoError(Message("site.declined"))


def _guard(run: Run, update: Update) -> None:
    objection = update.tally.too_many()
    update.result.needs_yes = objection is not None
    if objection and not run.yes:
        if not run.dry_run:
            raise DuizhaoError(objection)
        run.progress.note(objection)


def compact(run: Run) -> None:
    with existing(run.site, run.progress) as writer:
        if state.last_commit(writer.db).id:
            writer.commit(compact=True)


def delete(run: Run, name: str, keys: Iterable[str]) -> LoadResult:
    with existing(run.site, run.progress) as writer:
        # The stored rules: a record can be taken down even while the project's files are broken.
        project = writer.stored_project(name)
        if project is None:
            raise DuizhaoError(Message("site.no-project", site=run.site, project=name))
        keys = [_stored_key(writer, project, key) for key in dict.fromkeys(keys)]

        update = Update(writer, project, run.workers, run.dry_run)
        update.remove(keys)
        history.forget(writer.db, name, keys)
        history.finish(writer.db, writer.begin_event("delete", name, []), update.result.counts())
        if not run.dry_run:
            writer.commit()
        return update.result


def _stored_key(writer: Writer, project: Project, typed: str) -> str:
    """The key that a curator means, of a stored row or of one that only the history still holds."""
    with closing(new_intake(writer, project)) as intake:
        spellings = typed, intake.spellings.get(visible(typed), visible(typed))
    for key in spellings:
        if Sources(writer.db, project.name).of_keys([key]) or history.holds(writer.db, project.name, key):
            return key
    raise DuizhaoError(Message("site.no-record-to-delete", project=project.name, key=typed))
