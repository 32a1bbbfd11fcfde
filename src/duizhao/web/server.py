"""Serving with waitress."""

import logging
import signal
import socket
import sys

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server

from duizhao.errors import DuizhaoError
from duizhao.graph.pool import threads_for
from duizhao.web.context import DUMPS


class _Channel(HTTPChannel):
    def writable(self) -> bool:
        # While a thread is sending, waitress's loop would spin on its lock and starve it of the interpreter.
        # That thread wakes the loop when it is done, unless it is itself waiting for a backlog to clear.
        if self.total_outbufs_len > 1 << 20:
            return True
        if not super().writable() or not self.outbuf_lock.acquire(blocking=False):
            return False
        self.outbuf_lock.release()
        return True


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise DuizhaoError(f"cannot listen on {host}, port {port}: {error.strerror}. Try another --port.") from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def run(app: Flask, listener: socket.socket) -> None:
    """Serve until interrupted or terminated."""
    runtime = app.extensions["duizhao"]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # Queries and dumps can hold only so many threads; the rest are always free for records and harvests.
    threads = threads_for(runtime.settings.query_workers) + DUMPS + 4
    limit = max(1 << 22, app.config["MAX_CONTENT_LENGTH"])
    try:
        server = create_server(
            app, sockets=[listener], threads=threads, ident="duizhao", max_request_body_size=limit,
            connection_limit=400, asyncore_use_poll=True,
        )  # fmt: skip
        assert isinstance(server, BaseWSGIServer)
        server.channel_class = _Channel
        server.run()
    finally:
        runtime.pool.close()
