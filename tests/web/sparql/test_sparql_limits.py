"""No query can hold the server, crash it or make it call out."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from pyoxigraph import Store
from support.samples import costume, edit
from support.servers import fetch, mock, served, wait_for

JOIN = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }"
ENDLESS = f"SELECT (COUNT(*) AS ?count) {JOIN}"
CALLS = [
    "SELECT * { SERVICE <URL> { ?s ?p ?o } }",
    "SELECT * { service<URL>{ ?s ?p ?o } }",
    "SELECT * { SERVICESILENT<URL>{ ?s ?p ?o } }",
    "PREFIX x: <URL> SELECT * { SERVICEx:a{ ?s ?p ?o } }",
    "PREFIX : <URL> SELECT * { SeRvIcE:a{ ?s ?p ?o } }",
    "SELECT * { BIND(1 AS ?x)SERVICE#note\n<URL>{ ?s ?p ?o } }",
    "SELECT * { FILTER(1<2)SERVICE<URL>{ ?s ?p ?o } FILTER(2>1) }",
    "SELECT * { BIND(<URL> AS ?x) FILTER NOT EXISTS { SERVICE <URL> { ?s ?p ?o } } }",
]


def post(client, query):
    return client.post("/sparql", data=query.encode(), content_type="application/sparql-query")


@pytest.mark.parametrize("template", CALLS)
def test_service_is_refused_however_it_is_spelt(demo, template):
    with mock(500) as remote:
        query = template.replace("URL", remote.url)
        assert (post(demo, query).status_code, remote.seen) == (400, [])
        with suppress(OSError, RuntimeError):  # unguarded, this spelling does call the mock
            list(Store().query(query))
        assert remote.seen


def test_an_escaped_keyword_and_outside_graphs_reach_nothing(demo, tmp_path):
    (tmp_path / "data.nt").write_text('<urn:a> <urn:b> "hushhush" .\n')
    with mock() as remote:
        assert post(demo, f"SELECT * {{ \\u0053ERVICE <{remote.url}> {{ ?s ?p ?o }} }}").status_code == 400
        for graph in (remote.url, (tmp_path / "data.nt").as_uri()):
            assert post(demo, f"SELECT * FROM <{graph}> {{ ?s ?p ?o }}").json["results"]["bindings"] == []
            assert post(demo, f"LOAD <{graph}>").status_code == 400
        assert remote.seen == []


def test_the_word_itself_still_works(demo):
    query = """PREFIX service: <urn:service:> # SERVICE <x> {}
        SELECT ?service ?iri { BIND("SERVICE <x> {}" AS ?service) BIND(service:service AS ?iri) }"""
    (binding,) = post(demo, query).json["results"]["bindings"]
    assert (binding["service"]["value"], binding["iri"]["value"]) == ("SERVICE <x> {}", "urn:service:service")


@pytest.mark.parametrize(
    ("setting", "query", "status", "words"),
    [
        (("result_size_mb = 32", "result_size_mb = 1"), f"SELECT * {JOIN}", 422, "over the limit of 1 MB"),
        (("memory_mb = 1024", "memory_mb = 150"), f"SELECT * {JOIN} ORDER BY ?o", 422, "memory limit of 150 MB"),
        (("size_kb = 64", "size_kb = 1"), "ASK {}" + " " * 2000, 413, "over the limit of 1 kB"),
        (("", ""), f"ASK {{ FILTER {'(' * 30_000}1{')' * 30_000} }}", 500, "crashed its worker"),
    ],
    ids=["result", "memory", "query", "crash"],
)
@pytest.mark.slow
def test_a_query_past_a_limit_gets_an_error_and_the_next_one_works(site, load, browse, setting, query, status, words):
    load(costume("A"))
    edit(site / "site.toml", *setting)
    client = browse()
    response = post(client, query)
    assert response.status_code == status
    assert words in response.text
    assert post(client, "ASK { ?r dc:title ?t }").json["boolean"] is True


@pytest.mark.slow
def test_slow_queries_fill_the_pool_time_out_and_hold_up_nothing_else(site, load):
    load(costume("A"))
    with served(site, "--query-timeout", "4") as server, ThreadPoolExecutor() as threads:

        def query(text):
            return fetch(f"{server.url}sparql", "POST", text, {"Content-Type": "application/sparql-query"})

        slow = [threads.submit(query, ENDLESS) for _ in range(2)]
        wait_for(lambda: len(psutil.Process(server.pid).children()) == 2)
        busy = query("ASK {}")
        assert (busy.status, busy.headers["Retry-After"]) == (503, "5")
        assert [fetch(server.url + path).status for path in ("doc/lanyang/A.ttl", "oai?verb=Identify")] == [200, 200]
        assert [(f.result().status, b"timed out" in f.result().body) for f in slow] == [(504, True)] * 2
        assert psutil.Process(server.pid).children() == []
        assert query("ASK {}").status == 200
