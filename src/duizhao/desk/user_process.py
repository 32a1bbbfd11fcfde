"""Each user of a shared desk has a process of her own, which answers her pages and runs her jobs.

So one user's large file slows no one else's pages, nothing that the desk remembers can reach another user, and a
process that takes too much memory or time can be killed. That is safe, since the site's operations are atomic.
"""

from __future__ import annotations

import logging
import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import BinaryIO, NamedTuple
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIEnvironment

import psutil
from flask import Response, abort, request

from duizhao.api import Site
from duizhao.api.hosting import Settings
from duizhao.desk import create_app, server
from duizhao.desk.context import Desk, Notice
from duizhao.desk.rendering import language
from duizhao.desk.security import LocalGuard, address_as
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, verbatim
from duizhao.web.server import listen

#: Seconds between two looks at a process.
_PULSE = 0.2
#: Seconds after which a process with nothing to do is ended. The user's next page starts another.
_IDLE = 15 * 60
#: One user's requests that may be under way at once, so that she cannot hold all the server's threads.
_AT_ONCE = 16
_CHUNK = 1 << 16
#: The headers that belong to one connection, and those that only the front process may see or set.
_NOT_PASSED = {"connection", "cookie", "date", "expect", "host", "origin", "server", "set-cookie", "transfer-encoding"}


class _Status(NamedTuple):
    """What a user's process tells the front process, whenever any of it changes."""

    port: int
    token: str
    busy_since: float | None
    #: The front process keeps these for the user's next process, in case this one ends before she has seen them.
    unread: list[Notice]


class UserProcesses:
    """These are the processes of a shared desk's users. Each starts when its user first needs it."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._running: dict[Desk, _Process] = {}
        self._lock = threading.Lock()

    def answer(self, desk: Desk) -> Response:
        """Pass the current request to the process of this desk's user, and return its answer."""
        with self._lock:
            process = self._running.get(desk)
            if process is None or not process.reserve():
                if process:
                    process.ended.wait()
                process = self._running[desk] = _Process(desk, self._site.settings())
        return process.answer()

    def close(self) -> None:
        """End them all."""
        with self._lock:
            for process in self._running.values():
                process.end()
                process.ended.wait()


class _Process:
    def __init__(self, desk: Desk, limits: Settings) -> None:
        self._desk, self._limits, self._password_hash = desk, limits, desk.account.password_hash
        self._status: _Status | None = None
        self._last_used = time.time()
        #: The requests that are under way, with the time at which each began.
        self._requests: dict[object, float] = {}
        self._slots = threading.BoundedSemaphore(_AT_ONCE)
        self._ending, self._reason = False, ""
        self._started, self.ended = threading.Event(), threading.Event()

        # A killed process cannot remove its temporary files, which may hold private rows.
        self._scratch = tempfile.mkdtemp(prefix="duizhao-desk-")
        environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP", "SQLITE_TMPDIR"), self._scratch)
        command = [sys.executable, "-P", "-m", __name__]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        assert self._child.stdin
        pickle.dump((desk.site, desk.shared_url, desk.user, desk.form_secret, desk.take_notices()), self._child.stdin)
        self._child.stdin.flush()
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._watch, daemon=True).start()

    def reserve(self) -> bool:
        """Keep the process from being ended as idle, and say whether it can still take a request."""
        self._last_used = time.time()
        return not self._ending

    def answer(self) -> Response:
        """Pass the current request on. Raises DuizhaoError if the process ends before it answers."""
        if not self._slots.acquire(timeout=5):
            abort(429)
        with ExitStack() as stack:
            stack.callback(self._slots.release)
            self._requests[stack] = time.time()
            stack.callback(self._requests.pop, stack)
            try:
                response = self._send(stack)
            except (OSError, HTTPException):
                self.end(Message("shell.process-ended"))
                self.ended.wait()
                self._desk.notices = [notice for notice in self._desk.notices if notice.text != self._reason]
                raise DuizhaoError(verbatim(self._reason) or Message("shell.process-ended")) from None
            self._requests[stack] = math.inf  # a slow download is no work
            response.call_on_close(stack.pop_all().close)
            return response

    def _send(self, stack: ExitStack) -> Response:
        self._started.wait()
        if self._status is None:
            raise ConnectionError
        connection = stack.enter_context(closing(HTTPConnection(server.HOST, self._status.port, blocksize=_CHUNK)))
        target = f"/{self._status.token}{quote(request.path)}?{quote(request.query_string, safe='%&=+')}"
        headers = dict(_passed(request.headers)) | {"Accept-Language": language()}
        connection.request(request.method, target, request.stream if request.content_length else None, headers)
        answer = stack.enter_context(connection.getresponse())
        return Response(iter(lambda: answer.read(_CHUNK), b""), answer.status, _passed(answer.getheaders()))

    def end(self, reason: str = "") -> None:
        """Kill the process, with any that it started. The user is told the `reason`, if there is one."""
        if self._ending:
            return
        self._ending, self._reason = True, reason
        for member in self._family():
            with suppress(psutil.Error):
                member.kill()

    def _family(self) -> list[psutil.Process]:
        try:
            process = psutil.Process(self._child.pid)
            return [process, *process.children(recursive=True)]
        except psutil.Error:
            return []

    def _listen(self) -> None:
        """Follow the process's status until it ends, and then tidy up after it."""
        assert self._child.stdout
        with suppress(OSError), self._child:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._status = _Status(*pickle.load(self._child.stdout))
                    self._started.set()
            self.end(Message("shell.process-ended"))
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._desk.notices += self._status.unread if self._status else []
        if self._reason:
            logging.getLogger(__name__).warning("%s: %s", self._desk.user, self._reason)
            self._desk.notices.append(Notice("bad", self._reason))
        self._started.set()
        self.ended.set()

    def _watch(self) -> None:
        while not self.ended.wait(_PULSE):
            now, limits = time.time(), self._limits
            job = self._status.busy_since if self._status else None
            starts = [*self._requests.values(), *([job] if job else [])]
            if starts:
                self._last_used = now
            if self._memory() > limits.desk_memory_mb << 20:
                self.end(Message("shell.out-of-memory", limit=limits.desk_memory_mb))
            elif now - min(starts, default=now) > limits.desk_minutes * 60:
                self.end(Message("shell.out-of-time", limit=limits.desk_minutes))
            elif now - self._last_used > _IDLE or self._is_signed_out():
                self.end()

    def _memory(self) -> int:
        total = 0
        for member in self._family():
            with suppress(psutil.Error):
                usage = member.memory_info()
                total += usage.rss - getattr(usage, "shared", 0)  # the pages of a mapped file cost nothing
        return total

    def _is_signed_out(self) -> bool:
        """A removed user's job must not go on, nor one begun with a password that has since been reset."""
        try:
            return self._desk.account.password_hash != self._password_hash
        except DuizhaoError:
            return True


def _passed(headers: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in headers if name.lower() not in _NOT_PASSED]


def _main() -> None:
    """Be one user's process: serve her desk on loopback to the front process, which alone knows the token."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    to_front = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints gets among the statuses

    site, url, user, form_secret, notices = pickle.load(sys.stdin.buffer)
    desk = Desk(site, None, url, user)
    desk.form_secret, desk.notices = form_secret, notices
    app = create_app(desk)
    pages = app.wsgi_app

    def as_shared(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        address_as(environ, url)
        return pages(environ, start_response)

    app.extensions["guard"] = app.wsgi_app = guard = LocalGuard(as_shared)  # type: ignore[method-assign]
    listener = listen(server.HOST, 0)
    threading.Thread(target=_report, args=[desk, listener.getsockname()[1], guard.token, to_front], daemon=True).start()
    threading.Thread(target=_follow_front, daemon=True).start()
    server.run(app, listener)


def _report(desk: Desk, port: int, token: str, to_front: BinaryIO) -> None:
    told = None
    while True:
        status = (port, token, desk.jobs.busy_since(), desk.unread())
        if status != told:
            pickle.dump(told := status, to_front)
            to_front.flush()
        time.sleep(_PULSE)


def _follow_front() -> None:
    """The front process holds the other end of stdin, so this process ends with it, however it ends."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _main()
