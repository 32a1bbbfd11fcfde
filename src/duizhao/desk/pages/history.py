"""What was done to a project, and taking its last load back."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api.loading import Undone
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import Notice, desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go, loaded_bench, result_of
from duizhao.desk.publish import outcome
from duizhao.desk.rendering import page
from duizhao.desk.tables import paged
from duizhao.desk.workspace import Bench
from duizhao.messages import Message

blueprint = Blueprint("history", __name__, url_prefix="/p/<name>")


@blueprint.get("/history")
@open_to(Who.CURATOR)
def show(name: str) -> str:
    bench, events = loaded_bench(name), desk().api.history(name)
    latest = next((event for event in events if event.standing == "undoable"), None)
    return page("history.html", bench=bench, events=paged(events, 50), latest=latest)


@blueprint.get("/undo")
@open_to(Who.CURATOR)
def review(name: str) -> str:
    bench = loaded_bench(name)
    return page("undo.html", bench=bench, undone=result_of(_trial(bench)), stamp=_stamp(bench))


@blueprint.post("/undo")
@open_to(Who.CURATOR)
def take_back(name: str) -> ResponseReturnValue:
    """Undo just the load that the curator was shown."""
    bench = loaded_bench(name)
    tried = _trial(bench).result if request.form["stamp"] == _stamp(bench) else None
    if tried is None:
        desk().notices.append(Notice("bad", Message("desk.look-again")))
        return go(".show", name=name)
    if tried.result.discloses and "sure" not in request.form:
        desk().notices.append(Notice("bad", Message("desk.tick-sure")))
        return go(".review", name=name)

    def work(job: Job[str]) -> str:
        job.only_if(lambda: job.site.version(name) == bench.version)
        undone = job.site.undo(name, yes=True)
        job.notes.clear()  # they say what the undo is going to do, which the curator has seen
        return Message("desk.undone", outcome=outcome(undone.result, whole=False))

    change(Message("desk.undoing"), work)
    return go(".show", name=name)


def _stamp(bench: Bench) -> str:
    return stamp_of("undo", bench.name, bench.version)


def _trial(bench: Bench) -> Job[Undone]:
    return desk().jobs.trial(_stamp(bench), Message("desk.trying"), lambda job: job.site.undo(bench.name, dry_run=True))
