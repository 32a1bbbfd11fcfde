"""Changes to a whole site: new settings, a rebuild and compacting. Each happens wholly or not at all."""

from __future__ import annotations

from duizhao.errors import DuizhaoError
from duizhao.ledger import history, projects, state
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run
from duizhao.site.write.update import Task, update
from duizhao.site.write.writer import Writer, existing


def apply_settings(run: Run) -> None:
    """Bring every project into line with site.toml, each under the files that it was last loaded with."""
    with existing(run.site, run.progress) as writer:
        if writer.adopt_site_files():
            for stored in projects.every(writer.db):
                project = writer.with_precedents(stored.compile(writer.settings.base_url))
                update(run, writer, project, Task(None, every_row=True))
        if projects.every(writer.db) and not run.dry_run:
            writer.commit()


def rebuild(run: Run) -> dict[str, LoadResult]:
    results = {}
    with existing(run.site, run.progress) as writer:
        writer.adopt_site_files()
        writer.afresh = writer.publisher.index.stale = True
        for stored, project in [(stored, _from_files(run, writer, stored)) for stored in projects.every(writer.db)]:
            is_edit = stored.compile(project.base).fingerprint != project.fingerprint
            result = update(run, writer, writer.with_precedents(project), Task("rebuild", every_row=True))
            results[project.name] = result
            if is_edit:  # an undo takes back a load, and must not take back an edit that came after it
                history.forget_rules(writer.db, project.name)
            if result.keys_changed:
                close_history(writer, project.name)

        if not run.dry_run:
            writer.commit()
    return results


def _from_files(run: Run, writer: Writer, stored: projects.StoredProject) -> Project:
    """Return a loaded project as its files now stand or, if they have been removed, as it was last loaded."""
    try:
        return Project.find(stored.name, run.site, writer.settings.base_url)
    except DuizhaoError as error:
        if stored.name in project_names(run.site):
            raise
        run.progress.note(Message("site.keeps-rules", project=stored.name, problem=error.message))
        return stored.compile(writer.settings.base_url)


def close_history(writer: Writer, name: str) -> None:
    """Make a project's earlier loads final, since the rows that they saved have keys that it no longer uses."""
    for event in history.events(writer.db, name):
        if event.standing == "undoable":
            history.close(writer.db, event.id, "final")


def compact(run: Run) -> None:
    with existing(run.site, run.progress) as writer:
        if state.last_commit(writer.db).id:
            writer.commit(compact=True)
