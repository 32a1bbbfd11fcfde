"""What a running desk keeps between requests. It has one user, so there are no sessions."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from flask import current_app

from duizhao.desk.jobs import Jobs
from duizhao.desk.security import new_secret
from duizhao.desk.server import Showroom
from duizhao.errors import storage_errors
from duizhao.ledger import connection, history
from duizhao.project import Project
from duizhao.site.catalogue import State, viewing
from duizhao.site.settings import Settings

T = TypeVar("T")


class Notice(NamedTuple):
    """Something to tell the curator on the next page."""

    tone: Literal["good", "bad", "plain"]
    text: str


class Desk:
    def __init__(self, site: Path, language: str | None) -> None:
        self.site, self.language = site, language
        #: Every form carries this, and no other site's page can know it.
        self.form_secret = new_secret()
        self.jobs = Jobs()
        self.showroom = Showroom(site)
        self.notices: list[Notice] = []
        self._remembered: dict[str, tuple[str, Any]] = {}

    def settings(self) -> Settings:
        return Settings.read(self.site) if Settings.exists(self.site) else Settings()

    def state(self) -> State | None:
        """What the site holds now, if there is a site."""
        if not Settings.exists(self.site):
            return None
        with viewing(self.site) as catalogue:
            return catalogue.state

    def last_event(self) -> int:
        """The state's token moves only with what is public. This moves with withheld and rejected rows too."""
        with storage_errors(self.site), closing(connection.connect(self.site)) as db:
            return history.last_id(db)

    def loaded(self) -> dict[str, Project]:
        """The projects that have been loaded, with the rules that they were loaded under."""
        state = self.state()
        return state.projects if state else {}

    def remember(self, topic: str, stamp: str, make: Callable[[], T]) -> T:
        """The latest value on a topic. It is made again when `stamp`, which stands for its inputs, is another."""
        remembered = self._remembered.get(topic)
        if remembered is None or remembered[0] != stamp:
            remembered = self._remembered[topic] = (stamp, make())
        value: T = remembered[1]
        return value


def desk() -> Desk:
    found: Desk = current_app.extensions["desk"]
    return found


def stamp_of(*inputs: object) -> str:
    """A short text that changes whenever any of these does."""
    return hashlib.sha256(json.dumps(inputs, default=repr).encode()).hexdigest()[:32]
