"""Looking up any record's status and its reasons, and taking one down."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go, loaded_bench
from duizhao.desk.rendering import page, shown
from duizhao.desk.tables import Paged, line_of, page_number, paged
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, bilingual
from duizhao.values.text import clean

blueprint = Blueprint("records", __name__, url_prefix="/p/<name>")
_PAGE = 50


@blueprint.get("/records")
@open_to(Who.CURATOR)
def find(name: str) -> str:
    bench, number, api = loaded_bench(name), page_number(), desk().api
    text, fate = clean(request.args.get("q", "")), request.args.get("fate", "")
    rows = api.rows(name, text, fate, (number - 1) * _PAGE, _PAGE + 1)
    return page(
        "records.html",
        bench=bench,
        text=text,
        fate=fate,
        rows=Paged(rows[:_PAGE], number, len(rows) > _PAGE),
        held={hold.key for hold in api.holds(name)},
        withdrawn=bool(text) and api.is_withdrawn(name, text),
        line_of=line_of,
    )


@blueprint.get("/holds")
@open_to(Who.CURATOR)
def holds(name: str) -> str:
    bench = loaded_bench(name)
    return page("holds.html", bench=bench, holds=paged(desk().api.holds(name), _PAGE))


@blueprint.get("/record")
@open_to(Who.CURATOR)
def explain(name: str) -> str:
    bench, key, api = loaded_bench(name), request.args["key"], desk().api
    versions = api.explain(name, key)
    assert bench.loaded
    return page(
        "record.html",
        bench=bench,
        key=key,
        versions=versions,
        fates={version.fate for version in versions},
        hold=next((hold for hold in api.holds(name) if hold.key == key), None),
        summaries={rule.file.name: bilingual(rule.summary, rule.summary_zh) for rule in bench.loaded.rules},
    )


def _confirmed_key(name: str) -> str:
    loaded_bench(name)
    if "sure" not in request.form:
        raise DuizhaoError(Message("desk.tick-sure"))
    return request.args["key"]


@blueprint.post("/withdraw")
@open_to(Who.CURATOR)
def withdraw(name: str) -> ResponseReturnValue:
    """Put a hold on a record. It can be lifted again, so it needs no confirmation."""
    loaded_bench(name)
    key, reason = request.args["key"], clean(request.form.get("reason", "")) or shown(Message("desk.usual-reason"))

    def work(job: Job[str]) -> str:
        job.site.hold(name, key, reason)
        return Message("desk.withdrawn", key=key)

    change(Message("desk.withdrawing"), work)
    return go(".explain", name=name, key=key)


@blueprint.post("/lift")
@open_to(Who.CURATOR)
def lift(name: str) -> ResponseReturnValue:
    key = _confirmed_key(name)

    def work(job: Job[str]) -> str:
        result = job.site.lift(name, key)
        job.notes.clear()  # they warn of what the curator has just confirmed
        return Message("desk.lifted", key=key) if result.added else Message("desk.lifted-but-hidden", key=key)

    change(Message("desk.lifting"), work)
    return go(".holds", name=name)


@blueprint.post("/erase")
@open_to(Who.CURATOR)
def erase(name: str) -> ResponseReturnValue:
    """Erase the record with a key or, if the key is empty, all the rows that have none."""
    key = _confirmed_key(name)

    def work(job: Job[str]) -> str:
        job.site.delete(name, [key] if key else [], keyless=not key)
        return Message("desk.erased", key=key) if key else Message("desk.erased-keyless")

    change(Message("desk.erasing"), work)
    return go(".find", name=name)
