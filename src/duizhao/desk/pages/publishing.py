"""Step 4: what publishing would do, and the button that does it."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk import publish as release
from duizhao.desk.context import Notice, desk
from duizhao.desk.pages.layout import bench_of, change, go, result_of
from duizhao.desk.rendering import page
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message

blueprint = Blueprint("publishing", __name__, url_prefix="/p/<name>")


def cannot_try(bench: Bench, error: DuizhaoError) -> ResponseReturnValue:
    """Say why the work cannot be loaded. If its files cannot even be read, do so where that can be settled."""
    if bench.work.files and bench.glance().problem:
        return go("files.show", name=bench.name)
    return page("cannot_try.html", bench=bench, problem=error.message)


@blueprint.get("/publish")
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
        warnings=[finding for finding in result.findings if not finding.key and finding.severity == "warning"],
    )


@blueprint.post("/replace")
def choose_replace(name: str) -> ResponseReturnValue:
    work = bench_of(name).work
    work.replace = request.form["replace"] == "yes"
    work.save()
    return go(".review", name=name)


@blueprint.post("/publish")
def publish(name: str) -> ResponseReturnValue:
    """Publish just what the curator was shown. If anything has changed since, show it again first."""
    bench = bench_of(name)
    result = release.trial(bench).result if request.form["stamp"] == release.stamp(bench) else None
    if result is None:
        desk().notices.append(Notice("bad", Message("desk.look-again")))
        return go(".review", name=name)
    if (result.needs_yes or result.discloses) and "sure" not in request.form:
        desk().notices.append(Notice("bad", Message("desk.tick-sure")))
        return go(".review", name=name)

    change(Message("desk.publishing"), lambda job: release.publish(bench, job.site))
    return go("collection.show", name=name)
