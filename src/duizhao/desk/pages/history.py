"""What was done to a project, and taking its last load back."""

from __future__ import annotations

from datetime import datetime

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.context import Notice, desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go, loaded_bench, result_of
from duizhao.desk.publish import outcome
from duizhao.desk.rendering import page
from duizhao.desk.tables import paged
from duizhao.desk.workspace import Bench
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.site.write import undo
from duizhao.site.write.run import Run

blueprint = Blueprint("history", __name__, url_prefix="/p/<name>")


@blueprint.app_template_filter()
def local_time(stamp: int) -> str:
    return datetime.fromtimestamp(stamp).strftime("%Y-%m-%d %H:%M")


@blueprint.get("/history")
def show(name: str) -> str:
    bench = loaded_bench(name)
    events = undo.events(bench.site, name)
    latest = next((event for event in events if event.standing == "undoable"), None)
    return page("history.html", bench=bench, events=paged(events, 50), latest=latest)


@blueprint.get("/undo")
def review(name: str) -> str:
    bench = loaded_bench(name)
    return page("undo.html", bench=bench, undone=result_of(_trial(bench)), stamp=_stamp(bench))


@blueprint.post("/undo")
def take_back(name: str) -> ResponseReturnValue:
    """Undo just the load that the curator was shown."""
    bench = loaded_bench(name)
    tried = _trial(bench).result if request.form["stamp"] == _stamp(bench) else None
    if tried is None:
        desk().notices.append(Notice("bad", Message("desk.look-again")))
        return go(".show", name=name)
    if (tried.returned or tried.result.disclosure) and "sure" not in request.form:
        desk().notices.append(Notice("bad", Message("desk.tick-sure")))
        return go(".review", name=name)

    def work(progress: Job[str]) -> str:
        undone = undo.undo(Run(bench.site, progress=progress, yes=True), name)
        progress.notes.clear()  # they say what the undo is going to do, which the curator has seen
        return Message("desk.undone", outcome=outcome(undone.result))

    change(Message("desk.undoing"), work)
    return go(".show", name=name)


def _stamp(bench: Bench) -> str:
    return stamp_of("undo", bench.name, bench.site_stamp)


def _trial(bench: Bench) -> Job[undo.Undone]:
    def work(progress: Progress) -> undo.Undone:
        return undo.undo(Run(bench.site, progress=progress, dry_run=True), bench.name)

    return desk().jobs.trial(_stamp(bench), Message("desk.trying"), work)
