"""Making pages on several cores. Run as a module, this is one of the processes that make them.

The server stays one process, so its limits on connections, queries and dumps hold for the whole site. It hands the
page of a record, a name or a search to a worker, which has the same app. No worker starts until two requests overlap.
"""

from __future__ import annotations

import io
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from werkzeug.test import run_wsgi_app

from duizhao.child_process import Child, answer_parent
from duizhao.errors import DuizhaoError
from duizhao.ledger import connection
from duizhao.web import create_app
from duizhao.web.context import Runtime
from duizhao.web.rendering import collect_for_pages

#: These read the ledger and nothing else. What runs SPARQL stays with the server, which has the query workers.
_PAGES = ("/doc/", "/about/", "/search")
#: Seconds for which a request waits for a worker, so that a slow search in each does not hold up every page.
_PATIENCE = 1.0
#: A response's status, headers and body.
_Answer = tuple[str, list[tuple[str, str]], bytes]


class PageWorkers:
    """A WSGI app that answers just as `app` does, with up to `size` more processes. Close it when done."""

    def __init__(self, app: Flask, size: int) -> None:
        self._app = app
        self._runtime: Runtime = app.extensions["duizhao"]
        self._size = 0 if connection.is_copied(self._runtime.site) else size  # each would copy the whole ledger again
        self._lock = threading.Lock()
        #: How many pages are being made or waited for, and how many workers have been started and not lost.
        self._wanted = self._started = 0
        self._ready: set[Child] = set()
        self._idle = SimpleQueue[Child]()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "").removeprefix(self._runtime.root)
        if environ["REQUEST_METHOD"] != "GET" or not path.startswith(_PAGES):
            return self._app(environ, start_response)

        request = {name: value for name, value in environ.items() if isinstance(value, str)}
        is_alone = self._enter(request)
        try:
            answer = None if is_alone or not self._ready else self._from_worker(request)
            if answer is None:
                return self._app(environ, start_response)
            status, headers, body = answer
            start_response(status, headers)
            return [body]
        finally:
            with self._lock:
                self._wanted -= 1

    def close(self) -> None:
        with suppress(KeyError):
            while True:
                self._ready.pop().stop()

    def _enter(self, request: dict[str, str]) -> bool:
        """Count a request, start a worker if it would be of use, and say whether the request is the only one."""
        with self._lock:
            self._wanted += 1
            if self._started < min(self._size, self._wanted - 1):
                self._started += 1
                threading.Thread(target=self._start_worker, args=[request], daemon=True).start()
            return self._wanted == 1

    def _start_worker(self, trial: dict[str, str]) -> None:
        """Add a worker once it has made a page. One that cannot still counts as started, so it is not tried again."""
        with suppress(OSError):
            worker = Child(__name__, str(self._runtime.site))
            try:
                worker.ask(trial)
            except ChildProcessError:
                worker.stop()
                raise
            self._ready.add(worker)
            self._idle.put(worker)

    def _from_worker(self, request: dict[str, str]) -> _Answer | None:
        """Return a worker's answer, or None if the server must make the page itself."""
        try:
            worker = self._idle.get(timeout=_PATIENCE)
        except Empty:
            return None
        try:
            answer: _Answer | None = worker.ask(request)
        except ChildProcessError:
            self._ready.discard(worker)
            worker.stop()
            with self._lock:
                self._started -= 1
            return None
        self._idle.put(worker)
        return answer


def _answer(app: Flask, request: dict[str, str]) -> _Answer | None:
    """Return a page's status, headers and body. A download has no length and may be huge, so for that return None."""
    body, status, headers = run_wsgi_app(app, {**request, "wsgi.input": io.BytesIO(), "wsgi.errors": sys.stderr})
    try:
        is_download = status.startswith("200") and "Content-Length" not in headers
        return None if is_download else (status, headers.to_wsgi_list(), b"".join(body))
    finally:
        getattr(body, "close", lambda: None)()


def main() -> None:
    with suppress(DuizhaoError):  # the server goes on alone, and tells of a site that cannot be read
        app = create_app(sys.argv[1])
        collect_for_pages()
        answer_parent(partial(_answer, app))


if __name__ == "__main__":
    main()
