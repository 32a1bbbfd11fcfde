"""The change feed."""

import pytest
from rdflib import DCAT, RDF, Graph, Namespace, URIRef
from support import album
from support.samples import BASE

from duizhao import Site
from duizhao.web import feed

AS, TREE = Namespace("https://www.w3.org/ns/activitystreams#"), Namespace("https://w3id.org/tree#")
LDES = Namespace("https://w3id.org/ldes#")
STREAM = URIRef(f"{BASE}feed")


class Follower:
    """A client that never reads an immutable page twice."""

    def __init__(self, client, accept="text/turtle"):
        self.client, self.accept, self.done, self.text = client, accept, set(), ""

    def follow(self, url=STREAM, between=lambda: None):
        response = self.client.get(url, headers={"Accept": self.accept})
        self.text += response.text
        page = Graph().parse(data=response.text, format=response.mimetype)
        between()
        events = [
            (page.value(event, RDF.type).fragment, page.value(event, AS.object).removeprefix(f"{BASE}id/album/"))
            for event in page.objects(STREAM, TREE.member)
        ]
        if page.value(URIRef(url), LDES.immutable):
            self.done.add(URIRef(url))
        for node in sorted(set(page.objects(None, TREE.node)) - self.done):
            events += self.follow(node, between)
        return sorted(events)


@pytest.mark.parametrize("accept", ["text/turtle", "application/ld+json"])
def test_an_addition_a_change_and_a_withdrawal(site, browse, clock, accept):
    album.load(site, {"a": "first", "b": "MARKER", "c": "same", "w": {"status": "secret"}})
    follower = Follower(browse(), accept)
    assert follower.follow() == [("Create", "a"), ("Create", "b"), ("Create", "c")]
    assert follower.follow() == []

    album.load(site, {"a": "second", "b": {"status": "secret"}, "c": "same", "d": "new"})  # in the same second
    assert follower.follow() == [("Create", "d"), ("Delete", "b"), ("Update", "a")]
    album.load(site, {"b": "back"})
    assert follower.follow() == [("Create", "b")]
    assert "MARKER" not in follower.text
    assert Follower(browse()).follow() == [("Create", "b"), ("Create", "c"), ("Create", "d"), ("Update", "a")]


def test_a_load_between_two_pages_loses_no_change(site, browse, monkeypatch):
    monkeypatch.setattr(feed, "PAGE_SIZE", 2)
    album.load(site, dict.fromkeys("abcdefg", "first"))
    changes = iter("gacb")

    def load():
        if key := next(changes, None):
            album.load(site, {key: "second"})

    follower = Follower(browse())
    events = follower.follow(between=load) + follower.follow()
    assert {key for _, key in events} == set("abcdefg")
    assert sorted(key for activity, key in events if activity == "Update") == list("abcg")


def test_events_have_the_datestamps_of_oai(site, browse, clock):
    album.load(site, {"a": "first"})
    follower = Follower(browse())
    follower.follow()
    assert 'as:published "2020-01-01T12:00:00Z"^^xsd:dateTime' in follower.text


def test_an_empty_site_has_a_feed_and_void_and_openapi_name_it(site, browse):
    Site(site).init(BASE)
    client = browse()
    assert Follower(client).follow() == []
    assert (None, DCAT.accessURL, STREAM) in Graph().parse(data=client.get("/.well-known/void").text)
    assert "/feed" in client.get("/openapi.json").json["paths"]
    assert client.get("/events/20200101T120000Z-1").status_code == 404
