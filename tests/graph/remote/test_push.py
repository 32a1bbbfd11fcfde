import socket
import threading
from contextlib import contextmanager

import pytest
from pyoxigraph import RdfFormat, parse
from support.samples import BASE, costume, row
from support.servers import fetch, mock
from support.stores import Oxigraph
from support.views import stored_quads

from duizhao import Site

pytestmark = pytest.mark.slow


def test_a_real_store_ends_up_with_exactly_the_public_graphs(cli, site, load, tmp_path):
    load(costume("A", creator="甲"), costume("B"))
    load(row("folklore"), project="folklore")
    with Oxigraph(tmp_path) as store:
        url = store.addresses["graph_store_url"]
        for gone in ([], ["A"], ["B"]):
            Site(site).delete("lanyang", gone)
            assert cli("push", url).status == 0
            remote = fetch(url, headers={"Accept": "application/n-quads"})
            assert set(map(str, parse(remote.body, RdfFormat.N_QUADS))) == stored_quads(site)


def test_it_logs_in_to_virtuoso(cli, site, load, virtuoso, monkeypatch):
    load(*(costume(f"k{n}") for n in range(10)))
    url, graph = virtuoso.addresses["graph_store_url"], f"{BASE}project/lanyang"
    monkeypatch.setenv("DUIZHAO_PUSH_USER", "dba")
    monkeypatch.setenv("DUIZHAO_PUSH_PASSWORD", "wrong")
    assert "answered 401" in cli("push", url).err

    monkeypatch.setenv("DUIZHAO_PUSH_PASSWORD", "dba")
    assert Site(site).push(url)[graph] == len(virtuoso.triples(graph)) > 500


@contextmanager
def hasty(reply):
    """A server that replies once it has a request's first bytes, and hangs up."""

    def serve():
        while True:
            connection, _ = listener.accept()
            with connection:
                if not connection.recv(4096):
                    return
                connection.sendall(reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = threading.Thread(target=serve, daemon=True)
        server.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        socket.create_connection(listener.getsockname()).close()
        server.join()


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (b"HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 500 Oops\r\n", "answered 500 Oops"),
        (b"HTTP/1.1 401 Unauthorized\r\n", "answered 401"),
        (b"HTTP/1.1 307 Moved\r\nLocation: /elsewhere\r\n", "answered 307"),
    ],
)
def test_only_a_final_success_is_success(cli, load, reply, said):
    load(costume("A", 典藏品描述="長" * 200_000))
    with hasty(reply + b"Connection: close\r\nContent-Length: 0\r\n\r\n") as url:
        result = cli("push", url)
    assert result.status == 2, result.err
    assert said in result.err, result.err


@pytest.mark.parametrize(
    ("variables", "header"),
    [({"USER": "me", "PASSWORD": "hush"}, "Basic bWU6aHVzaA=="), ({"TOKEN": "hush"}, "Bearer hush")],
)
def test_credentials_come_from_the_environment_and_are_never_printed(cli, load, monkeypatch, variables, header):
    load(costume("A"))
    for name, value in variables.items():
        monkeypatch.setenv(f"DUIZHAO_PUSH_{name}", value)
    with mock(401) as store:
        result = cli("push", store.url)
    assert [headers["Authorization"] for headers in store.seen] == [header]
    assert result.status == 2
    assert "401" in result.err
    assert "hush" not in result.err
