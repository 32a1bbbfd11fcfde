"""A crowd gets from the server's page workers just what one visitor gets from the server itself."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
from flask import request
from support.samples import costume
from support.servers import fetch, served, wait_for
from werkzeug.test import Client

from duizhao import Site, create_app
from duizhao.web.page_workers import PageWorkers

PATHS = [
    "/doc/lanyang/A.html",
    "/doc/lanyang/A.html?lang=en",
    "/doc/lanyang/A.ttl",
    "/doc/lanyang/A",
    "/doc/lanyang/%E7%94%B2%2F1.html",
    "/doc/lanyang/unknown.html",
    "/search?q=A",
    "/search?format=json",
    "/search?download=unknown",
    "/search?download=csv",
]


def workers_of(pid=None):
    found = psutil.Process(pid).children()
    return [child for child in found if child.status() != "zombie" and "duizhao.web.page_workers" in child.cmdline()]


@contextmanager
def crowded(site):
    """Give a client of one worker, while another request is stuck in the server, and the paths that the server made."""
    app, made_here, stuck, released = create_app(site), [], threading.Event(), threading.Event()

    @app.before_request
    def note():
        made_here.append(request.full_path)
        if "stuck" in request.args:
            stuck.set()
            released.wait()

    def is_made_by_a_worker():
        made_here.clear()
        client.get(f"{app.extensions['duizhao'].root}/search")
        return not made_here

    pages = PageWorkers(app, 1)
    client = Client(pages, use_cookies=False)
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(client.get, "/search?stuck")
            stuck.wait()
            wait_for(is_made_by_a_worker)
            yield client, made_here
        finally:
            released.set()
            pages.close()
    app.extensions["duizhao"].close()


def whole(response):
    with response:
        return response.status, [header for header in response.headers if header[0] != "Set-Cookie"], response.data


@pytest.mark.parametrize("root", ["", "/doc"])
def test_a_worker_answers_as_the_server_does_but_leaves_it_the_downloads(site, load, browse, root):
    load(costume("A"), costume("甲/1"))
    Site(site).move(f"http://127.0.0.1:8000{root}/")
    alone = Client(browse().application, use_cookies=False)
    with crowded(site) as (client, made_here):
        for path in PATHS:
            assert whole(client.get(root + path)) == whole(alone.get(root + path)), path

        page = f"{root}/doc/lanyang/A.html"
        assert client.get(page, headers={"If-None-Match": client.get(page).headers["ETag"]}).status_code == 304
        assert made_here == ["/search?download=csv"]


def test_a_worker_shows_no_record_after_its_hold(site, load):
    load(costume("A"))
    with crowded(site) as (client, made_here):
        assert client.get("/search?format=json").json["total"] == 1
        assert "/doc/lanyang/A.html" in client.get("/search").text
        Site(site).hold("lanyang", ["A"], "a request")
        assert client.get("/doc/lanyang/A.html").status_code == 410
        assert "/doc/lanyang/A.html" not in client.get("/search").text
        assert not made_here


def test_a_killed_worker_costs_no_page_and_is_replaced(site, load):
    load(costume("A"))
    with crowded(site) as (client, made_here):
        (worker,) = workers_of()
        worker.kill()
        assert client.get("/doc/lanyang/A.html").status_code == 200
        assert made_here == ["/doc/lanyang/A.html?"]

        wait_for(lambda: made_here.clear() or (client.get("/search").status_code == 200 and not made_here))
    assert not workers_of()


@pytest.mark.slow
def test_a_server_starts_workers_only_for_a_crowd_and_they_end_with_it(demo_site):
    numbers = itertools.count()
    with served(demo_site, "--jobs", "2") as server, ThreadPoolExecutor(8) as clients:
        assert fetch(f"{server.url}search?q=a").status == 200
        assert not workers_of(server.pid)

        def have_started():
            pages = clients.map(fetch, [f"{server.url}search?q={next(numbers)}" for _ in range(40)])
            assert {page.status for page in pages} == {200}
            return len(workers_of(server.pid)) == 2

        wait_for(have_started)
        workers = workers_of(server.pid)
        psutil.Process(server.pid).kill()
        wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in workers))
