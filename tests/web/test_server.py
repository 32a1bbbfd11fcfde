"""What holds for every response, and what the server does about clients that stop reading."""

import socket
import sys
from urllib.parse import urlsplit

import pytest
from support.samples import CLAM, costume
from support.servers import fetch, serving, wait_for

from duizhao import Site

#: `serve`, impatient, and with a dump that never ends.
ENDLESS = """
import itertools, os, sys
from duizhao.cli import main
from duizhao.site.catalogue import Catalogue
from duizhao.web import server

server.STALL = 1.5
text = os.urandom(1 << 18).hex()
Catalogue.graph = lambda self, project: itertools.repeat(text) if project else iter(())
main()
"""


@pytest.mark.parametrize("accept", ["text/html", "text/turtle"])
def test_errors_are_not_cached(site, load, browse, accept):
    load(costume("A"))
    Site(site).delete("lanyang", ["A"])
    client = browse()
    for path, status in [("/doc/lanyang/A.ttl", 410), ("/id/lanyang/A", 410), ("/x", 404), ("/sparql?query=?", 400)]:
        response = client.get(path, headers={"Accept": accept})
        assert (response.status_code, response.headers["Cache-Control"]) == (status, "no-store")


def test_a_failed_precondition_has_no_body(demo):
    response = demo.get(f"/doc/lanyang/{CLAM}.ttl", headers={"If-Match": '"another"'})
    assert (response.status_code, response.data) == (412, b"")


def test_a_program_is_answered_in_english_unless_it_asks(demo):
    assert demo.get("/name/x").text == "404 Not Found: No published record mentions this name.\n"
    assert "沒有提到這個名稱" in demo.get("/name/x", headers={"Accept-Language": "zh-TW"}).text


@pytest.mark.slow
def test_clients_that_stop_reading_dumps_are_dropped(site, load):
    load(costume("A"))
    with serving([sys.executable, "-c", ENDLESS, "serve", "--site", site]) as server:
        address = ("127.0.0.1", urlsplit(server.url).port)
        with socket.create_connection(address) as first, socket.create_connection(address) as second:
            for client in (first, second):
                client.sendall(b"GET /dump/lanyang.nt.gz HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
                assert client.recv(12) == b"HTTP/1.1 200"
            assert fetch(f"{server.url}dump/names.nt.gz").status == 503
            wait_for(lambda: fetch(f"{server.url}dump/names.nt.gz").status == 200)
