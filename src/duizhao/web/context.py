"""What a request can reach: the site's settings, and one consistent view of its ledger."""

from __future__ import annotations

import threading
import weakref
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from flask import current_app, g, has_app_context

from duizhao.errors import DuizhaoError
from duizhao.graph.pool import Pool
from duizhao.ledger import connection
from duizhao.ledger import state as ledger_state
from duizhao.ledger.connection import Connection
from duizhao.site.catalogue import Catalogue, State
from duizhao.site.settings import Settings

#: Dumps being sent at once. Each holds a server thread for as long as its client takes.
DUMPS = 2
#: The settings that only pages and descriptions show. A change to them needs no restart.
_SHOWN = (
    "name", "admin_email", "introduction", "introduction_en", "logo", "colour", "publisher", "publisher_url", "license",
    "about", "about_en", "former_urls", "repository_id",
)  # fmt: skip


class Runtime:
    def __init__(self, site: Path, settings: Settings) -> None:
        self.site, self._settings = site, settings
        self._settings_read = 0
        self.pool = Pool(site, settings.query_workers, settings.query_timeout, settings.query_memory_mb << 20)
        self.dumps = threading.BoundedSemaphore(DUMPS)
        self._idle: list[Connection] = []
        self._state: State | None = None
        weakref.finalize(self, _close_all, self._idle)
        #: The base URL of the last commit that a request saw, and its path as WSGI spells it, with no final slash.
        self.base = self.root = ""
        self.close_view(self.open_view())
        self._idle.pop().close()  # a server that forks must not inherit a connection

    @property
    def settings(self) -> Settings:
        """As the server was started, but for what pages show. A site.toml that is half edited changes nothing."""
        with suppress(OSError, DuizhaoError):
            modified = (self.site / "site.toml").stat().st_mtime_ns
            if modified != self._settings_read:
                self._settings_read, edited = modified, Settings.read(self.site)
                self._settings = replace(self._settings, **{name: getattr(edited, name) for name in _SHOWN})
        return self._settings

    def open_view(self) -> Catalogue:
        db = self._connection()
        try:
            db.begin_reading()
            state = self._state
            if state is None or state.token != ledger_state.value(db, "state"):
                connection.check_format(db, self.site)
                state = self._state = State(db, self._settings)
                self.base = state.base
                self.root = unquote(urlsplit(state.base).path, "latin-1").rstrip("/")
        except BaseException:
            db.close()
            raise
        return Catalogue(db, state)

    def _connection(self) -> Connection:
        """Return an idle connection that still follows the site, or a new one."""
        with suppress(IndexError):
            while not (db := self._idle.pop()).is_current():
                db.close()
            return db
        return connection.connect(self.site)

    def close_view(self, view: Catalogue) -> None:
        view.db.rollback()
        self._idle.append(view.db)

    def close(self) -> None:
        """Let go of the site's files."""
        self.pool.close()
        _close_all(self._idle)


def _close_all(connections: list[Connection]) -> None:
    while connections:
        connections.pop().close()


def runtime() -> Runtime:
    found: Runtime = current_app.extensions["duizhao"]
    return found


def is_static() -> bool:
    """Say whether the pages are being written as plain files, which have no server behind them."""
    return has_app_context() and bool(current_app.config.get("STATIC_SITE"))


def has_form(form: str) -> bool:
    """Say whether records come in this form, such as `ttl` or `iiif`. As plain files, they have only those chosen."""
    return not is_static() or form in current_app.config.get("STATIC_FORMS", ())


def catalogue() -> Catalogue:
    """Return the site as it was when this request first looked."""
    view: Catalogue | None = g.get("view")
    if view is None:
        view = g.view = runtime().open_view()
    return view


def release(_: BaseException | None = None) -> None:
    if view := g.pop("view", None):
        runtime().close_view(view)
