"""Taking things down: a hold hides a record and keeps it, a deletion erases it, and a removal takes a whole project.

All work from the project's stored rules, so that they are possible even while its files are broken.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from duizhao.errors import DuizhaoError, nearest
from duizhao.ledger import history, holds, items, joins, projects
from duizhao.ledger.holds import Hold
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.site import project_files
from duizhao.site.memory import new_intake
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.joins import users
from duizhao.site.write.run import Run
from duizhao.site.write.update import Task, update
from duizhao.site.write.writer import Writer, existing
from duizhao.values.text import clean, visible


def hold(run: Run, name: str, keys: Iterable[str], reason: str) -> LoadResult:
    if not clean(reason):
        raise DuizhaoError(Message("review.no-reason"))
    with existing(run.site, run.progress) as writer:
        project = _loaded(writer, name)
        keys = _stored_keys(writer, project, keys, "review.no-record-to-hold")
        holds.place(writer.db, (Hold(name, key, clean(reason), int(time.time()), run.user) for key in keys))
        result = update(run, writer, project, Task("hold", keys=keys))
        if not run.dry_run:
            project_files.forget_examples(run.site, project, keys)
            writer.commit()
        return result


def lift(run: Run, name: str, keys: Iterable[str]) -> LoadResult:
    with existing(run.site, run.progress) as writer:
        project, held = _loaded(writer, name), {visible(key): key for key in holds.by_key(writer.db, name)}
        keys = list(map(visible, keys))
        for key in keys:
            if key not in held:
                raise DuizhaoError(Message("review.not-held", project=name, key=key, hint=nearest(key, held)))

        keys = [held[key] for key in keys]
        holds.lift(writer.db, name, keys)
        result = update(replace(run, yes=True), writer, project, Task("lift", keys=keys))
        if not run.dry_run:
            writer.commit()
        return result


def delete(run: Run, name: str, keys: Iterable[str], table: str = "", keyless: bool = False) -> LoadResult:
    """Erase records or, given a second `table`, its rows with these ids. `keyless` erases the rows with no key."""
    with existing(run.site, run.progress) as writer:
        project = _loaded(writer, name)
        ids = {table: _stored_ids(writer, project, table, keys)} if table else {}
        keys = [] if table else _stored_keys(writer, project, keys, "site.no-record-to-delete")
        with closing(new_intake(writer.db, project)) as intake:
            referring = users(Sources(writer.db, name), intake, ids)

        deletions = [*keys, ""] if keyless else keys
        result = update(
            replace(run, yes=True), writer, project, Task("delete", deletions=deletions, table_deletions=ids)
        )
        history.forget(writer.db, name, [*deletions, *referring])
        if not run.dry_run:
            if any(items.status(writer.db, name, key) for key in [*keys, *referring]):
                writer.erase_traces()
            project_files.forget_examples(run.site, project, [*keys, *referring])
            writer.commit()
        return result


def remove(run: Run, name: str) -> LoadResult:
    """Delete every record, and put the project's files among the backups. Only tombstones and holds stay."""
    with existing(run.site, run.progress) as writer:
        project = writer.stored_project(name)
        if project is None and not (name in project_names(run.site) and (run.site / "mappings" / name).is_dir()):
            raise DuizhaoError(Message("site.no-project", site=run.site, project=name))
        if not (run.yes or run.dry_run):
            count = items.count_live(writer.db, name)
            if not run.progress.confirm(Message("review.ask-remove", project=name, count=count), False):
                raise DuizhaoError(Message("review.remove-needs-yes", project=name, count=count))

        result = LoadResult(project=name)
        if project:
            result = update(run, writer, project, Task("remove", deletions=Sources(writer.db, name).keys()))
            projects.remove(writer.db, name)
            writer.erase_traces()
        if not run.dry_run:
            if project:
                writer.commit()
            if folder := project_files.put_away(run.site, name):
                run.progress.note(Message("review.files-put-away", project=name, folder=folder))
        return result


def _loaded(writer: Writer, name: str) -> Project:
    project = writer.stored_project(name)
    if project is None:
        raise DuizhaoError(Message("site.no-project", site=writer.site, project=name))
    return project


def _stored_keys(writer: Writer, project: Project, typed: Iterable[str], problem: str) -> list[str]:
    """Return the keys that a curator means, of stored rows or of those that only the history still holds."""
    sources, keys = Sources(writer.db, project.name), []
    with closing(new_intake(writer.db, project)) as intake:
        for text in typed:
            spellings = filter(None, (text, intake.spellings.get(visible(text), visible(text))))
            known = [key for key in spellings if sources.of_keys([key]) or history.holds(writer.db, project.name, key)]
            if not known:
                raise DuizhaoError(Message(problem, project=project.name, key=text))
            keys.append(known[0])
    return list(dict.fromkeys(keys))


def _stored_ids(writer: Writer, project: Project, table: str, typed: Iterable[str]) -> set[str]:
    tables = list(project.definition.tables)
    if table not in tables:
        raise DuizhaoError(Message("review.no-table", project=project.name, table=table, hint=nearest(table, tables)))
    ids, stored = set(map(visible, typed)), joins.ids(writer.db, project.name, table)
    for unknown in sorted(ids - stored):
        raise DuizhaoError(Message("review.no-row", table=table, id=unknown))
    return ids
