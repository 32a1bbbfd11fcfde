"""What applies to every request: the base URL's path, former addresses, CORS and security headers."""

import re
import sqlite3
import string
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from duizhao.errors import DuizhaoError
from duizhao.web.context import Runtime

_HEADERS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "Accept-Ranges, Content-Range, ETag, Last-Modified, Link, Location, Retry-After"),
    ("X-Content-Type-Options", "nosniff"),
]
# Images and recordings are the archives' own, wherever those are. Everything else comes from this site.
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' http: https:; "
    "media-src 'self' http: https:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_PREFLIGHT = [
    ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
    ("Access-Control-Allow-Headers", "Accept, Accept-Language, Content-Type, If-None-Match, Range"),
    ("Access-Control-Max-Age", "86400"),
]


def _completed(status: str, headers: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return a response's headers, and the defaults for those that it lacks."""
    defaults = {"Content-Security-Policy": _POLICY}
    if status >= "400":
        defaults["Cache-Control"] = "no-store"  # a browser would keep a 410 for ever, though the record may return
    for name, _ in headers:
        defaults.pop(name, None)
    return [*headers, *defaults.items()]


def _moved(runtime: Runtime, environ: WSGIEnvironment) -> str | None:
    """Return today's address for a request that came to a former one.

    The host and the longest matching path decide. A change of scheme alone is left to the proxy.
    """
    with suppress(DuizhaoError, sqlite3.Error):  # the app reports those
        runtime.close_view(runtime.open_view())
    # As it was sent, since a key may hold %2F.
    decoded = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
    path = environ.get("REQUEST_URI", "").partition("?")[0]
    path = path if path.startswith("/") else quote(decoded, encoding="latin-1")
    query = environ.get("QUERY_STRING", "")
    host = re.sub(r":(80|443)$", "", environ.get("HTTP_HOST", "").lower())

    addresses = [urlsplit(url) for url in (runtime.base, *runtime.settings.former_urls)]
    here = [address for address in addresses if address.netloc.lower() == host]
    matching = [address for address in here if f"{path}/".startswith(address.path)]
    # The proxy of a host that is only a former one may have stripped the path.
    found = max(matching, key=lambda address: len(address.path), default=None)
    if not here or found is addresses[0] or (found is None and addresses[0] in here):
        return None
    rest = path[len(found.path) if found else 1 :] + (f"?{query}" if query else "")
    return runtime.base + quote(rest, safe=string.punctuation, encoding="latin-1")


class Middleware:
    def __init__(self, app: WSGIApplication, runtime: Runtime) -> None:
        self.app, self.runtime = app, runtime
        # Requests for records are short, but each lets go of the interpreter a dozen times. Taken in
        # turn they are served faster than when their threads pass it back and forth.
        self._turn = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self.runtime.settings.former_urls and (location := _moved(self.runtime, environ)):
            # A client repeats a POST only after a 308.
            status = "308 Permanent Redirect" if environ["REQUEST_METHOD"] == "POST" else "301 Moved Permanently"
            start_response(status, [("Location", location), ("Cache-Control", "max-age=86400"), *_HEADERS])
            return []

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
