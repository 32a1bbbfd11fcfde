"""The change feed, followed by the reference client of Linked Data Event Streams."""

import subprocess

import pytest
from rdflib import RDF, Graph, Namespace
from support import album
from support.outside import npm_package, program
from support.threaded import listening

from duizhao import Site
from duizhao.web import feed

pytestmark = pytest.mark.slow
AS = Namespace("https://www.w3.org/ns/activitystreams#")


@pytest.mark.parametrize("page_size", [1000, 2])
def test_it_follows_an_addition_a_change_and_a_withdrawal_across_runs(site, tmp_path, monkeypatch, page_size):
    monkeypatch.setattr(feed, "PAGE_SIZE", page_size)
    client = [program("node"), npm_package("ldes-client") / "dist/bin/cli.js", "--save", tmp_path / "state"]

    def run():
        said = subprocess.run([*client, f"{url}feed"], capture_output=True, check=True, timeout=60, cwd=tmp_path)
        graph = Graph().parse(data=said.stdout, format="turtle")
        events = graph.subject_objects(AS.object)
        return sorted((graph.value(event, RDF.type).fragment, iri.rpartition("/")[2]) for event, iri in events)

    with listening(site) as url:
        Site(site).init(url)
        album.load(site, {"a": "first", "b": "first", "c": "first"})
        assert run() == [("Create", "a"), ("Create", "b"), ("Create", "c")]
        album.load(site, {"a": "second", "b": {"status": "secret"}, "d": "first"})
        assert run() == [("Create", "d"), ("Delete", "b"), ("Update", "a")]
        assert run() == []
