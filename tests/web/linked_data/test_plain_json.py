"""Plain JSON-LD, read by PyLD and rdflib, and the schema and OpenAPI description that go with it."""

import json
from urllib.parse import quote

import jsonschema
import pytest
from openapi_spec_validator import validate
from pyld import jsonld
from pyoxigraph import RdfFormat, parse
from rdflib import DCTERMS, FOAF, VOID, Graph, URIRef
from support import catalogue, photos
from support.outside import shared
from support.samples import BASE, CLAM, PROJECTS, adopt, costume, expected, put, write

from duizhao import Site
from duizhao.names import decide
from duizhao.rdf.names import Name

JSON = {"Accept": "application/json"}


def stated(client, record):
    """The triples that PyLD finds in a record, with the context that the site serves."""

    def loader(url, _):
        assert url.startswith(BASE)
        return {"contextUrl": None, "documentUrl": url, "document": client.get(url).json}

    lines = jsonld.to_rdf(record, {"documentLoader": loader, "format": "application/n-quads"})
    return set(parse(lines, RdfFormat.N_QUADS))


def assert_sound(client, path):
    record = client.get(f"{path}.json").json
    jsonschema.validate(record, client.get("/schema/record-v1.json").json)
    triples = stated(client, record)
    assert triples <= set(parse(client.get(f"{path}.nt").data, RdfFormat.N_TRIPLES))
    return record, triples


@pytest.fixture(scope="module")
def paths(demo):
    return [hit["url"].removesuffix(".html") for hit in demo.get("/search", headers=JSON).json["results"]]


def test_every_value_expands_to_a_true_statement(demo, paths):
    assert len(paths) == 18
    for path in paths:
        record, triples = assert_sound(demo, path)
        texts = {quad.object.value for quad in triples}
        assert {value for key in ("title", "rights", "subjectText", "date") for value in record[key]} <= texts
        assert {name["label"] for name in record["creator"]} <= texts
        assert {f"http://purl.org/dc/dcmitype/{code}" for code in record["type"]} <= texts


def test_a_second_parser_reads_the_same(demo, paths):
    for path in paths[::4]:
        record = demo.get(f"{path}.json").json
        graph = Graph().parse(data=json.dumps(record | demo.get(record["@context"]).json), format="json-ld")
        assert len(graph) == len(stated(demo, record))
        assert set(graph) <= set(Graph().parse(data=demo.get(f"{path}.ttl").text))


def test_each_key_has_one_shape(demo, paths):
    shapes = {(key, type(value)) for path in paths for key, value in demo.get(f"{path}.json").json.items()}
    assert len(shapes) == len(dict(shapes))
    assert {("earliestYear", int), ("seconds", int), ("title", list), ("license", list)} <= shapes


def test_values_are_in_the_crosswalks_order_and_none_is_lost_or_said_twice(demo, paths):
    records = [demo.get(f"{path}.json").json for path in paths]
    by_identifier = {record["identifier"][0]: record for record in records}
    for dc in (dc for project in PROJECTS for dc in expected(project).values()):
        record = by_identifier[dc["identifier"][0]]
        assert (record["description"], record["rights"]) == (dc.get("description", []), dc["rights"])
        labels = [name["label"] for name in record["subject"]]
        assert record["subjectText"] == [value for value in dc["subject"] if value not in labels]


def test_names_stand_inline_in_order_with_their_roles(site, load, browse):
    catalogue.load(site, {"1": "王大明、林一、王大"})
    load(costume("A"))
    client = browse()

    record, _ = assert_sound(client, "/doc/p/1")
    assert ([name["label"] for name in record["creator"]], record["creatorText"]) == (["王大明", "林一", "王大"], [])
    assert record["creator"][1]["id"] == f"{BASE}name/{quote('林一')}"

    costume_record = client.get("/doc/lanyang/A.json").json
    credited = costume_record["creator"] + costume_record["contributor"]
    assert {name["label"]: name["credit"][0]["role"] for name in credited}["林秉豪"] == ["設計者"]


def test_odd_values_from_a_rule_keep_their_shape_and_say_nothing_false(site, load, browse):
    rule = """
        PREFIX dc: <http://purl.org/dc/elements/1.1/>
        CONSTRUCT { ?r dc:source "Quelle"@de ; dc:relation <http://example.org/other> . }
        WHERE { ?r a <ns/core#Record> }
    """
    links = """
        PREFIX dcterms: <http://purl.org/dc/terms/>
        CONSTRUCT { ?r dcterms:title "Clam"@en ; dcterms:language <http://lexvo.org/id/iso639-3/key> ;
                       dcterms:type <http://example.org/Costume> . }
        WHERE { ?r a <ns/core#Record> }
    """
    folder = adopt(site, "lanyang")
    put(folder / "odd.rq", rule)
    put(folder / "links" / "odd.rq", links)
    load(costume("A"))

    record, _ = assert_sound(browse(), "/doc/lanyang/A")
    assert (record["source"], record["relation"]) == (["Quelle"], ["http://example.org/other"])
    assert record["titleByLanguage"]["en"] == ["Clam"]
    assert "http://example.org/Costume" in record["type"]


def test_a_sources_authority_links_stand_with_their_names_and_follow_a_merge(site, browse):
    source = shared("real/mods/example.xml")
    Site(site).new("m", source)
    Site(site).load("m", source)
    authority = "http://id.loc.gov/authorities/names/no2011169175"
    preferred = Name("name", "J. R. Clancy Inc.")
    decide.merge(site, preferred, [Name("name", "J.R. Clancy (Firm)")])

    client = browse()
    record, _ = assert_sound(client, "/doc/m/FSU_2010002_J1232_SR5-02")
    assert [(name["label"], name["match"]) for name in record["creator"]] == [(preferred.label, [authority])]
    assert record["license"] == ["http://rightsstatements.org/vocab/InC/1.0/"]
    assert authority in client.get(preferred.iri(BASE), follow_redirects=True).text


def test_local_photos_in_order_with_a_thumbnail(site, browse, tmp_path):
    for name, colour in (("b.jpg", "red"), ("a.jpg", "blue")):
        photos.draw(tmp_path / "photos" / name, colour)
    rows = write(tmp_path / "a.csv", [costume("A", 影像網址="b.jpg;a.jpg")])
    Site(site).load("lanyang", rows, media=tmp_path / "photos")

    client = browse()
    record, _ = assert_sound(client, "/doc/lanyang/A")
    shown = [photos.colour_of(client.get(url).data) for url in record["image"] + record["thumbnail"]]
    assert shown == ["red", "blue", "red"]
    assert f"<edm:preview>{record['thumbnail'][0]}<" in client.get("/oai?verb=ListRecords&metadataPrefix=oai_qdc").text


def test_each_document_says_when_it_changed_and_names_its_dataset(site, load, browse, clock):
    load(costume("A"), costume("A.json"), costume("B.json"))
    client = browse()
    response = client.get("/doc/lanyang/A.json")
    assert response.json["document"] == {
        "id": f"{BASE}doc/lanyang/A",
        "modified": "2020-01-01T12:00:00Z",
        "dataset": f"{BASE}project/lanyang",
    }
    assert response.headers["Last-Modified"] == "Wed, 01 Jan 2020 12:00:00 GMT"
    assert client.get("/doc/lanyang/A.jsonld").json["@id"] == f"{BASE}id/lanyang/A"
    assert client.get("/doc/lanyang/B.json").location.endswith("/B.json.ttl")

    for key in ("A", "A.json"):
        graph = Graph().parse(data=client.get(f"/doc/lanyang/{key}.ttl").text)
        document = graph.value(URIRef(f"{BASE}id/lanyang/{key}"), FOAF.isPrimaryTopicOf)
        assert graph.value(document, VOID.inDataset) == URIRef(f"{BASE}project/lanyang")
        assert graph.value(document, DCTERMS.modified).toPython().year == 2020
        assert f"id/lanyang/{key}>" in client.get(document, follow_redirects=True).text

    Site(site).delete("lanyang", ["A"])
    assert client.get("/doc/lanyang/A.json").status_code == 410
    clock.now += 60
    load(costume("A"))
    again = client.get("/doc/lanyang/A.json", headers={"If-None-Match": response.headers["ETag"]})
    assert again.json["document"]["modified"] == "2020-01-01T12:01:00Z"


def test_the_schema_refuses_another_shape(demo):
    schema, record = demo.get("/schema/record-v1.json").json, demo.get(f"/doc/lanyang/{CLAM}.json").json
    for change in ({"title": "one"}, {"creator": ["text"]}, {"earliestYear": "2010"}):
        assert not jsonschema.Draft202012Validator(schema).is_valid(record | change)


class Api:
    """Calls each operation as the description says to."""

    def __init__(self, client):
        self.client, self.description = client, client.get("/openapi.json").json

    def resolved(self, node):
        *_, group, name = node.get("$ref", "//").split("/")
        return self.description["components"][group][name] if name else node

    def operations(self):
        return [(path, *pair) for path, methods in self.description["paths"].items() for pair in methods.items()]

    def call(self, path, method, operation, values, accept):
        query = {}
        for parameter in map(self.resolved, operation.get("parameters", [])):
            value = values.get(parameter["name"], parameter.get("example"))
            if parameter["in"] == "path":
                path = path.replace(f"{{{parameter['name']}}}", quote(value))
            elif parameter.get("required"):
                query[parameter["name"]] = value
        body = {}
        for media, content in operation.get("requestBody", {}).get("content", {}).items():
            body = {"content_type": media, "data": content["example"]}
        headers = {"Accept": accept}
        return self.client.open(path, method=method, query_string=query, headers=headers, buffered=True, **body)

    def check(self, operation, response):
        described = self.resolved(operation["responses"][str(response.status_code)])
        if response.status_code != 303 and (schema := described["content"][response.mimetype].get("schema")):
            jsonschema.validate(response.json, schema | {"components": self.description["components"]})


def test_the_openapi_description_is_valid_and_true(demo):
    api = Api(demo)
    validate(api.description)
    known = {"project": "lanyang", "key": CLAM, "kind": "name", "label": "林秉豪", "id": f"id/lanyang/{CLAM}"}
    unknown = known | {"project": "nope", "label": "nope", "id": "nope", "vocabulary": "nope", "dataset": "nope"}

    for path, method, operation in api.operations():
        response = api.call(path, method, operation, known, "application/json, */*;q=0.1")
        assert response.status_code in (200, 303), path
        api.check(operation, response)
        if "404" in operation["responses"]:
            response = api.call(path, method, operation, unknown, "*/*")
            assert response.status_code == 404, path
            api.check(operation, response)
