"""The page at which an administrator of a shared desk invites, changes and removes its users."""

from __future__ import annotations

import re

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.api.accounts import Invitation, folded
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import Notice, desk
from duizhao.desk.pages.layout import go
from duizhao.desk.rendering import page
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message

blueprint = Blueprint("users", __name__, url_prefix="/users")


@blueprint.before_request
def only_when_shared() -> None:
    if not desk().shared_url:
        abort(404)


@blueprint.get("/")
@open_to(Who.ADMIN)
def show() -> str:
    return _page()


@blueprint.post("/")
@open_to(Who.ADMIN)
def invite() -> str:
    """The answer is the only page that ever shows the link."""
    name, form = request.form["user"].strip(), request.form
    if desk().api.find_user(name):  # or the link would hand over her account
        raise DuizhaoError(Message("accounts.exists", name=name))
    return _page(name, desk().api.add_user(name, _projects(), admin="admin" in form, may_start="may_start" in form))


@blueprint.post("/link")
@open_to(Who.ADMIN)
def new_link() -> str:
    user = desk().api.find_user(request.form["user"]) or abort(404)
    return _page(user.name, desk().api.add_user(user.name))


@blueprint.post("/rights")
@open_to(Who.ADMIN)
def change_rights() -> ResponseReturnValue:
    name, form = request.form["user"], request.form
    if "admin" not in form:
        _refuse_if_self(name)
    user = desk().api.find_user(name) or abort(404)
    # She may have started a project since the form was shown, and must not lose it for having no box there.
    unseen = [project for project in user.projects if project not in form.getlist("offered")]
    desk().api.change_user(name, [*_projects(), *unseen], admin="admin" in form, may_start="may_start" in form)
    desk().notices.append(Notice("good", Message("accounts.changed", name=name)))
    return go(".show")


@blueprint.post("/remove")
@open_to(Who.ADMIN)
def remove() -> ResponseReturnValue:
    name = request.form["user"]
    _refuse_if_self(name)
    if "sure" not in request.form:
        raise DuizhaoError(Message("desk.tick-sure"))
    desk().api.remove_user(name)
    desk().notices.append(Notice("good", Message("accounts.removed", name=name)))
    return go(".show")


def _refuse_if_self(name: str) -> None:
    """So the desk always keeps an administrator."""
    if folded(name) == folded(desk().user):
        raise DuizhaoError(Message("accounts.not-yourself"))


def _projects() -> list[str]:
    """Return the projects that the form ticks, and those that it names before they exist."""
    return [*request.form.getlist("project"), *re.findall(r"[^\s,，、]+", request.form.get("unmade", ""))]


def _page(invited: str = "", invitation: Invitation | None = None) -> str:
    users = desk().api.users()
    names = {*desk().loaded(), *(name for name, is_own in desk().api.loadable().items() if is_own)}
    names.update(project for user in users for project in user.projects)
    titles = {name: Bench(desk(), name).title for name in sorted(names)}
    return page("users.html", users=users, titles=titles, invited=invited, invitation=invitation)
