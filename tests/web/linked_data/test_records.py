"""Record IRIs and documents over HTTP."""

import json
from urllib.parse import quote

import pytest
from lxml import etree, html
from rdflib import DC, RDFS, Graph, URIRef
from support.samples import BASE, CLAM, costume, flattened

from duizhao import Site

NASTY = "<巧遇姻緣> \"a\" 'b' \\n \\u0041 & &amp; ]]> </script><script>alert(1)</script> {{7*7}} _:b . #\ttab\nline"


@pytest.mark.parametrize(
    ("accept", "extension"),
    [
        (None, "ttl"),
        ("*/*", "ttl"),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "html"),
        ("text/turtle;q=0.5, application/ld+json;q=0.9", "jsonld"),
        ('application/ld+json; profile="http://www.w3.org/ns/json-ld#compacted"', "jsonld"),
        ("text/*, text/turtle;q=0", "html"),
        ("image/png, application/n-triples;q=0.1", "nt"),
        ("image/gif, image/jpeg, *; q=.2, */*; q=.2", "ttl"),
        ("APPLICATION/XML", "xml"),
        ("image/png", None),
        ("*/*;q=0", None),
    ],
)
def test_negotiation(demo, accept, extension):
    response = demo.get(f"/id/lanyang/{CLAM}", base_url=BASE, headers={"Accept": accept} if accept else {})
    assert "Accept" in response.vary
    assert response.status_code == (303 if extension else 406)
    assert response.location == (extension and f"{BASE}doc/lanyang/{CLAM}.{extension}")


@pytest.mark.parametrize("extension", ["html", "ttl", "jsonld", "xml", "nt", "json"])
def test_validators_head_cors_and_links(load, browse, extension):
    load(costume("A"))
    client, path = browse(), f"/doc/lanyang/A.{extension}"
    first, head = client.get(path), client.head(path)
    known = {"If-None-Match": first.headers["ETag"]}
    assert (head.data, head.headers["ETag"], head.content_length) == (b"", first.headers["ETag"], len(first.data))
    assert first.headers["Access-Control-Allow-Origin"] == "*"
    assert first.headers["Link"].count('rel="alternate"') == 5
    assert client.get(path, headers=known).status_code == 304
    load(costume("A", role="鷸"))
    assert client.get(path, headers=known).status_code == 200


def test_preflight_and_writes(demo):
    assert "GET" in demo.options(f"/doc/lanyang/{CLAM}.ttl").headers["Access-Control-Allow-Methods"]
    assert demo.put(f"/doc/lanyang/{CLAM}.ttl").status_code == 405


def test_any_key_resolves(load, browse):
    keys = ["戲偶 一", "a/b", "/a//b/", "a#b", "100%", "%2F", "a.xml", "a", "a?b=c&d", "..", ".", "~..", "a+b", "é\\<>"]
    assert load(*map(costume, keys)).added == len(keys)
    client = browse()
    for hit in client.get("/search", headers={"Accept": "application/json"}).json["results"]:
        keys.remove(hit["key"])
        graph = Graph().parse(data=client.get(hit["iri"], follow_redirects=True).text, format="ttl")
        assert str(graph.value(URIRef(hit["iri"]), DC.identifier)) == hit["key"]
        assert client.get(hit["url"]).status_code == 200
    assert keys == []


def test_text_stays_text(site, load, browse):
    load(costume("A", {"典藏品名稱(品名)": NASTY, "典藏品描述": NASTY}, role=NASTY, spatial=NASTY))
    client, title = browse(), f"{NASTY}(A)"
    assert flattened(etree.fromstring(client.get("/doc/lanyang/A.xml").data))["title"] == title
    for extension, syntax in [("ttl", "ttl"), ("nt", "nt"), ("jsonld", "json-ld")]:
        graph = Graph().parse(data=client.get(f"/doc/lanyang/A.{extension}").text, format=syntax)
        assert [str(value) for value in graph.objects(None, DC.title)] == [title]
    assert Site(site).query("SELECT ?t { ?r dc:title ?t }").rows[0][0].text == title
    page = html.fromstring(client.get("/doc/lanyang/A.html").text)
    viewer, script = page.findall(".//script")
    assert viewer.get("src") == "/static/media.js"
    assert (page.findtext(".//h1"), json.loads(script.text)["name"]) == (title, NASTY)
    for path in ["/search?q=script", "/project/lanyang", "/names?kind=place", f"/about/place/{quote(NASTY, '')}.html"]:
        page = html.fromstring(client.get(path, headers={"Accept": "text/html"}).text)
        assert "<巧遇姻緣>" in page.text_content()
        assert page.findall(".//script") == []


def test_only_web_links_are_links(load, browse):
    result = load(costume("A", {"後設資料網址": "javascript:alert(1)", "影像網址": "http://example.org/a b.jpg"}))
    response = browse().get("/doc/lanyang/A.html")
    links = [link for _, _, link, _ in html.fromstring(response.text).iterlinks() if not link.startswith(tuple("/?#"))]
    assert set(links) == {"http://example.org/a%20b.jpg"}
    assert [finding.cause for finding in result.findings] == ["bad link"]
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("prefix", ["", "/data"])
def test_iris_come_from_a_base_with_a_path_never_from_the_host(site, load, browse, prefix):
    Site(site).init("https://archive.example.org/data")
    load(costume("A"))
    client, forged = browse(), {"Host": "forged.example"}
    location = client.get(f"{prefix}/id/lanyang/A", headers=forged).location
    assert location == "https://archive.example.org/data/doc/lanyang/A.ttl"
    assert "<https://archive.example.org/data/ns/lanyang#code>" in client.get(f"{prefix}/doc/lanyang/A.nt").text
    page = client.get(f"{prefix}/doc/lanyang/A.html", headers=forged).text
    assert 'href="/data/static/site.css"' in page
    assert "forged" not in page


def test_every_term_in_the_data_resolves(demo, cli, demo_site):
    data = Graph().parse(data=cli("export", "--to", "turtle", "--out", "-", "--site", demo_site).out)
    terms = {term for triple in data for term in triple[1:] if term.startswith(f"{BASE}ns/")}
    described = Graph()
    for document in {term.defrag() for term in terms}:
        described.parse(data=demo.get(document, headers={"Accept": "application/ld+json"}).text, format="json-ld")
    assert len(terms) > 100
    assert {term for term in terms if not described.value(term, RDFS.label)} == set()
