"""Pulling in another institution's OAI-PMH repository. Its records are public already, so there is no trial."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.pages.home import claim_name
from duizhao.desk.pages.layout import change, go, loaded_bench
from duizhao.desk.publish import outcome
from duizhao.desk.rendering import page
from duizhao.messages import Message
from duizhao.values.text import clean

blueprint = Blueprint("harvesting", __name__)
#: The required elements that repositories most often leave out.
_OFTEN_LACKING = ("subject", "publisher", "format", "rights")


@blueprint.get("/harvest")
@open_to(Who.ADMIN)
def show() -> str:
    return page("harvesting.html", lacking=_OFTEN_LACKING)


@blueprint.post("/harvest")
@open_to(Who.ADMIN)
def begin() -> ResponseReturnValue:
    typed = {field: clean(request.form[field]) for field in ("name", "title", "url", "set", "prefix", *_OFTEN_LACKING)}
    claim_name(typed["name"])
    desk().release(typed["name"])  # an administrator may use every project

    default = {element: typed[element] for element in _OFTEN_LACKING if typed[element]}
    chosen = {"set": typed["set"] or None, "prefix": typed["prefix"], "title": typed["title"], "default": default}
    _harvest(typed["name"], url=typed["url"], **chosen)
    return go("home.home")


@blueprint.post("/p/<name>/harvest")
@open_to(Who.ADMIN)
def again(name: str) -> ResponseReturnValue:
    _harvest(loaded_bench(name).name, **{option: option in request.form for option in ("full", "accept", "yes")})
    return go("collection.show", name=name)


def _harvest(name: str, **options: Any) -> None:
    def work(job: Job[str]) -> str:
        harvested = job.site.harvest(name, **options)
        if harvested.lacking:
            job.note(Message("desk.harvest-lacks", elements=[Message(f"elements.{e}") for e in harvested.lacking]))
        if not harvested.complete:
            job.note(Message("desk.harvest-incomplete"))
        return Message("desk.harvested", count=harvested.received, outcome=outcome(harvested.result))

    change(Message("desk.harvesting"), work)
