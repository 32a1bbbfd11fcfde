"""Publishing a project's work in progress: first as a trial that changes nothing, then for good."""

from __future__ import annotations

from collections import defaultdict

from duizhao import draft
from duizhao.desk.context import stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.ledger.sources import Sources
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.cells import Cells
from duizhao.project import Project
from duizhao.site.catalogue import viewing
from duizhao.site.reports import explain
from duizhao.site.write import load
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.load import Delivery
from duizhao.site.write.run import Run
from duizhao.site.write.undo import hidden_in


def stamp(bench: Bench) -> str:
    """Stands for everything that decides what publishing would do."""
    work = bench.work
    photos = [(path, path.stat().st_mtime_ns) for path in work.photos]
    rules = bench.project().fingerprint
    return stamp_of(bench.rows_stamp, bench.site_stamp, photos, work.replace, rules, bench.desk.settings())


def trial(bench: Bench) -> Job[LoadResult]:
    """The job that finds out what publishing would do. It is begun if need be."""
    if bench.overtaken:
        raise DuizhaoError(Message("desk.overtaken"))
    project = bench.project()

    def work(progress: Progress) -> LoadResult:
        result = _load(bench, Run(bench.site, progress=progress, dry_run=True), project)
        if bench.loaded:  # records that their own rows, and no edit, now let through
            added = [change.key for change in result.changes if change.kind == "added"]
            for key in explain.withheld_among(bench.site, bench.name, added):
                result.disclosure.add_record(key)
            _count_cleared_fields(bench, project, result)
        return result

    return bench.desk.jobs.trial(stamp(bench), Message("desk.trying"), work)


def _count_cleared_fields(bench: Bench, project: Project, result: LoadResult) -> None:
    """The fields that a record's stored row hid and its new row does not. The load counts those of an edit."""
    old = bench.loaded
    if not (old and bench.work.files and any(field.private_if for field in old.fields)):
        return

    keys = {change.key for change in result.changes if change.kind in ("added", "changed")}
    was_hidden: dict[str, set[str]] = defaultdict(set)
    with viewing(bench.site) as catalogue:
        for row in Sources(catalogue.db, bench.name).of_keys(keys):
            was_hidden[row.record.key] |= hidden_in(old, row.record)

    for record in bench.records(project):
        if names := was_hidden.get(record.key):
            cleared, cells = names - hidden_in(old, record) - hidden_in(project, record), Cells(project, record)
            for field in project.fields:
                if field.name in cleared and not field.private and cells.filled(field):
                    result.disclosure.fields[cells.column(field)] += 1


def publish(bench: Bench, progress: Progress) -> str:
    """Save the plan as the project's files, and load. The curator has seen the trial, and has said yes to it."""
    work = bench.work
    if work.plan:
        draft.save_plan(bench.site, work.plan, bench.profile() if work.files else None)
        work.plan = None  # the project's files say it all now, even if the load should fail
        work.save()

    result = _load(bench, Run(bench.site, progress=progress, yes=True), None)
    work.discard()
    return Message("desk.published", title=bench.title, outcome=outcome(result))


def outcome(result: LoadResult) -> Message:
    return Message("desk.outcome", added=result.added, changed=result.changed, withdrawn=result.withdrawn)


def _load(bench: Bench, run: Run, rules: Project | None) -> LoadResult:
    work = bench.work
    replace = work.replace and bool(work.files)
    delivery = Delivery(work.files, work.options, replace, rules, media=work.photos)
    with bench.named_files():
        return load.load(run, bench.name, delivery)
