"""Serving with waitress."""

import logging
import signal
import socket
import sys
import time

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server

from duizhao.errors import DuizhaoError
from duizhao.graph.pool import threads_for
from duizhao.messages import Message
from duizhao.web.context import DUMPS
from duizhao.web.page_workers import PageWorkers

#: Seconds for which a client may take none of its answer. A dump holds a thread and a view of the ledger meanwhile.
STALL = 30.0


class _Channel(HTTPChannel):
    """One connection. Waitress's loop asks each whether it is readable and writable, at least once a second."""

    _idle_at = 0.0

    def readable(self) -> bool:
        if self._is_stalled():
            self.handle_close()  # waitress's own timeout spares a connection that has an answer under way
        return self.connected and super().readable()

    def _is_stalled(self) -> bool:
        now = time.time()
        if not self.total_outbufs_len or not self._idle_at:
            self._idle_at = now
        if now - max(self._idle_at, self.last_activity) > 1:
            # The system calls a socket writable only once much of its buffer is free. A slow client frees a little.
            self.handle_write()
        return self.connected and now - max(self._idle_at, self.last_activity) > STALL

    def writable(self) -> bool:
        if not self.socket:  # closed
            return False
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
        raise DuizhaoError(Message("web.cannot-listen", host=host, port=port, reason=error.strerror)) from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}/"


def run(app: Flask, listener: socket.socket, jobs: int = 1) -> None:
    """Serve until interrupted or terminated. With `jobs` above 1, that many processes may make the site's pages."""
    runtime = app.extensions["duizhao"]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # Queries and dumps can hold only so many threads; the rest are always free for records and harvests.
    threads = threads_for(runtime.settings.query_workers) + DUMPS + max(4, 2 * jobs)
    limit = max(1 << 22, app.config["MAX_CONTENT_LENGTH"])
    pages = PageWorkers(app, jobs) if jobs > 1 else None
    try:
        server = create_server(
            pages or app, sockets=[listener], threads=threads, ident="duizhao", max_request_body_size=limit,
            connection_limit=400, asyncore_use_poll=True,
        )  # fmt: skip
        assert isinstance(server, BaseWSGIServer)
        server.channel_class = _Channel
        server.run()
    finally:
        runtime.pool.close()
        if pages:
            pages.close()
