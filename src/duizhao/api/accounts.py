"""The operations that say who may use a shared desk."""

from __future__ import annotations

import re
import secrets
import time
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.files import check_name
from duizhao.site import accounts
from duizhao.site.accounts import SHORTEST_PASSWORD, Account, folded
from duizhao.site.settings import Settings

__all__ = ["SHORTEST_PASSWORD", "Account", "Accounts", "Invitation", "folded"]

_LINK_SECONDS = 3 * 24 * 3600
_DESK_URL = re.compile(r"https://([a-z0-9.-]+|\[[0-9a-f:]+\])(:\d{1,5})?")


class Invitation(NamedTuple):
    """A link at which a user sets her password. It works once."""

    #: The whole address, or only its path if the desk's address is not known yet.
    link: str
    #: The Unix time at which it stops working.
    expires: int


class Accounts(SiteFolder):
    """These methods add and remove the users of a shared desk. A running desk obeys them from its next request."""

    def users(self) -> list[Account]:
        """Return every user, in order of name."""
        return sorted(accounts.read(self.path).users, key=lambda user: folded(user.name))

    def find_user(self, name: str) -> Account | None:
        """Return the user called `name`, in any case, or None."""
        return accounts.read(self.path).find(name)

    def add_user(
        self, name: str, projects: Iterable[str] = (), *, admin: bool | None = None, may_start: bool | None = None
    ) -> Invitation:
        """Add a user, and return the link at which she sets her password.

        `projects` are those that she may see and change; they need not exist yet. `admin` gives her every project and
        the site's own pages, and `may_start` lets her start new projects. If there is such a user already, she keeps
        whatever is not given here, and the link resets her password. Any earlier link of hers stops working.
        """
        name, projects, token = accounts.checked_name(name), _checked(projects), secrets.token_urlsafe(32)
        self._require_site()
        with accounts.editing(self.path) as register:
            user = register.find(name)
            if user is None:
                register.users.append(user := Account(name))
            _set_rights(user, [*user.projects, *projects], admin, may_start)
            user.link_digest, user.link_expires = accounts.digest(token), int(time.time()) + _LINK_SECONDS
        return Invitation(f"{register.desk_url}/invitation/{token}", user.link_expires)

    def change_user(
        self,
        name: str,
        projects: Iterable[str] | None = None,
        *,
        admin: bool | None = None,
        may_start: bool | None = None,
    ) -> None:
        """Change what the user called `name` may do, and make no link.

        `projects` replaces her projects. `admin` and `may_start` are as for `add_user`. None leaves each as it is.
        """
        self._require_site()
        with accounts.editing(self.path) as register:
            user = register.get(name)
            _set_rights(user, user.projects if projects is None else _checked(projects), admin, may_start)

    def remove_user(self, name: str) -> None:
        """Remove the user called `name`, which signs her out at once. Her projects stay."""
        self._require_site()
        with accounts.editing(self.path) as register:
            register.users.remove(register.get(name))

    def invited_user(self, token: str) -> Account | None:
        """Return the user whose link ends in `token`, or None if no such link works now."""
        return accounts.read(self.path).invited_by(token)

    def set_password(self, token: str, password: str) -> Account:
        """Use up the link that ends in `token`, to give its user this `password`. That signs her out everywhere."""
        if len(password) < SHORTEST_PASSWORD or len(set(password)) < 4:
            raise DuizhaoError(Message("accounts.weak-password", length=SHORTEST_PASSWORD))
        password_hash = accounts.hashed(password)
        with accounts.editing(self.path) as register:
            if not (user := register.invited_by(token)):
                raise DuizhaoError(Message("accounts.dead-link"))
            user.password_hash, user.link_digest, user.link_expires = password_hash, "", 0
        return user

    def authenticate(self, name: str, password: str) -> Account | None:
        """Return the user with this `name` and `password`, or None. An unknown name takes as long as a known one."""
        user = self.find_user(name)
        return user if accounts.is_password(password, user) else None

    def claim_project(self, project: str) -> None:
        """Make the name of a new `project` this Site's user's own, unless another user has it in any case."""
        with accounts.editing(self.path) as register:
            user = register.get(self.user)
            if project in user.projects:
                return
            if any(project.lower() == name.lower() for other in register.users for name in other.projects):
                raise DuizhaoError(Message("desk.name-taken", name=project))
            user.started.append(project)

    def release_project(self, project: str) -> None:
        """Free the name of a `project` that a user started, once nothing is left under it. A granted name stays."""
        with accounts.editing(self.path) as register:
            for user in register.users:
                if project in user.started:
                    user.started.remove(project)

    def set_desk_url(self, url: str) -> str:
        """Remember the shared desk's address, `url`, for users' links. Return it as a browser writes its origin."""
        origin = url.strip().lower().removesuffix("/").removesuffix(":443")
        if not _DESK_URL.fullmatch(origin):
            raise DuizhaoError(Message("accounts.bad-desk-url", url=url))
        self._require_site()
        if _shares_host(origin, Settings.of(self.path).base_url):
            raise DuizhaoError(Message("accounts.same-host", url=url))

        with accounts.editing(self.path) as register:
            register.desk_url = origin
        return origin

    def _require_site(self) -> None:
        """A mistyped --site must not make a user whom the real desk never sees."""
        if not Settings.exists(self.path):
            raise DuizhaoError(Message("accounts.no-site", site=self.path))


def _checked(projects: Iterable[str]) -> list[str]:
    names = [projects] if isinstance(projects, str) else list(projects)
    for name in names:
        check_name(name)
    return names


def _set_rights(user: Account, projects: list[str], admin: bool | None, may_start: bool | None) -> None:
    user.started = [project for project in user.started if project in projects]
    user.granted = sorted(set(projects) - set(user.started))
    user.admin = user.admin if admin is None else admin
    user.may_start = user.may_start if may_start is None else may_start


def _shares_host(desk_url: str, public_url: str) -> bool:
    """A browser sends its cookies to every port of a host. Only a trial on this computer may differ by port alone."""
    desk, public = urlsplit(desk_url), urlsplit(public_url)
    on_loopback = desk.hostname in ("localhost", "127.0.0.1", "::1")
    return desk.netloc == public.netloc if on_loopback else desk.hostname == public.hostname
