"""The ways a site changes without new files: rebuild, compact and delete. Each happens wholly or not at all."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing

from duizhao.errors import DuizhaoError
from duizhao.ledger import history, projects, state
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run, evaluate_again, new_intake
from duizhao.site.write.update import Update
from duizhao.site.write.writer import Writer, existing
from duizhao.values.text import visible


def apply_settings(run: Run) -> None:
    """Bring every project into line with site.toml, each under the files that it was last loaded with."""
    with existing(run.site, run.progress) as writer:
        if writer.adopt_site_files():
            for stored in projects.every(writer.db):
                evaluate_again(run, writer, stored.compile(writer.settings.base_url), run.progress)
        if projects.every(writer.db) and not run.dry_run:
            writer.commit()


def rebuild(run: Run) -> dict[str, LoadResult]:
    results = {}
    with existing(run.site, run.progress) as writer:
        writer.adopt_site_files()
        writer.afresh = writer.publisher.index.stale = True
        for project in [_from_files(run, writer, stored) for stored in projects.every(writer.db)]:
            update = evaluate_again(run, writer, project, run.progress)
            results[project.name] = update.result
            _record_rebuild(writer, update)

        if not run.dry_run:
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
