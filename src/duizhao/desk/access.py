"""Who may use each route. On a shared desk, a route that does not say is closed to everyone."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import TypeVar

from flask import current_app

from duizhao.desk.context import desk
from duizhao.messages import Message

View = TypeVar("View", bound=Callable[..., object])
_PROJECT_PATH = re.compile(r"\b(?:mappings|ontology|shapes|desk)[/\\]([A-Za-z][\w-]*)")


class Who(Enum):
    """The people to whom a route is open. Unless it is open to anyone, its `<name>` must be the user's own project."""

    #: Strangers too. Such a route shows nothing private, and is answered without a user's own process.
    ANYONE = auto()
    #: Whoever is signed in.
    USER = auto()
    #: The users of the project that the route's `<name>` names.
    CURATOR = auto()
    #: Users who may start new projects.
    STARTER = auto()
    ADMIN = auto()
    #: Nobody on a shared desk.
    LOCAL = auto()


def open_to(who: Who) -> Callable[[View], View]:
    """Declare who may use a view. Put it under the route's decorator."""

    def declare(view: View) -> View:
        vars(view)["open_to"] = who
        return view

    return declare


def audience(endpoint: str | None) -> Who:
    """Return who may use an endpoint. None stands for an address that has no route, which only a user is told."""
    if endpoint is None:
        return Who.USER
    if endpoint == "static":
        return Who.ANYONE
    return getattr(current_app.view_functions[endpoint], "open_to", Who.LOCAL)


def refusal(endpoint: str | None, project: str | None) -> int | None:
    """Return the HTTP status with which the current user is turned away from an endpoint, or None if she is not.

    Another curator's project gets the same 404 as one that does not exist.
    """
    who, account = audience(endpoint), desk().account
    if not desk().shared_url or who is Who.ANYONE:
        return None
    if not account.name:
        return 401
    if project is not None and not account.may_use(project):
        return 404

    allowed = {
        Who.USER: True,
        Who.CURATOR: project is not None,
        Who.STARTER: account.admin or account.may_start,
        Who.ADMIN: account.admin,
        Who.LOCAL: False,
    }
    return None if allowed[who] else 403


def may(endpoint: str, name: str | None = None) -> bool:
    """Say whether the current user may use an endpoint, for the project `name`. Templates ask before they link."""
    return refusal(endpoint, name) is None


def discreet(message: Message) -> Message:
    """Return a message, or a bare one in its place if it is about a project that the current user may not see.

    An operation on one project can fail or report on another, as when a change of settings must reach them all.
    """
    if not desk().shared_url:
        return message
    named = set(_projects_in(message))
    if named and not all(map(desk().account.may_use, named)):
        return Message("shell.about-others")
    return message


def _projects_in(value: object, argument: str = "") -> Iterator[str]:
    """Yield the projects that a message names, as arguments or by the paths of their files in the site."""
    if isinstance(value, Message):
        for name, inner in value.arguments.items():
            yield from _projects_in(inner, name)
    elif isinstance(value, list):
        for inner in value:
            yield from _projects_in(inner, argument)
    elif isinstance(value, str) and argument in ("project", "projects"):
        yield value
    elif isinstance(value, str):
        yield from (name for name in _PROJECT_PATH.findall(value) if (desk().site / "mappings" / name).is_dir())
