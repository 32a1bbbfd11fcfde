"""Who gets in. The desk shows private data, so every request passes a guard first."""

from __future__ import annotations

import math
import re
import secrets
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.utils import redirect

from duizhao.messages import LANGUAGES, Message, worded

#: Any port will do, since an SSH tunnel may end on another one than ours.
LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
#: A body of up to this many bytes is an ordinary form, which anyone may send.
SMALL_FORM = 1 << 20
#: Where, under the token, a second `duizhao desk` asks the running one for a ticket.
TICKET_PATH = "ticket"
_LOOPBACK_PEERS = ("127.0.0.1", "::1")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def matches(given: str, secret: str) -> bool:
    """Say whether a secret was given rightly, comparing in constant time."""
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """Every request passes a guard before it reaches a page, and every answer gets the desk's security headers."""

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], error: Any = None) -> Callable[[bytes], object]:
            others = [(name, value) for name, value in headers if name not in _HEADERS]
            return start_response(status, [*others, *_HEADERS.items()], error)

        return self.admit(environ)(environ, start)

    def admit(self, environ: WSGIEnvironment) -> WSGIApplication:
        """Return the desk itself, or the answer that turns this request away."""
        raise NotImplementedError

    def allowance(self, path: str, cookie: str) -> tuple[str, float]:
        """Return who sends a request with this path and Cookie header, and how many bytes she may be uploading."""
        raise NotImplementedError


class LocalGuard(Guard):
    """Lets in only requests from this computer that know the token and come from no other site's page.

    The token is the first step of every address, and not a cookie: a browser sends its cookies for 127.0.0.1 to
    every program that listens there, whatever the port.
    """

    def __init__(self, app: WSGIApplication) -> None:
        self._app, self.token = app, new_secret()
        self._ticket = ""

    def ticket(self) -> str:
        """Return a path that leads in once. Other users can read a browser's command line, so it gets no token."""
        self._ticket = new_secret()
        return self._ticket

    def admit(self, environ: WSGIEnvironment) -> WSGIApplication:
        request = Request(environ)
        if not (is_loopback(request) and comes_from(request, f"http://{request.headers['Host']}")):
            return refusal(Message("desk.not-local"))

        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if self._ticket and matches(first, self._ticket):
            self._ticket = ""
            return redirect(f"/{self.token}/", 303)
        if not matches(first, self.token):
            return refusal(Message("desk.no-token"))

        if rest == TICKET_PATH:
            return Response(self.ticket(), mimetype="text/plain")

        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{self.token}", slash + rest
        return self._app

    def allowance(self, path: str, cookie: str) -> tuple[str, float]:
        return "", math.inf if matches(path.removeprefix("/").partition("/")[0], self.token) else 0


def is_loopback(request: Request) -> bool:
    """Say whether a request comes from this computer, and names this computer as its host."""
    return request.remote_addr in _LOOPBACK_PEERS and bool(LOOPBACK_HOST.fullmatch(request.headers.get("Host", "")))


def comes_from(request: Request, origin: str) -> bool:
    """Say whether a request names no other origin than this one."""
    return request.headers.get("Origin", origin) == origin


def address_as(environ: WSGIEnvironment, url: str) -> None:
    """Make a request that came through a proxy look as its browser sent it, to the shared desk at `url`."""
    environ.update({"wsgi.url_scheme": "https", "HTTP_HOST": url.removeprefix("https://"), "SCRIPT_NAME": ""})


def refusal(reason: Message) -> Response:
    """Return a plain 403 in both languages, for a request that may not even see the desk's pages."""
    return Response("\n\n".join(worded(reason, language) for language in LANGUAGES), 403, mimetype="text/plain")
