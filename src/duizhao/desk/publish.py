"""Publishing a project's work in progress: first as a trial that changes nothing, then for good."""

from __future__ import annotations

from duizhao import draft
from duizhao.api import Site
from duizhao.api.loading import LoadResult
from duizhao.desk.context import stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project import Project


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

    return bench.desk.jobs.trial(stamp(bench), Message("desk.trying"), lambda job: _load(bench, job.site, project))


def publish(bench: Bench, site: Site) -> str:
    """Save the plan as the project's files, and load. The curator has seen the trial, and has said yes to it."""
    work = bench.work
    if work.plan:
        draft.save_plan(bench.site, work.plan, bench.profile() if work.files else None)
        work.plan = None  # the project's files say it all now, even if the load should fail
        work.save()

    result = _load(bench, site, None)
    work.discard()
    return Message("desk.published", title=bench.title, outcome=outcome(result))


def outcome(result: LoadResult) -> Message:
    return Message("desk.outcome", added=result.added, changed=result.changed, withdrawn=result.withdrawn)


def _load(bench: Bench, site: Site, tried: Project | None) -> LoadResult:
    """Load the work for good or, given the rules that are to be `tried`, as a dry run."""
    work = bench.work
    with bench.named_files():
        return site.load(
            bench.name,
            work.files,
            replace=work.replace and bool(work.files),
            options=work.options,
            media=work.photos,
            rules=tried,
            dry_run=tried is not None,
            yes=tried is None,
        )
