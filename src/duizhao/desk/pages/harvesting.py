"""Pulling in another institution's OAI-PMH repository. Its records are public already, so there is no trial."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.context import desk
from duizhao.desk.pages.home import check_free
from duizhao.desk.pages.layout import change, go, loaded_bench
from duizhao.desk.publish import outcome
from duizhao.desk.rendering import page
from duizhao.draft import Choices
from duizhao.harvest import Request, harvest
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.site.write.run import Run
from duizhao.values.text import clean

blueprint = Blueprint("harvesting", __name__)
#: The required elements that repositories most often leave out.
_OFTEN_LACKING = ("subject", "publisher", "format", "rights")


@blueprint.get("/harvest")
def show() -> str:
    return page("harvesting.html", lacking=_OFTEN_LACKING)


@blueprint.post("/harvest")
def begin() -> ResponseReturnValue:
    typed = {field: clean(request.form[field]) for field in ("name", "title", "url", "set", "prefix", *_OFTEN_LACKING)}
    check_free(typed["name"])

    defaults = {element: typed[element] for element in _OFTEN_LACKING if typed[element]}
    choices = Choices(default=defaults, title=typed["title"])
    _harvest(typed["name"], Request(typed["url"], typed["set"] or None, typed["prefix"], choices=choices))
    return go("home.home")


@blueprint.post("/p/<name>/harvest")
def again(name: str) -> ResponseReturnValue:
    _harvest(loaded_bench(name).name, Request(full="full" in request.form))
    return go("collection.show", name=name)


def _harvest(name: str, wanted: Request) -> None:
    site = desk().site

    def work(progress: Progress) -> str:
        harvested = harvest(Run(site, progress=progress), name, wanted)
        return Message("desk.harvested", count=harvested.received, outcome=outcome(harvested.result))

    change(Message("desk.harvesting"), work)
