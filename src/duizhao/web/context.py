"""What a request can reach: the site's settings, and one consistent view of its ledger."""

from __future__ import annotations

import sqlite3
import threading
import weakref
from pathlib import Path
from urllib.parse import unquote, urlsplit

from flask import current_app, g

from duizhao.graph.pool import Pool
from duizhao.ledger import connection as ledger
from duizhao.site.catalogue import Catalogue, State
from duizhao.site.settings import Settings

#: Dumps being sent at once. Each holds a server thread for as long as its client takes.
DUMPS = 2


class Runtime:
    def __init__(self, site: Path, settings: Settings) -> None:
        self.site, self.settings = site, settings
        self.pool = Pool(site, settings.query_workers, settings.query_timeout, settings.query_memory_mb << 20)
        self.dumps = threading.BoundedSemaphore(DUMPS)
        self._idle: list[sqlite3.Connection] = []
        self._state: State | None = None
        weakref.finalize(self, _close_all, self._idle)
        #: The base URL's path, as WSGI spells it, with no final slash.
        self.root = ""
        self.close_view(self.open_view())
        self._idle.pop().close()  # a server that forks must not inherit a connection

    def open_view(self) -> Catalogue:
        try:
            db = self._idle.pop()
        except IndexError:
            db = ledger.connect(self.site)
        try:
            db.execute("BEGIN")
            state = self._state
            if ledger.meta(db, "state") != (state and state.token) or not state:
                ledger.check_format(db, self.site)
                state = self._state = State(db, self.settings)
                self.root = unquote(urlsplit(state.base).path, "latin-1").rstrip("/")
        except BaseException:
            db.close()
            raise
        return Catalogue(db, state)

    def close_view(self, view: Catalogue) -> None:
        view.db.rollback()
        self._idle.append(view.db)


def _close_all(connections: list[sqlite3.Connection]) -> None:
    for db in connections:
        db.close()


def runtime() -> Runtime:
    found: Runtime = current_app.extensions["duizhao"]
    return found


def catalogue() -> Catalogue:
    """The site as it was when this request first looked."""
    view: Catalogue | None = g.get("view")
    if view is None:
        view = g.view = runtime().open_view()
    return view


def release(_: BaseException | None = None) -> None:
    if view := g.pop("view", None):
        runtime().close_view(view)
