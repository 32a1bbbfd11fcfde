"""Sites and mocks that answer requests, most of them as real processes on loopback."""

import http.client
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import urlsplit

from duizhao import create_app

DUIZHAO = [sys.executable, "-m", "duizhao"]


@contextmanager
def visiting(site):
    """A client of the site's app in this process, which keeps no cookies and so can be shared by tests."""
    app = create_app(site)
    app.testing = True
    with closing(app.extensions["duizhao"]):
        yield app.test_client(use_cookies=False)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def serving(command, port=0, **options):
    """A duizhao command that serves, by default on any free port."""
    with running([*command, "--port", str(port)], stderr=subprocess.PIPE, encoding="utf-8", **options) as process:
        said = []
        for line in process.stderr:
            said.append(line)
            if found := re.match(r"Serving .* at (http\S+)", line):
                yield SimpleNamespace(url=found[1], pid=process.pid)
                return
        raise AssertionError("".join(said))


def served(site, *options):
    return serving([*DUIZHAO, "serve", "--site", site, *options])


def fetch(url, method="GET", body=None, headers=()):
    """One request. Redirects are not followed."""
    parts = urlsplit(url)
    assert parts.hostname == "127.0.0.1"
    with closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request(method, url.split(parts.netloc, 1)[1], body, dict(headers))
        response = connection.getresponse()
        return SimpleNamespace(status=response.status, headers=response.headers, body=response.read())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


@contextmanager
def mock(status=200):
    """A server that notes the headers of every request it gets."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            seen.append(self.headers)
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(status)
            self.send_header("Content-Length", "0")
            self.end_headers()

        do_GET = do_POST = do_PUT = answer

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield SimpleNamespace(url=f"http://127.0.0.1:{server.server_port}/", seen=seen)
        finally:
            server.shutdown()
