"""The first page: it asks for a file, and lists the collections and any unfinished work."""

from __future__ import annotations

import re
from itertools import count
from pathlib import Path

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk import uploads
from duizhao.desk.context import desk
from duizhao.desk.pages.layout import go
from duizhao.desk.rendering import page
from duizhao.desk.work_in_progress import Work
from duizhao.desk.workspace import Bench, archives
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.files import check_name, project_names

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
def home() -> str:
    site, state = desk().site, desk().state()
    bundled = set(archives(None))
    names = {*Work.names(site), *desk().loaded(), *(set(archives(site)) - bundled)}
    return page(
        "home.html",
        benches=[Bench(desk(), name) for name in sorted(names)],
        bundled=[Bench(desk(), name) for name in sorted(bundled - names)],
        stats=state.stats if state else {},
    )


@blueprint.post("/new")
def begin() -> ResponseReturnValue:
    """Take files whose project is not known yet."""
    files = uploads.chosen(request.files.getlist("files"))
    work = Work(desk().site, free_name(Path(next(iter(files))).stem))
    work.take(files)
    return go("files.show", name=work.name)


def check_free(name: str) -> None:
    """Raises DuizhaoError unless a new project can have this name."""
    check_name(name)
    if name.lower() in _taken_names():
        raise DuizhaoError(Message("desk.name-taken", name=name))


def _taken_names() -> set[str]:
    """In lower case, since some file systems do not tell cases apart."""
    site = desk().site
    return {name.lower() for name in (*project_names(site), *Work.names(site), *desk().loaded())}


def free_name(stem: str) -> str:
    """A name to suggest for a new project: the file's own if that will do."""
    name = re.sub(r"[^a-z0-9]+", "-", stem.lower()).strip("-")[:40]
    try:
        check_name(name)
    except DuizhaoError:
        name = "collection"

    taken = _taken_names()
    numbered = (f"{name}-{number}" for number in count(2))
    return name if name not in taken else next(other for other in numbered if other not in taken)
