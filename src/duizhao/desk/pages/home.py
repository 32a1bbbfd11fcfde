"""The first page: it asks for a file, and shows how each of the user's collections stands."""

from __future__ import annotations

import re
from itertools import count
from pathlib import Path

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api.hosting import Obstacle
from duizhao.desk import uploads
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.pages.layout import go
from duizhao.desk.rendering import page
from duizhao.desk.work_in_progress import Work
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.files import check_name, project_names

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
@open_to(Who.USER)
def home() -> str:
    current = desk()
    account, loadable = current.account, current.api.loadable()
    own = {*Work.names(current.site), *current.loaded(), *(name for name in loadable if loadable[name])}
    names = set(filter(account.may_use, own)) | set(account.projects)
    return page(
        "home.html",
        benches=[Bench(current, name) for name in sorted(names)],
        stale=[found for found in _obstacles() if found.code == "stale-export" and account.may_use(found.project)],
        bundled=[Bench(current, name) for name in sorted(loadable.keys() - names) if account.may_use(name)],
    )


def _obstacles() -> list[Obstacle]:
    return desk().api.check() if desk().loaded() else []


@blueprint.post("/new")
@open_to(Who.STARTER)
def begin() -> ResponseReturnValue:
    """Take files whose project is not known yet."""
    files = uploads.chosen(request.files.getlist("files"))
    work = new_work(Path(next(iter(files)).partition("/")[0]).stem)
    work.take(files)
    return go("files.show", name=work.name)


def claim_name(name: str) -> None:
    """Make a new project's name the user's own, or raise DuizhaoError if a new project cannot have it."""
    check_name(name)
    if name.lower() in _taken_names():
        raise DuizhaoError(Message("desk.name-taken", name=name))
    desk().claim(name)


def _taken_names() -> set[str]:
    """They are in lower case, since some file systems do not tell cases apart."""
    current = desk()
    names = (*project_names(current.site), *Work.names(current.site), *current.loaded())
    return {name.lower() for name in names} | current.claimed_by_others()


def new_work(stem: str) -> Work:
    """Begin the work on a new project, under a name to suggest: that of its file, if that will do."""
    name = re.sub(r"[^a-z0-9]+", "-", stem.lower()).strip("-")[:40]
    try:
        check_name(name)
    except DuizhaoError:
        name = "collection"

    taken = _taken_names()
    if name in taken:
        name = next(other for number in count(2) if (other := f"{name}-{number}") not in taken)
    desk().claim(name)
    return Work(desk().site, name)
