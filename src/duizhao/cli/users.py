"""The commands that manage the users of a shared desk."""

from __future__ import annotations

import json
from datetime import datetime
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.accounts import Account
from duizhao.cli import options as opt
from duizhao.cli.console import say, table
from duizhao.errors import DuizhaoError
from duizhao.messages import Message


@click.group()
@click.option("--site", type=opt.PATH, metavar="DIR", help=opt.SITE_HELP)
def users(site: Path | None) -> None:
    """Add, list and remove the users of a shared desk."""
    if site:  # where the subcommands look for a site that was named before them
        click.get_current_context().find_root().params["site"] = site


@click.argument("name")
@click.option("--project", "projects", multiple=True, metavar="NAME", help="A project that the user may change.")
@click.option("--admin/--no-admin", default=None, help="Give the user every project, the settings and the users.")
@click.option("--new-projects/--no-new-projects", default=None, help="Let the user start new projects.")
@opt.site
@opt.language
def _add(name: str, projects: tuple[str, ...], admin: bool | None, new_projects: bool | None, site: Path) -> None:
    """Add a user, and print the link at which the user sets a password.

    For a user who is there already, it adds what you give, and the link resets the password.
    """
    invitation = Site(site).add_user(name, projects, admin=admin, may_start=new_projects)
    say(invitation.link)
    say(Message("accounts.invited", name=name, time=_local(invitation.expires)), err=True)
    if invitation.link.startswith("/"):
        say(Message("accounts.path-only"), err=True)
    user = Site(site).find_user(name)
    if user and not (user.admin or user.may_start or user.projects):
        say(Message("accounts.no-rights", name=name), err=True)


@opt.as_json
@opt.site
@opt.language
def _list(as_json: bool, site: Path) -> None:
    """List the users, with what each may do."""
    everyone = Site(site).users()
    if as_json:
        say(json.dumps([_public_facts(user) for user in everyone], ensure_ascii=False, indent=2))
    elif everyone:
        headings = [Message(f"accounts.{heading}") for heading in ("user", "role", "projects", "signing-in")]
        table(headings, ([user.name, user.role, " ".join(user.projects), user.standing] for user in everyone))
    else:
        say(Message("accounts.none"), err=True)


@click.argument("name")
@click.option("--project", "projects", multiple=True, metavar="NAME", help="Only take this project from the user.")
@opt.site
@opt.language
def _remove(name: str, projects: tuple[str, ...], site: Path) -> None:
    """Remove a user, who is signed out at once. The user's projects stay."""
    user = Site(site).find_user(name)
    if not (user and projects):
        Site(site).remove_user(name)
        say(Message("accounts.removed", name=name), err=True)
        return

    for project in projects:
        if project not in user.projects:
            raise DuizhaoError(Message("accounts.not-hers", name=name, project=project))
    Site(site).change_user(name, [project for project in user.projects if project not in projects])
    say(Message("accounts.changed", name=name), err=True)


# Not by decorator, which would leave commands in this module for `duizhao` to take as its own.
users.command("add")(_add)
users.command("list")(_list)
users.command("remove")(_remove)


def _public_facts(user: Account) -> dict[str, object]:
    return {
        "name": user.name,
        "admin": user.admin,
        "new_projects": user.may_start,
        "projects": user.projects,
        "has_password": bool(user.password_hash),
        "link_expires": user.link_expires if user.has_open_link else None,
    }


def _local(stamp: int) -> str:
    return datetime.fromtimestamp(stamp).strftime("%Y-%m-%d %H:%M")
