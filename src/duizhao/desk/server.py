"""Serving the desk, and the public site beside it, on loopback only."""

from __future__ import annotations

import _thread
import copy
import io
import logging
import signal
import socket
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.receiver import FixedStreamReceiver
from waitress.server import BaseWSGIServer, create_server

from duizhao.desk.security import SMALL_FORM, Guard
from duizhao.web import create_app, server

HOST = "127.0.0.1"
#: No upload is as large as this.
_ENDLESS = 1 << 60


def run(app: Flask, listener: socket.socket) -> None:
    """Serve a desk until it is interrupted or terminated, or its user presses Quit."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    processes = app.extensions.get("processes")
    options: dict[str, Any] = {"threads": 6}
    if processes:  # these threads only wait for the users' own processes
        options = {"threads": 100, "connection_limit": 400, "asyncore_use_poll": True}
        options |= {"trusted_proxy": HOST, "trusted_proxy_headers": "x-forwarded-for"}

    waitress = create_server(app, sockets=[listener], ident="duizhao", max_request_body_size=_ENDLESS, **options)
    assert isinstance(waitress, BaseWSGIServer)
    waitress.channel_class = _metered_channel(app.extensions["guard"])
    try:
        waitress.run()
    finally:
        app.extensions["desk"].showroom.close()
        if processes:
            processes.close()


def quit_soon() -> None:
    """End `run`, once the browser has had time to fetch the last page's style sheets."""
    timer = threading.Timer(1, _thread.interrupt_main, [signal.SIGTERM])
    timer.daemon = True
    timer.start()


class _Bin(io.BytesIO):
    """Stands in for waitress's buffer of a request's body, and keeps nothing."""

    def append(self, data: bytes) -> None:
        pass

    def getfile(self) -> io.BytesIO:
        return self


def _metered_channel(guard: Guard) -> type[HTTPChannel]:
    """Waitress stores a whole body before the app sees the request, so a stranger could fill the disk.

    These connections ask the guard first. A body beyond its sender's allowance is thrown away as it comes, and the
    app is told that it was endless, so that it is the app that explains the refusal.
    """
    under_way: WeakKeyDictionary[HTTPRequestParser, tuple[str, int]] = WeakKeyDictionary()
    lock = threading.Lock()

    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.content_length <= SMALL_FORM and not self.chunked:
                return
            sender, allowed = guard.allowance(
                self.path,  # type: ignore[attr-defined]
                self.headers.get("COOKIE", ""),
            )
            with lock:
                room = max(SMALL_FORM, allowed - sum(size for who, size in under_way.values() if who == sender))
                if self.chunked:  # its size is not known, and no browser sends a form so
                    self.adj = copy.copy(self.adj)
                    self.adj.max_request_body_size = int(min(room, _ENDLESS))
                    under_way[self] = sender, self.adj.max_request_body_size
                elif self.content_length <= room:
                    under_way[self] = sender, self.content_length
                else:
                    self.body_rcv = FixedStreamReceiver(self.content_length, _Bin())  # type: ignore[arg-type]
                    self.headers["CONTENT_LENGTH"] = str(_ENDLESS)  # type: ignore[index]

        def close(self) -> None:
            with lock:
                under_way.pop(self, None)
            super().close()

    class Channel(HTTPChannel):
        parser_class = Parser

        def handle_close(self) -> None:
            if self.request:  # the upload was broken off
                self.request.close()
            super().handle_close()

    return Channel


class Showroom:
    """The showroom lets the local desk's user look at the public site with no `serve` running.

    It has a port of its own, so its pages share no origin with the desk's.
    """

    def __init__(self, site: Path) -> None:
        self._site = site
        self._app: Flask | None = None
        self._address = ""
        self._lock = threading.Lock()

    def open(self) -> str:
        """Show the site under its present settings, and give the address."""
        with self._lock:
            earlier, self._app = self._app, create_app(self._site)
            if earlier:
                earlier.extensions["duizhao"].pool.close()
            else:
                self._listen()
            return self._address

    def close(self) -> None:
        if self._app:
            self._app.extensions["duizhao"].pool.close()

    def _listen(self) -> None:
        listener = server.listen(HOST, 0)
        self._address = server.address(listener)
        waitress = create_server(self._answer, sockets=[listener], ident="duizhao", max_request_body_size=1 << 22)
        threading.Thread(target=waitress.run, daemon=True).start()

    def _answer(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        assert self._app
        return self._app(environ, start_response)
