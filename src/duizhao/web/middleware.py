"""What applies to every request: the base URL's path, CORS and security headers."""

import threading
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from duizhao.web.context import Runtime

_HEADERS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "ETag, Last-Modified, Link, Location, Retry-After"),
    ("X-Content-Type-Options", "nosniff"),
]
# Images are the archives' own, wherever those are. Everything else comes from this site.
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' http: https:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_PREFLIGHT = [
    ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
    ("Access-Control-Allow-Headers", "Accept, Accept-Language, Content-Type, If-None-Match"),
    ("Access-Control-Max-Age", "86400"),
]


def _completed(status: str, headers: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """A response's headers, and the defaults for those that it lacks."""
    defaults = {"Content-Security-Policy": _POLICY}
    if status >= "400":
        defaults["Cache-Control"] = "no-store"  # a browser would keep a 410 for ever, though the record may return
    for name, _ in headers:
        defaults.pop(name, None)
    return [*headers, *defaults.items()]


class Middleware:
    def __init__(self, app: WSGIApplication, runtime: Runtime) -> None:
        self.app, self.runtime = app, runtime
        # Requests for records are short, but each lets go of the interpreter a dozen times. Taken in
        # turn they are served faster than when their threads pass it back and forth.
        self._turn = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # A reverse proxy may pass the base URL's path on or strip it. Both work.
        root, path = self.runtime.root, environ.get("PATH_INFO", "")
        if root and f"{path}/".startswith(f"{root}/"):
            environ["PATH_INFO"] = path[len(root) :] or "/"
        environ["SCRIPT_NAME"] = root
        extra = _HEADERS + _PREFLIGHT if environ["REQUEST_METHOD"] == "OPTIONS" else _HEADERS

        def start(status: str, headers: list[tuple[str, str]], error: Any = None) -> Callable[[bytes], object]:
            return start_response(status, _completed(status, headers) + extra, error)

        if not environ.get("PATH_INFO", "").startswith(("/doc/", "/id/")):
            return self.app(environ, start)
        with self._turn:
            return self.app(environ, start)
