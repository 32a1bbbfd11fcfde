"""WSGI apps on loopback, in a thread of the test's own process."""

import threading
from contextlib import contextmanager
from functools import cache

from werkzeug.serving import make_server

from duizhao import create_app


@contextmanager
def hosting(app):
    """Gives the app's URL."""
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
