"""Publishing a project's work in progress: first as a trial that changes nothing, then for good."""

from __future__ import annotations

from duizhao import draft
from duizhao.desk.bench import Bench
from duizhao.desk.context import stamp_of
from duizhao.desk.jobs import Job
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.project import Project
from duizhao.site import loading, lookup
from duizhao.site.changes import LoadResult
from duizhao.site.loading import Delivery
from duizhao.site.run import Run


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
            for key in lookup.withheld_among(bench.site, bench.name, added):
                result.disclosure.add_record(key)
        return result

    return bench.desk.jobs.trial(stamp(bench), Message("desk.trying"), work)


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
        return loading.load(run, bench.name, delivery)
