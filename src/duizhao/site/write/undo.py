"""The site's history, and taking the last load back."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.ledger import history, items, projects
from duizhao.ledger.history import Event
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.pipeline.cells import key_of
from duizhao.project import Project
from duizhao.project.approvals import ANSWERS
from duizhao.site.catalogue import viewing
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run
from duizhao.site.write.update import Task, update
from duizhao.site.write.writer import Writer, existing


@dataclass
class Undone:
    """The load that was taken back, and what that did."""

    event: Event
    result: LoadResult
    #: The keys of the records that were not public, and are again. Those that were hidden are in the disclosure too.
    returned: list[str]


def events(site: Path, project: str | None = None) -> list[Event]:
    """Return the site's history, with the newest event first."""
    with viewing(site) as catalogue:
        catalogue.state.choose(project)
        return history.events(catalogue.db, project)


def undo(run: Run, name: str | None = None) -> Undone:
    """Give back the rows, and the rules, that the last load replaced. To harvesters it is one more change."""
    with existing(run.site, run.progress) as writer:
        event = next((event for event in history.events(writer.db, name) if event.standing == "undoable"), None)
        if event is None:
            raise DuizhaoError(Message("site.nothing-to-undo"))

        now, before = writer.stored_project(event.project), _rules_before(writer, event)
        assert now
        is_edit = now.fingerprint != before.fingerprint
        if is_edit:
            history.forget(writer.db, event.project, _deleted_under_new_keys(writer, now, event))

        result = update(run, writer, before, Task("undo", files=event.files, every_row=is_edit, undo=event))
        history.close(writer.db, event.id, "undone")
        if not run.dry_run:
            writer.commit()
        return Undone(event, result, result.returned)


def _rules_before(writer: Writer, event: Event) -> Project:
    """Return the project as it was before a load, but with the answers that have been given since."""
    stored = projects.find(writer.db, event.project)
    assert stored
    answers = stored.compile(writer.settings.base_url).own_file(ANSWERS)
    earlier = stored._replace(files=history.saved_rules(writer.db, event.id) or stored.files)
    project = earlier.compile(writer.settings.base_url).with_file(ANSWERS, answers.text if answers else None)
    return writer.with_precedents(project)


def _deleted_under_new_keys(writer: Writer, project: Project, event: Event) -> list[str]:
    """If the load gave records other keys, a later `delete` knew them only by those. These are their earlier keys."""
    if not any(later.action == "delete" and later.id > event.id for later in history.events(writer.db, event.project)):
        return []

    keys = []
    for record in (row.record for row in history.saved_rows(writer.db, event.id)):
        new_key, _ = key_of(project, record.layout, record.values)
        was_public = new_key != record.key and items.status(writer.db, event.project, new_key)
        if was_public and not Sources(writer.db, event.project).of_keys([new_key]):
            keys.append(record.key)
    return keys
