"""Step 4: what publishing would do, and the button that does it."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api.previewing import full_name, withholding
from duizhao.desk import publish as release
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import Notice, desk
from duizhao.desk.findings import wants_photo
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import bench_of, change, go, result_of
from duizhao.desk.rendering import page
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Finding

blueprint = Blueprint("publishing", __name__, url_prefix="/p/<name>")


def cannot_try(bench: Bench, error: DuizhaoError) -> ResponseReturnValue:
    """Say why the work cannot be loaded. If its files cannot even be read, do so where that can be settled."""
    if bench.work.files and bench.glance().problem:
        return go("files.show", name=bench.name)
    return page("cannot_try.html", bench=bench, problem=error.message)


def _is_general_warning(finding: Finding, bench: Bench) -> bool:
    """Say whether it is about a whole file or column, and has no notice of its own on the page."""
    is_new_column = getattr(finding.cause, "code", "") == "intake.unknown-cause" and bench.new_columns
    return finding.severity == "warning" and not (finding.key or wants_photo(finding) or is_new_column)


@blueprint.get("/publish")
@open_to(Who.CURATOR)
def review(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if not (bench.begun and bench.publishable):
        return go("files.show", name=name)

    try:
        result = result_of(release.trial(bench))
    except DuizhaoError as error:
        return cannot_try(bench, error)

    fields = bench.project().fields
    return page(
        "publishing.html",
        bench=bench,
        result=result,
        stamp=release.stamp(bench),
        public=[field.column for field in fields if not field.private],
        private=[field.column for field in fields if field.private],
        takes_photos=any(field.link == "image" for field in fields),
        warnings=[finding for finding in result.findings if _is_general_warning(finding, bench)],
        full_name=full_name,
    )


@blueprint.post("/replace")
@open_to(Who.CURATOR)
def choose_replace(name: str) -> ResponseReturnValue:
    work = bench_of(name).work
    work.replace = request.form["replace"] == "yes"
    work.save()
    return go(".review", name=name)


@blueprint.post("/renamed")
@open_to(Who.CURATOR)
def keep_new_name(name: str) -> ResponseReturnValue:
    """Remember that a column which has gone is in the files under another header."""
    bench_of(name)
    old, new = request.form["old"], request.form["new"]

    def work(job: Job[str]) -> str:
        job.site.answer(name, renamed={old: new})
        return Message("desk.renamed", old=old, new=new)

    change(Message("desk.answering"), work)
    return go(".review", name=name)


@blueprint.post("/publish")
@open_to(Who.CURATOR)
def publish(name: str) -> ResponseReturnValue:
    """Publish just what the curator was shown. If anything has changed since, show it again first."""
    bench = bench_of(name)
    result = release.trial(bench).result if request.form["stamp"] == release.stamp(bench) else None
    if result is None:
        desk().notices.append(Notice("bad", Message("desk.look-again")))
        return go(".review", name=name)
    if bench.needs_access_answer and request.form.get("access") != "none":
        return _decide_by(bench, request.form.get("access", "").removeprefix("column:"))
    if (result.needs_yes or result.discloses) and "sure" not in request.form:
        desk().notices.append(Notice("bad", Message("desk.tick-sure")))
        return go(".review", name=name)

    change(Message("desk.publishing"), lambda job: release.publish(bench, job))
    return go("questions.show" if result.questions else "collection.show", name=name)


def _decide_by(bench: Bench, term: str) -> ResponseReturnValue:
    """Lead to the mapping, to tick which values of the column that the curator has named may be public."""
    plan = bench.plan()
    if term not in {column.term for column in plan.columns}:
        desk().notices.append(Notice("bad", Message("desk.say-access")))
        return go(".review", name=bench.name)
    plan.withhold.append(withholding(plan.column(term), "unless", []))
    bench.keep(plan)
    desk().notices.append(Notice("plain", Message("desk.no-values", column=plan.column(term).name)))
    return go("mapping.show", name=bench.name)
