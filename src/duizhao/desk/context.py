"""What the desk keeps for a user between her requests."""

from __future__ import annotations

import hashlib
import json
import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from flask import current_app, g

from duizhao.api import Site
from duizhao.api.accounts import Account
from duizhao.api.hosting import Settings
from duizhao.desk.jobs import Jobs, Notice
from duizhao.desk.security import new_secret
from duizhao.desk.server import Showroom
from duizhao.project import Project

__all__ = ["Desk", "Notice", "desk", "stamp_of"]

T = TypeVar("T")


class Desk:
    """One user's desk. With no `shared_url` it is the local desk, whose only user may do everything."""

    def __init__(self, site: Path, language: str | None, shared_url: str = "", user: str = "") -> None:
        self.site, self.language, self.shared_url, self.user = site, language, shared_url, user
        #: The site as this user, for reading. Writing is done in a job, through `Job.site`.
        self.api = Site(site, user=user)
        #: Every form carries this, and no other site's page can know it.
        self.form_secret = new_secret()
        self.jobs = Jobs(site, user)
        self.showroom = Showroom(site)
        self.notices: list[Notice] = []
        self._remembered: dict[str, tuple[str, Any]] = {}

    @property
    def account(self) -> Account:
        """What the user may do at this moment. A stranger, or a user who was removed, has no name and no rights."""
        if not self.shared_url:
            return Account("", admin=True, may_start=True)
        return (self.user and self.api.find_user(self.user)) or Account("")

    def settings(self) -> Settings:
        return self.api.settings()

    @property
    def has_site(self) -> bool:
        """Whether the site has been made yet. The local desk opens before it is."""
        return Settings.exists(self.site)

    @cached_property
    def scratch(self) -> Path:
        """A private temporary folder, which is removed with the desk."""
        folder = tempfile.mkdtemp(prefix="duizhao-desk-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def claim(self, project: str) -> None:
        """Make a new project's name the user's own. Call it before anything is kept under that name."""
        if self.shared_url:
            self.api.claim_project(project)

    def release(self, project: str) -> None:
        """Free a name that was claimed, once nothing is left under it."""
        if self.shared_url:
            self.api.release_project(project)

    def claimed_by_others(self) -> set[str]:
        """Return the names that other users have, in lower case. A new project can have none of them."""
        others = [user for user in self.api.users() if user.name != self.user] if self.shared_url else []
        return {project.lower() for user in others for project in user.projects}

    def public_root(self) -> str:
        """Return the address, ending in a slash, at which the user's browser can see the public site now."""
        base = self.settings().base_url
        return base if self.shared_url else self.showroom.open().rstrip("/") + urlsplit(base).path

    def unread(self) -> list[Notice]:
        """Return the notices that no page has shown yet, with the outcome of a change that has finished."""
        job = self.jobs.change
        return [*self.notices, *(job.outcome() if job and job.finished else [])]

    def take_notices(self) -> list[Notice]:
        """Return the unread notices, and forget them."""
        notices, self.notices = self.notices, []
        job = self.jobs.change
        if job and job.finished:
            self.jobs.change = None
            notices += job.outcome()
        return notices

    def loaded(self) -> dict[str, Project]:
        """Return the projects that have been loaded, with the rules that they were loaded under."""
        return self.api.projects()

    def remember(self, topic: str, stamp: str, make: Callable[[], T]) -> T:
        """Return the latest value on a topic. It is made again when `stamp`, which stands for its inputs, changes."""
        remembered = self._remembered.get(topic)
        if remembered is None or remembered[0] != stamp:
            remembered = self._remembered[topic] = (stamp, make())
        value: T = remembered[1]
        return value


def desk() -> Desk:
    """Return the desk of the user who is making this request."""
    found: Desk = g.get("desk") or current_app.extensions["desk"]
    return found


def stamp_of(*inputs: object) -> str:
    """Return a short text that changes whenever any of these does."""
    return hashlib.sha256(json.dumps(inputs, default=repr).encode()).hexdigest()[:32]
