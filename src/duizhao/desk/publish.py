"""Publishing a project's work in progress: first as a trial that changes nothing, then for good."""

from __future__ import annotations

from duizhao.api import Site
from duizhao.api.loading import LoadResult
from duizhao.desk.context import stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, joined
from duizhao.project import Project


def stamp(bench: Bench) -> str:
    """Stands for everything that decides what publishing would do."""
    work, rules = bench.work, bench.project().fingerprint
    return stamp_of(bench.rows_stamp, bench.version, work.photos_stamp, work.replace, rules, bench.desk.settings())


def trial(bench: Bench) -> Job[LoadResult]:
    """Return the job that finds out what publishing would do. It is begun if need be."""
    if bench.overtaken:
        raise DuizhaoError(Message("desk.overtaken"))
    project = bench.project()

    return bench.desk.jobs.trial(stamp(bench), Message("desk.trying"), lambda job: _load(bench, job.site, project))


def publish(bench: Bench, job: Job[str]) -> str:
    """Save the plan as the project's files, and load. The curator has seen the trial, and has said yes to it."""
    work, site, title = bench.work, job.site, bench.title
    dropped = work.files_stamp, work.photos_stamp
    # Others may publish their own projects while this one waits for its turn, but must leave this one as it was.
    job.only_if(lambda: site.version(bench.name) == bench.version and (work.files_stamp, work.photos_stamp) == dropped)
    if work.plan:
        site.save_plan(work.plan, bench.profile() if work.files else None)
        work.plan = None  # the project's files say it all now, even if the load should fail
        work.save()

    result = _load(bench, site, None)
    work.discard()
    job.notes = [note for note in job.notes if note not in result.review()]  # the trial has shown those
    return Message("desk.published", title=title, outcome=outcome(result))


def outcome(result: LoadResult, whole: bool = True) -> Message:
    """Say what changed in public. With `whole`, say also how many of the rows wait or were rejected."""
    parts = [Message("desk.outcome", added=result.added, changed=result.changed, withdrawn=result.withdrawn)]
    if whole and result.rejected:
        parts.append(Message("desk.outcome-rejected", count=result.rejected))
    if whole and result.waiting:
        parts.append(Message("desk.outcome-waiting", count=result.waiting))
    return joined(*parts)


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
