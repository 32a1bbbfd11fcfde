"""A shared desk: the same pages behind an HTTPS proxy, for users who sign in.

This process knows who is signed in, and checks every request against `access`. It answers the pages that are open to
anyone itself, and passes each of the others to its user's own process.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from flask import Flask, g, session
from flask_login import LoginManager, current_user
from werkzeug import Request

from duizhao.api import Site
from duizhao.desk import create_app
from duizhao.desk.context import Desk
from duizhao.desk.security import LOOPBACK_HOST, Guard, address_as, comes_from, new_secret, refusal
from duizhao.desk.sessions import LIFETIME, Session, Sessions, Throttle
from duizhao.desk.user_process import UserProcesses
from duizhao.errors import DuizhaoError
from duizhao.messages import Message


def create_shared_desk(site: Path, url: str, language: str | None = None) -> Flask:
    """Create the desk that a proxy serves at `url`. Raises DuizhaoError if there is no site, or `url` will not do."""
    url = Site(site).set_desk_url(url)
    app = create_app(Desk(site, language, url))
    # Sessions do not outlast the process, so the key that signs their cookies need not be stored anywhere.
    app.secret_key = new_secret()
    app.config.update(
        SESSION_COOKIE_NAME="__Host-desk",  # the prefix keeps a neighbouring host from setting it
        SESSION_COOKIE_SECURE=True,
        SESSION_COOKIE_HTTPONLY=True,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=LIFETIME,
    )
    sessions, desks = Sessions(Site(site)), _Desks(site, language, url)
    logins = LoginManager(app)
    logins.session_protection = None  # it would end a session whenever a phone's address changes
    logins.user_loader(sessions.find)

    @app.url_value_preprocessor
    def choose_desk(*_: object) -> None:
        g.desk = desks.of(current_user) if current_user.is_authenticated else desks.of_stranger()

    app.extensions.update(sessions=sessions, throttle=Throttle(), processes=UserProcesses(Site(site)))
    app.extensions["guard"] = app.wsgi_app = ProxiedGuard(app, url)  # type: ignore[method-assign]
    return app


class _Desks:
    """Each user has one desk, however many browsers she is signed in with."""

    def __init__(self, site: Path, language: str | None, url: str) -> None:
        self._site, self._language, self._url = site, language, url
        #: By password too, so that a new user with a removed one's name inherits nothing.
        self._desks: dict[tuple[str, str], Desk] = {}
        self._lock = threading.Lock()

    def of(self, signed_in: Session) -> Desk:
        key = signed_in.user, signed_in.password_hash
        with self._lock:
            if key not in self._desks:
                self._desks[key] = Desk(self._site, self._language, self._url, signed_in.user)
            return self._desks[key]

    def of_stranger(self) -> Desk:
        """Nothing is kept for a stranger but the secret of the sign-in form, which her cookie holds."""
        desk = Desk(self._site, self._language, self._url)
        desk.form_secret = session.get("secret", desk.form_secret)
        return desk


class ProxiedGuard(Guard):
    """Lets in only requests that are addressed to the shared desk, and come from no other site's page."""

    def __init__(self, app: Flask, url: str) -> None:
        self._flask, self._app, self._url = app, app.wsgi_app, url

    def admit(self, environ: WSGIEnvironment) -> WSGIApplication:
        request = Request(environ)
        host = request.headers.get("Host", "").lower().removesuffix(":443")
        # Some proxies name the host that they connect to, and not the one that the browser named.
        is_for_desk = f"https://{host}" == self._url or LOOPBACK_HOST.fullmatch(host)
        if not (is_for_desk and comes_from(request, self._url)):
            return refusal(Message("shell.wrong-address", url=self._url))
        address_as(environ, self._url)
        return self._app

    def allowance(self, path: str, cookie: str) -> tuple[str, float]:
        app = self._flask
        contents: Mapping[str, Any] = (
            app.session_interface.open_session(app, app.request_class({"HTTP_COOKIE": cookie})) or {}
        )
        site: Site = app.extensions["desk"].api
        try:
            signed_in = app.extensions["sessions"].find(contents.get("_user_id", ""))
            account, settings = signed_in and site.find_user(signed_in.user), site.settings()
        except DuizhaoError:  # the app will meet it too, and say so
            account = None
        if not account:
            return "", 0
        return account.name, max(settings.desk_upload_mb, settings.desk_space_mb if account.admin else 0) << 20
