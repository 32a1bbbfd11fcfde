"""The SPARQL 1.1 Protocol, by the W3C's tests and by other people's clients."""

import csv
import io

import pytest
from rdflib import DC, RDF, RDFS, Graph, Namespace, URIRef
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from rdflib.query import Result
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from support.outside import shared
from support.samples import BASE, CLAM, costume
from support.servers import fetch, served
from support.views import stored_quads

from duizhao.graph import snapshots

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
COUNT = "SELECT (COUNT(*) AS ?n) %s { ?r a core:Record }"


def send(url, manifest, request):
    body, headers = manifest.value(request, HT.body), manifest.items(manifest.value(request, HT.headers) or RDF.nil)
    return fetch(
        url + manifest.value(request, HT.absolutePath).replace("/sparql/", "sparql"),
        str(manifest.value(request, HT.methodName)),
        body and str(manifest.value(body, CNT.chars)).encode(manifest.value(body, CNT.characterEncoding)),
        [(str(manifest.value(h, HT.fieldName)), str(manifest.value(h, HT.fieldValue))) for h in headers],
    )


def test_the_w3c_manifest(site, load):
    folder = shared("sparql-protocol")
    manifest = Graph().parse(folder / "manifest.ttl")
    load(costume("A"))
    data = {
        (manifest.value(node, RDFS.label), file.rpartition("/")[2]) for node, file in manifest.subject_objects(UT.graph)
    }
    graphs = [(str(graph), (folder / file).read_bytes()) for graph, file in data]
    snapshots.write(site, next((site / "snapshots").iterdir()).name, (), graphs)
    before, passed = stored_quads(site), []
    with served(site) as server:
        for test in manifest.subjects(RDF.type, MF.ProtocolTest):
            request = next(manifest.items(manifest.value(test, MF.action / HT.requests)))
            response, wanted = send(server.url, manifest, request), manifest.value(request, HT.resp)
            if "update" in test.fragment:
                assert 400 <= response.status < 500, test
                continue
            statuses = [status[-3] for status in manifest.objects(wanted, MF.expectedStatus)]
            assert str(response.status)[0] in statuses, test
            form, media = str(manifest.value(wanted, MF.expectedFormat)), response.headers.get_content_type()
            if form == "RDF":
                Graph().parse(data=response.body, format=media)
            elif form != "None":
                result = Result.parse(io.BytesIO(response.body), content_type=media)
                assert result.type == {"boolean": "ASK", "tabular": "SELECT"}[form], test
                if (answer := manifest.value(wanted, MF.expectedBoolean)) is not None:
                    assert result.askAnswer == answer.toPython(), test
            passed.append(test)
    assert (len(passed), stored_quads(site)) == (20, before)


def test_other_peoples_clients(demo_site):
    with served(demo_site) as server:
        wrapper = SPARQLWrapper(f"{server.url}sparql", returnFormat=JSON)
        wrapper.setQuery(COUNT % "")
        assert wrapper.queryAndConvert()["results"]["bindings"][0]["n"]["value"] == "18"
        wrapper.setMethod(POST)
        wrapper.addDefaultGraph(f"{BASE}project/lanyang")
        assert wrapper.queryAndConvert()["results"]["bindings"][0]["n"]["value"] == "2"
        graph = Graph(SPARQLStore(f"{server.url}sparql"), f"{BASE}project/lanyang")
        assert str(graph.value(URIRef(f"{BASE}id/lanyang/{CLAM}"), DC.subject)) == "蚌殼"
        assert len(graph.query("CONSTRUCT WHERE { ?r dc:title ?t }").graph) == 2


def ask(client, query, accept="*/*", **more):
    return client.get("/sparql", query_string={"query": query, **more}, headers={"Accept": accept})


@pytest.mark.parametrize(
    "media",
    ["application/sparql-results+json", "application/sparql-results+xml", "text/csv", "text/tab-separated-values"],
)
def test_result_formats(demo, media):
    response = ask(demo, f"SELECT ?s {{ <id/lanyang/{CLAM}> dc:subject ?s }}", media)
    assert (response.mimetype, response.headers["Access-Control-Allow-Origin"]) == (media, "*")
    assert [str(row[0]) for row in Result.parse(io.BytesIO(response.data), content_type=media)] == ["蚌殼"]


@pytest.mark.parametrize("media", ["text/turtle", "application/ld+json", "application/n-triples"])
def test_graph_formats(demo, media):
    response = ask(demo, "CONSTRUCT { ?r dc:title ?t ; dc:relation [ a ?t ] } { ?r dc:title ?t }", media)
    assert (response.mimetype, len(Graph().parse(data=response.text, format=media))) == (media, 54)


def test_datasets(demo):
    def count(query, **more):
        return ask(demo, query, "text/csv", **more).text.split()[1]

    assert count(COUNT % "FROM <project/shanhai>") == "4"
    assert count(COUNT % "FROM <project/shanhai>", **{"default-graph-uri": f"{BASE}project/folklore"}) == "1"
    assert count("SELECT (COUNT(*) AS ?from) { ?r a core:Record } # from") == "18"
    assert count('SELECT (COUNT(*) AS ?n) { ?name a core:PlaceName ; rdfs:label "台灣" }') == "1"


def test_errors(demo):
    broken = ask(demo, "SELECT *\nWHERE { ?s ?p }")
    assert broken.status_code == 400
    assert broken.text.startswith("line 2, column ")
    assert 'the prefix "nope:" is not declared' in ask(demo, "ASK { ?s nope:x ?o }").text
    assert "read-only" in ask(demo, "DELETE WHERE { ?s ?p ?o }").text
    assert ask(demo, "ASK {}", "text/turtle").status_code == 406


def test_the_service_description(demo):
    graph = Graph().parse(data=demo.get("/sparql").text)
    assert (None, URIRef("http://www.w3.org/ns/sparql-service-description#endpoint"), URIRef(f"{BASE}sparql")) in graph


def test_a_download_for_excel_keeps_formulas_as_text(demo):
    response = ask(demo, 'SELECT ("=1+1" AS ?a) (-2 AS ?b) {}', download="excel")
    assert list(csv.reader(response.data.decode("utf-8-sig").splitlines())) == [["a", "b"], ["'=1+1", "-2"]]


def test_the_query_command(cli, demo_site, tmp_path):
    (tmp_path / "q.rq").write_text(COUNT % "")
    assert cli("query", f"@{tmp_path / 'q.rq'}", "--site", demo_site).out.split() == ["n", "──", "18"]
    made = cli("--site", demo_site, "query", "CONSTRUCT WHERE { ?r dc:title ?t }", "--format", "turtle")
    assert len(Graph().parse(data=made.out)) == 18
    broken = cli("query", "SELECT *\n{ ?s }", "--site", demo_site)
    assert broken.status == 2
    assert "line 2" in broken.err
