"""The search index follows the records, and the code that derives it."""

import pytest
from support import album
from support.views import indexed

from duizhao import Site
from duizhao.ledger.search import entry
from duizhao.ledger.search.query import Search, search
from duizhao.site.catalogue import viewing
from duizhao.values import folding


def found(site, text):
    with viewing(site) as view:
        return {item.key: item.stamp for item in search(view, Search(text), 0, 10).items}


@pytest.fixture
def before(site, monkeypatch, clock):
    """Two records, indexed by a folding that reads k as q. Gives their datestamp."""
    with monkeypatch.context() as then:
        then.setattr(entry, "indexed", lambda text: folding.indexed(text).replace("k", "q"))
        album.load(site, {"a": "kite", "b": "kiln"})
    assert not found(site, "kite")
    clock.now += 100
    return clock.now - 100


def test_a_rebuild_derives_it_again_with_no_new_datestamp(site, before):
    Site(site).rebuild()
    assert (found(site, "kite"), found(site, "qite")) == ({"a": before}, {})


def test_any_load_does_so_once_the_folding_has_another_version(site, before, monkeypatch):
    monkeypatch.setattr(folding, "version", lambda: "another")
    album.load(site, {"a": "kite"})
    assert found(site, "kiln") == {"b": before}


def test_an_entry_that_cannot_be_named_again_leaves_no_token_behind(site, before):
    Site(site).delete("album", ["a"])
    assert (found(site, "qite"), found(site, "kiln")) == ({}, {"b": before})


def test_changes_leave_what_a_fresh_load_would(site, tmp_path):
    last = {"a": {"title": "風箏", "subject": "玩具", "date": "1980"}, "c": "O'Keeffe"}
    album.load(site, {"a": {"title": "燈籠", "creator": "林甲"}, "b": "舊的", "c": "O'Keeffe"})
    album.load(site, last | {"b": {"status": "secret"}})
    album.load(tmp_path / "fresh", last)
    assert indexed(site) == indexed(tmp_path / "fresh")
