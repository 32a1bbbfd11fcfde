"""Servers on loopback that take any free port."""

import threading
from contextlib import contextmanager
from functools import cache

import psutil
from werkzeug.serving import make_server

from duizhao import create_app
from support.servers import running, wait_for


@contextmanager
def hosting(app):
    """A WSGI app in a thread of this process. Gives its URL."""
    server = make_server("127.0.0.1", 0, app, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()
        thread.join()


def listening(site):
    """The site is opened at the first request, so it can be made with this URL as its base."""
    app = cache(lambda: create_app(site))
    return hosting(lambda environ, start: app()(environ, start))


@contextmanager
def started(command, **options):
    """Somebody else's server, told to take any free port. Gives its URL."""

    def port():
        assert process.poll() is None
        sockets = psutil.Process(process.pid).net_connections()
        return next((socket.laddr.port for socket in sockets if socket.status == psutil.CONN_LISTEN), None)

    with running(command, **options) as process:
        yield f"http://127.0.0.1:{wait_for(port)}/"
