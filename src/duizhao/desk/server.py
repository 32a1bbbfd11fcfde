"""Serving the desk, and the public site beside it, on loopback only."""

from __future__ import annotations

import logging
import signal
import socket
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from waitress.server import create_server

from duizhao.desk.uploads import LIMIT_MB
from duizhao.web import create_app, server

HOST = "127.0.0.1"


def run(app: Flask, listener: socket.socket) -> None:
    """Serve the desk until interrupted or terminated."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # Above the app's own limit, so that it is the app that explains a refusal.
    limit = 2 * LIMIT_MB << 20
    try:
        create_server(app, sockets=[listener], threads=6, ident="duizhao", max_request_body_size=limit).run()
    finally:
        app.extensions["desk"].showroom.close()


class Showroom:
    """The public site for the curator to look at, with no `serve` running.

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
