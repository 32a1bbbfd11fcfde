"""The ways a site changes: load, delete, rebuild and compact. Each happens wholly or not at all."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection as ledger
from duizhao.model.progress import Progress
from duizhao.pipeline.intake import Intake
from duizhao.pipeline.workers import Workers
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.readers import ReadOptions
from duizhao.site.changes import LoadResult
from duizhao.site.settings import Settings
from duizhao.site.update import Update
from duizhao.site.writer import Writer, locked, writing


@dataclass(frozen=True)
class Run:
    """What the operations share."""

    site: Path
    workers: Workers
    progress: Progress
    dry_run: bool = False
    #: Go ahead even if more than half of a project would be deleted.
    yes: bool = False


def load(run: Run, name: str, files: list[Path], replace: bool, options: ReadOptions) -> LoadResult:
    site = run.site
    with storage_errors(site), ExitStack() as stack:
        exists = Settings.exists(site)
        if exists:
            stack.enter_context(locked(site))
            ledger.connect(site).close()
        project = Project.find(name, site, (Settings.read(site) if exists else Settings()).base_url)
        intake = stack.enter_context(closing(Intake(project)))
        intake.read(files, options, run.progress)
        if not exists:  # only now, so that a mistyped command leaves no site behind
            site = Path(stack.enter_context(tempfile.TemporaryDirectory())) if run.dry_run else site
            stack.enter_context(locked(site))
        writer = stack.enter_context(writing(site, run.progress))
        writer.adopt_site_files()
        update = Update(writer, project, run.workers, run.dry_run)
        stale = writer.is_stale(project)
        stored = writer.db.execute("SELECT 1 FROM sources WHERE project = ? LIMIT 1", [name]).fetchall()
        result = update.load(intake, list(map(str, files)), replace, not run.yes, stale)
        if stale and stored and not replace:
            run.progress.note(f"The rules of {name} have changed, so its stored records were judged and counted too.")
        for other in _loaded(run, writer, but=name):
            if writer.is_stale(other):
                counts = _rederive(run, writer, other, Progress()).counts()
                summary = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
                run.progress.note(f"The rules of {other.name} have changed too: {summary or 'it has no records'}.")
        if not run.dry_run:
            writer.commit()
        return result


@contextmanager
def _existing(run: Run) -> Iterator[Writer]:
    """The writer of a site that must be there already: `locked` alone would create one."""
    ledger.connect(run.site).close()
    with locked(run.site), writing(run.site, run.progress) as writer:
        yield writer


def rebuild(run: Run) -> dict[str, LoadResult]:
    with _existing(run) as writer:
        writer.adopt_site_files()
        results = {project.name: _rederive(run, writer, project, run.progress) for project in _loaded(run, writer)}
        if not run.dry_run:
            writer.afresh = True
            writer.commit()
        return results


def compact(run: Run) -> None:
    with _existing(run) as writer:
        if ledger.meta(writer.db, "snapshot"):
            writer.commit(compact=True)


def delete(run: Run, name: str, keys: Iterable[str]) -> LoadResult:
    keys = list(dict.fromkeys(keys))
    with _existing(run) as writer:
        row = writer.db.execute("SELECT files FROM projects WHERE name = ?", [name]).fetchone()
        if row is None:
            raise DuizhaoError(f'{run.site} has no project "{name}". `duizhao report` lists those it has.')
        for key in keys:
            if not writer.db.execute("SELECT 1 FROM sources WHERE project = ? AND key = ?", (name, key)).fetchone():
                raise DuizhaoError(f'{name} has no record "{key}", so nothing was deleted. Check the key.')
        # The stored rules: a record can be taken down even while the project's files are broken.
        update = Update(
            writer, ledger.stored_project(name, ledger.meta(writer.db, "base"), row[0]), run.workers, run.dry_run
        )
        update.delete(keys)
        if not run.dry_run:
            writer.commit()
        return update.result


def _loaded(run: Run, writer: Writer, but: str = "") -> list[Project]:
    """The site's projects, from their files where those are there."""
    projects, base = [], writer.settings.base_url
    for name, files in writer.db.execute(
        "SELECT name, files FROM projects WHERE name != ? ORDER BY name", [but]
    ).fetchall():
        try:
            projects.append(Project.find(name, run.site, base))
        except DuizhaoError as error:
            # One project's half-edited files must not hold up another's load.
            if not but and name in project_names(run.site):
                raise
            run.progress.note(f"{name} keeps the rules it was last loaded with: {error}")
            projects.append(ledger.stored_project(name, base, files))
    return projects


def _rederive(run: Run, writer: Writer, project: Project, progress: Progress) -> LoadResult:
    with closing(Intake(project)) as intake:
        update = Update(writer, project, run.workers, run.dry_run)
        update.progress = progress
        return update.load(intake, [], replace=False, guard=not run.yes, rederive=True)
