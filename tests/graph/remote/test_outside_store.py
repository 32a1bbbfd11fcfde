"""A store follows the ledger, through failures on either side."""

import gc
import shutil
import tempfile
from pathlib import Path

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, Store
from support.gifts import Listener
from support.samples import VERSIONS, costume, edit, put, write
from support.servers import fetch, served, wait_for
from support.stores import Oxigraph
from support.views import public

from duizhao import DuizhaoError, Site
from duizhao.graph.remote import store as outside
from duizhao.graph.remote.client import Client, StoreError
from duizhao.messages import Message
from duizhao.site.catalogue import viewing
from duizhao.site.settings import Settings

pytestmark = pytest.mark.slow

TITLES = "/sparql?query=SELECT ?key { ?record core:key ?key } ORDER BY ?key"


def assert_in_step(site, store):
    with viewing(site) as catalogue:
        base = catalogue.state.base
        for name in [*catalogue.state.projects, None]:
            expected = Store()
            expected.load("".join(catalogue.graph(name)), RdfFormat.N_TRIPLES)
            held = store.triples(f"{base}project/{name}" if name else f"{base}names")
            assert held == {str(quad.triple) for quad in expected}
    assert not list(site.glob("snapshots/*/"))


def keys(client):
    """What /sparql shows, or its status."""
    response = client.get(TITLES, headers={"Accept": "text/csv"})
    return "".join(response.text.split()[1:]) if response.status_code == 200 else response.status_code


@pytest.fixture
def wire(monkeypatch):
    """Keeps each request that changes a store. After `wire.lasts` more of them, the line breaks."""

    class Wire:
        sent, lasts = [], None

    def send(client, method, url, **request):
        if Wire.lasts == 0:
            raise StoreError(url, Message("store.failed", reason="the line broke"))
        Wire.lasts = Wire.lasts and Wire.lasts - 1
        Wire.sent.append(request.get("content") or request["data"]["update"].encode())
        real(client, method, url, **request)

    real = Client.send
    monkeypatch.setattr(Client, "send", send)
    return Wire


STEPS = st.tuples(
    st.sampled_from(["load", "load", "replace", "delete", "link"]),
    st.dictionaries(st.sampled_from("ABCD"), st.sampled_from(list(VERSIONS)), min_size=1),
    st.none() | st.integers(0, 5),
)


@settings(max_examples=6)
@given(steps=st.lists(STEPS, min_size=3, max_size=6))
def test_after_any_history_and_any_failures_it_holds_what_the_ledger_does(store, wire, steps):
    with tempfile.TemporaryDirectory() as folder:
        site, file = Site(Path(folder) / "site"), Path(folder) / "in.csv"
        store.start_site(site.path)
        site.load("lanyang", write(file, [costume("A", VERSIONS["second"])]))
        known = {"A"}
        for action, versions, wire.lasts in steps:
            if action == "delete":
                site.delete("lanyang", known & set(versions))
                known -= set(versions)
                continue
            if action == "link":
                put(site.path / "authorities.ttl", "".join(f"<name/甲> <same> <{key}> ." for key in versions))
            rows = [costume(key, VERSIONS[version]) for key, version in versions.items()]
            site.load("lanyang", write(file, rows), replace=action == "replace", yes=True)
            known |= set(versions)

        wire.lasts = None
        site.delete("lanyang", [])
        assert_in_step(site.path, store)


def test_a_load_sends_only_what_changed_in_bounded_requests(site, load, store, wire, monkeypatch):
    monkeypatch.setattr(outside, "REQUEST_BYTES", 40_000)
    store.start_site(site)
    rows = [costume(f"k{n}") for n in range(10)]
    load(*rows)
    assert max(map(len, wire.sent)) <= 40_000 < sum(map(len, wire.sent))

    wire.sent.clear()
    load(*rows)
    assert wire.sent == []
    load(costume("k0", role="鷸"), *rows[1:])
    assert [n for n in range(10) if f"/k{n}>".encode() in b"".join(wire.sent)] == [0]
    assert_in_step(site, store)


def test_what_was_sent_is_not_held_until_garbage_is_collected(site, store):
    store.start_site(site)
    target = outside.OutsideStore(Settings.read(site).store, "http://example.org/")
    gc.collect()
    gc.disable()
    try:
        target.add("http://example.org/graph", [b'<http://example.org/a> <http://example.org/b> "marker" .\n'])
        held = [found for found in gc.get_objects() if type(found) is httpx.Request and b"marker" in found.content]
    finally:
        gc.enable()
        target.close()
    assert held == []


def test_the_store_is_killed_in_mid_load(cli, site, load, store, browse, wire, tmp_path):
    class Killer(Listener):
        def start(self, stage, total=None):
            if stage == "Sending the graph":
                store.kill()

    base = store.start_site(site)
    load(costume("A"), costume("B"))
    client, killer = browse(query_timeout=600), Killer()
    try:
        assert Site(site, progress=killer).load("lanyang", write(tmp_path / "c.csv", [costume("C")])).added == 1
        assert "could not be brought into step" in killer.notes[0]
        assert (keys(client), client.get("/doc/lanyang/C.ttl").status_code) == (503, 200)

        wire.lasts = 0
        assert cli("store").status == 2
        assert cli("delete", "lanyang", "A").status == 0
        assert b'status="deleted"' in client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").data
    finally:
        store.start()

    assert any("/A>" in triple for triple in store.triples(f"{base}project/lanyang"))
    refusal = client.get(TITLES)
    assert refusal.status_code == 503
    assert "may still hold something withdrawn" in refusal.text
    assert str(store.port) not in refusal.text

    wire.lasts = None
    assert cli("query", "ASK { ?record core:key 'A' }", "--format", "csv").out.strip() == "false"
    assert keys(client) == "BC"
    assert_in_step(site, store)


def test_a_site_moves_either_way_with_one_command(cli, site, load, store, browse):
    base = "https://moving.example.org/"
    Site(site).init(base)
    load(costume("A"), costume("B"))
    before, client = public(site), browse(query_timeout=600)
    stamps = client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text.partition("</responseDate>")[2]

    assert cli("store", *store.options[:2]).status == 2
    assert cli("store", *store.options).status == 0
    assert_in_step(site, store)
    assert keys(client) == "AB"

    assert cli("store", "--embedded").status == 0
    assert (public(site), keys(client)) == (before, "AB")
    assert store.triples(f"{base}project/lanyang") == store.triples(f"{base}names") == set()
    assert "[store]" not in (site / "site.toml").read_text(encoding="utf-8")
    assert client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text.endswith(stamps)


def test_a_wrong_login_moves_nothing(cli, site, load, virtuoso, monkeypatch):
    load(costume("A"))
    monkeypatch.setenv("DUIZHAO_STORE_USER", "dba")
    monkeypatch.setenv("DUIZHAO_STORE_PASSWORD", "hush")
    result = cli("store", *virtuoso.options)
    assert result.status == 2
    assert "401" in result.err
    assert "hush" not in result.err
    assert public(site)["dc"]


def test_a_server_catches_the_store_up(site, load, oxigraph, wire):
    base = oxigraph.start_site(site)
    wire.lasts = 0
    load(costume("A"))
    with served(site, "--query-timeout", "600") as server:
        wait_for(lambda: fetch(f"{server.url}sparql?query=ASK%7B%7D").status == 200)
    assert oxigraph.triples(f"{base}project/lanyang")


def test_a_new_base_url_leaves_nothing_under_the_old(site, load, oxigraph):
    base = oxigraph.start_site(site)
    load(costume("A"))
    edit(site / "site.toml", base, f"{base}new/")
    Site(site).rebuild()
    assert_in_step(site, oxigraph)
    assert [oxigraph.triples(base + graph) for graph in ("project/lanyang", "names", "store")] == [set()] * 3


def test_an_emptied_store_is_noticed_and_filled_again(cli, site, load, browse, tmp_path):
    with Oxigraph(tmp_path) as store:
        store.start_site(site)
        load(costume("A"))
        store.kill()
        shutil.rmtree(tmp_path / "data")
        store.start()

        client = browse(query_timeout=600)
        assert keys(client) == 503
        assert cli("query", "ASK { ?record core:key 'A' }", "--format", "csv").out.strip() == "true"
        assert keys(client) == "A"


def test_an_old_copy_or_another_site_does_not_overwrite_the_store(cli, site, load, oxigraph, tmp_path):
    oxigraph.start_site(site)
    load(costume("A"), costume("B"))
    backup = shutil.copytree(site, tmp_path / "backup")
    Site(site).delete("lanyang", "A")
    stranger = put(tmp_path / "stranger/site.toml", (site / "site.toml").read_text(encoding="utf-8")).parent

    assert "old copy or a backup" in cli("rebuild", "--site", backup).err
    assert "another site" in cli("load", "lanyang", tmp_path / "rows.csv", "--site", stranger).err
    with pytest.raises(DuizhaoError, match="not caught up"):
        Site(stranger).query("ASK {}")
    assert cli("store", "--embedded", "--site", stranger).status == 0
    assert_in_step(site, oxigraph)

    assert cli("store", "--take-over", "--site", backup).status == 0
    assert_in_step(backup, oxigraph)
