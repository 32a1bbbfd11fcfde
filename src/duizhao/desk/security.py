"""Who gets in. The desk shows private data, so every request passes this before it reaches a page.

The secret is the first step of every address, and not a cookie: a browser sends its cookies for 127.0.0.1 to
every program that listens there, whatever the port.
"""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.utils import redirect

from duizhao.messages import LANGUAGES, Message, worded

#: Any port will do, since an SSH tunnel may end on another one than ours.
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_LOOPBACK_PEERS = ("127.0.0.1", "::1")
_HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("Referrer-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cross-Origin-Opener-Policy", "same-origin"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
]


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def matches(given: str, secret: str) -> bool:
    """Compares in constant time."""
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """Lets in only requests from this computer that know the token and come from no other site's page."""

    def __init__(self, app: WSGIApplication) -> None:
        self._app, self.token = app, new_secret()
        self._ticket = ""

    def ticket(self) -> str:
        """A path that leads in once. Other users can read a browser's command line, so it gets this, not the token."""
        self._ticket = new_secret()
        return self._ticket

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], error: Any = None) -> Callable[[bytes], object]:
            others = [(name, value) for name, value in headers if name != "Cache-Control"]
            return start_response(status, others + _HEADERS, error)

        return self._admit(environ)(environ, start)

    def _admit(self, environ: WSGIEnvironment) -> WSGIApplication:
        """The desk itself, or the answer that turns this request away."""
        if not _is_local(Request(environ)):
            return _refusal(Message("desk.not-local"))

        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if self._ticket and matches(first, self._ticket):
            self._ticket = ""
            return redirect(f"/{self.token}/", 303)
        if not matches(first, self.token):
            return _refusal(Message("desk.no-token"))

        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{self.token}", slash + rest
        return self._app


def _is_local(request: Request) -> bool:
    host = request.headers.get("Host", "")
    if request.remote_addr not in _LOOPBACK_PEERS or not _LOOPBACK_HOST.fullmatch(host):
        return False

    own_origin = f"http://{host}"
    return request.headers.get("Origin", own_origin) == own_origin


def _refusal(reason: Message) -> Response:
    return Response("\n\n".join(worded(reason, language) for language in LANGUAGES), 403, mimetype="text/plain")
