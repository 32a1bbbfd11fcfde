"""The pages of a shared desk at which a user sets her password, signs in and signs out."""

from __future__ import annotations

from flask import Blueprint, abort, current_app, request, session
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user, logout_user

from duizhao.api.accounts import SHORTEST_PASSWORD, Account
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.pages.layout import go
from duizhao.desk.rendering import page
from duizhao.errors import DuizhaoError
from duizhao.messages import Message

blueprint = Blueprint("signing_in", __name__)


@blueprint.before_request
def only_when_shared() -> None:
    if "sessions" not in current_app.extensions:
        abort(404)
    if not current_user.is_authenticated:
        session.permanent = True  # so that this cookie expires too
        session["secret"] = desk().form_secret


@blueprint.get("/sign-in")
@open_to(Who.ANYONE)
def show() -> ResponseReturnValue:
    return go("home.home") if current_user.is_authenticated else page("sign_in.html", name="", problem="")


@blueprint.post("/sign-in")
@open_to(Who.ANYONE)
def sign_in() -> ResponseReturnValue:
    """A wrong password and an unknown name get the same answer, after the same time."""
    name, password = request.form["name"], request.form["password"]
    throttle, address = current_app.extensions["throttle"], request.remote_addr or ""
    if wait := throttle.attempt(name, address):
        problem = Message("shell.slow-down", count=wait)
        return page("sign_in.html", name=name, problem=problem), 429, {"Retry-After": str(wait)}

    account = desk().api.authenticate(name, password)
    if account is None:
        return page("sign_in.html", name=name, problem=Message("shell.wrong-password")), 403
    throttle.succeeded(name, address)
    return _enter(account)


@blueprint.post("/sign-out")
@open_to(Who.ANYONE)
def sign_out() -> ResponseReturnValue:
    _leave()
    return go(".show")


@blueprint.get("/invitation/<token>")
@open_to(Who.ANYONE)
def invitation(token: str) -> ResponseReturnValue:
    """Looking does not use the link up, since mail and chat programs open links to preview them."""
    return _invitation_page(token, "", 200)


@blueprint.post("/invitation/<token>")
@open_to(Who.ANYONE)
def set_password(token: str) -> ResponseReturnValue:
    password = request.form["password"]
    if password != request.form["again"] or not desk().api.invited_user(token):
        return _invitation_page(token, Message("shell.passwords-differ"), 422)
    try:
        return _enter(desk().api.set_password(token, password))
    except DuizhaoError as error:
        return _invitation_page(token, error.message, 422)


def _invitation_page(token: str, problem: str, status: int) -> ResponseReturnValue:
    invited = desk().api.invited_user(token)
    if invited is None:
        return page("problem.html", problem=Message("accounts.dead-link")), 410
    return page("invitation.html", invited=invited, problem=problem, shortest=SHORTEST_PASSWORD), status


def _enter(account: Account) -> ResponseReturnValue:
    _leave()
    session.permanent = True
    login_user(current_app.extensions["sessions"].begin(account))
    return go("home.home")


def _leave() -> None:
    if current_user.is_authenticated:
        current_app.extensions["sessions"].end(current_user.id)
    logout_user()
    session.pop("secret", None)
