"""OAI-PMH. Every response is checked against the official schemas."""

import gzip
import json
import subprocess
from urllib.parse import urlencode

import pytest
from lxml import etree
from rdflib import Graph
from rdflib.compare import isomorphic
from sickle import Sickle
from support.outside import assert_valid, program, shared
from support.samples import CLAM, PROJECTS, SHARE, costume, edit, row
from support.servers import served

from duizhao import Site

LIST = "verb=ListIdentifiers&metadataPrefix=oai_dc"
KNOWN = f"oai:duizhao.localhost:lanyang/{CLAM}"


def ask(client, query):
    response = client.get(f"/oai?{query}")
    root = etree.fromstring(response.data)
    assert (response.status_code, response.mimetype) == (200, "text/xml")
    assert_valid(root)
    return root


def keys(root):
    return [header[0].text.partition("/")[2] + "†" * bool(header.get("status")) for header in root.iter("{*}header")]


def resume(client, page):
    """The keys of each page from this one on."""
    pages = [keys(page)]
    while token := page.findtext(".//{*}resumptionToken"):
        page = ask(client, f"verb=ListIdentifiers&resumptionToken={token}")
        pages.append(keys(page))
    return pages, page


@pytest.fixture
def paged(site):
    Site(site).init()
    edit(site / "site.toml", "oai_page_size = 200", "oai_page_size = 2")


def test_the_six_verbs(demo):
    identify = ask(demo, "verb=Identify")
    assert identify.findtext(".//{*}deletedRecord") == "persistent"
    sample = identify.findtext(".//{*}sampleIdentifier")
    assert len(keys(ask(demo, f"verb=GetRecord&metadataPrefix=oai_dc&identifier={sample}"))) == 1
    assert tuple(e.text for e in ask(demo, "verb=ListSets").iter("{*}setSpec")) == PROJECTS
    formats = ask(demo, f"verb=ListMetadataFormats&identifier={KNOWN}")
    assert [e.text for e in formats.iter("{*}metadataPrefix")] == ["oai_dc", "oai_rdf", "oai_qdc"]
    assert len(keys(ask(demo, LIST))) == 18
    assert len(ask(demo, "verb=ListRecords&metadataPrefix=oai_dc&set=shanhai").findall(".//{*}dc")) == 4


def test_post_and_gzip(demo):
    response = demo.post("/oai", data={"verb": "ListSets"}, headers={"Accept-Encoding": "gzip"})
    assert len(etree.fromstring(gzip.decompress(response.data)).findall(".//{*}set")) == 5


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=Nope", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%0B<=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&from=2020-01-01&until=2030-01-01T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2021-01-01&until=2020-01-01", "badArgument"),
        (f"{LIST}&from=2021-02-30", "badArgument"),
        (f"{LIST}&from=", "badArgument"),
        (f"{LIST}&set=中", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&resumptionToken=%22<%00中", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        (f"verb=GetRecord&metadataPrefix=marc&identifier={KNOWN}", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%22<%25%25", "idDoesNotExist"),
        (f"verb=ListMetadataFormats&identifier={KNOWN}x", "idDoesNotExist"),
        (f"{LIST}&set=nope", "noRecordsMatch"),
        (f"{LIST}&until=1990-01-01", "noRecordsMatch"),
    ],
)
def test_errors(demo, query, code):
    root = ask(demo, query)
    assert root.find("{*}error").get("code") == code
    assert bool(root.find("{*}request").attrib) == (code not in ("badVerb", "badArgument"))


def test_an_empty_site(paged, browse):
    assert ask(browse(), "verb=ListSets").find("{*}error").get("code") == "noSetHierarchy"
    assert ask(browse(), "verb=Identify").findtext(".//{*}adminEmail") == "admin@example.org"


@pytest.mark.parametrize(("names", "pages"), [("AB", ["AB"]), ("ABC", ["AB", "C"]), ("ABCD", ["AB", "CD"])])
def test_the_last_page_has_an_empty_token_and_none_follows(paged, load, browse, names, pages):
    load(*map(costume, names))
    found, last = resume(browse(), ask(browse(), LIST))
    assert found == list(map(list, pages))
    assert last.find(".//{*}resumptionToken").get("completeListSize") == str(len(names))


def test_a_token_survives_a_restart_and_a_load_and_keeps_its_filters(paged, site, load, browse):
    load(*map(costume, "ABCDE"))
    load(row("folklore"), project="folklore")
    first = ask(browse(), f"{LIST}&set=lanyang")
    load(costume("B", role="鷸"), costume("C"), costume("E"), costume("0"), replace=True)
    Site(site).rebuild()
    assert resume(browse(), first)[0] == [["A", "B"], ["C", "D†"], ["E", "0"]]
    since = ask(browse(), f"{LIST}&set=lanyang&from={first.findtext('{*}responseDate')}")
    assert {key for page in resume(browse(), since)[0] for key in page} >= {"A†", "B", "D†", "0"}


def test_a_response_during_a_load_is_dated_no_later_than_its_changes(site, load, browse, monkeypatch):
    from duizhao.site.write import graph

    load(costume("A"))
    client, during, write_graph = browse(), [], graph.prepare
    monkeypatch.setattr(graph, "prepare", lambda *a: during.append(ask(client, LIST)) or write_graph(*a))
    load(costume("B"))
    assert keys(during[0]) == ["A"]
    assert "B" in keys(ask(client, f"{LIST}&from={during[0].findtext('{*}responseDate')}"))


def test_date_ranges_include_their_ends(load, browse, clock):
    for key, moment in [("A", 0), ("B", 86399), ("C", 86400)]:
        clock.now = 1577836800 + moment
        load(costume(key))
    client = browse()
    assert keys(ask(client, f"{LIST}&until=2020-01-01")) == ["A", "B"]
    assert keys(ask(client, f"{LIST}&from=2020-01-02")) == ["C"]
    assert keys(ask(client, f"{LIST}&from=2020-01-01T23:59:59Z&until=2020-01-01T23:59:59Z")) == ["B"]


def test_odd_keys_and_tombstones(site, load, browse):
    load(costume("戲 a/#%.."), costume(".."))
    Site(site).delete("lanyang", [".."])
    client = browse()
    for header in ask(client, LIST).iter("{*}header"):
        arguments = {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": header[0].text}
        root = etree.fromstring(client.post("/oai", data=arguments).data)
        assert_valid(root)
        assert root.find(".//{*}record") is not None
        assert len(root.findall(".//{*}dc")) == (0 if header.attrib else 1)


@pytest.mark.parametrize("key", ["a%281%29%3Ab%2Cc%2Bd", "a(1):b,c+d"])
def test_an_identifier_may_be_spelled_as_we_do_or_as_the_guideline_does(load, browse, key):
    load(costume("a(1):b,c+d"))
    identifier = f"oai:duizhao.localhost:lanyang/{key}"
    root = ask(browse(), urlencode({"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": identifier}))
    assert (keys(root), root.find("{*}request").get("identifier")) == (["a%281%29%3Ab%2Cc%2Bd"], identifier)


def test_repeated_elements_on_request(site, load, browse):
    load(costume("A"))
    records = "verb=ListRecords&metadataPrefix=oai_dc"
    assert len(ask(browse(), records).findall(".//{*}description")) == 1
    edit(site / "site.toml", "repeat_elements = false", "repeat_elements = true")
    assert Site(site).rebuild()["lanyang"].changed == 1
    assert len(ask(browse(), records).findall(".//{*}description")) == 3


def test_the_second_prefix_carries_the_graph_and_links(demo, tmp_path):
    schema = etree.fromstring(demo.get("/oai/rdf.xsd").data)
    (tmp_path / "ours.xsd").write_bytes(etree.tostring(schema))
    both = etree.parse(shared("xsd/all.xsd"))
    location = {"namespace": schema.get("targetNamespace"), "schemaLocation": (tmp_path / "ours.xsd").as_uri()}
    etree.SubElement(both.getroot(), "{http://www.w3.org/2001/XMLSchema}import", location)
    root = etree.fromstring(demo.get("/oai?verb=ListRecords&metadataPrefix=oai_rdf").data)
    etree.XMLSchema(both).assertValid(root)
    resources = root.findall(".//{*}resource")
    for resource in resources:
        turtle = demo.get(resource.findtext("{*}iri"), follow_redirects=True).text
        assert isomorphic(Graph().parse(data=etree.tostring(resource[-1]), format="xml"), Graph().parse(data=turtle))
    assert len(resources) == 18
    assert resources[1].findtext("{*}image").endswith(f"{CLAM}.jpg")
    assert resources[1].findtext("{*}page").endswith("id=144&type=costumes")


def sickle(url, since):
    records = Sickle(url).ListRecords(metadataPrefix="oai_dc", **({"from": since} if since else {}))
    return {r.header.identifier[-1]: None if r.deleted else r.metadata["subject"] for r in records}


def catmandu(url, since):
    command = [program("catmandu"), "convert", "OAI", "--url", url, *(["--from", since] if since else [])]
    records = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return {r["_identifier"][-1]: None if r["_status"] == "deleted" else r["subject"] for r in records}


@pytest.mark.slow
@pytest.mark.parametrize("harvest", [sickle, catmandu])
def test_other_peoples_harvesters(paged, site, load, clock, harvest):
    load(*map(costume, "ABCDEF"))
    with served(site) as server:
        assert harvest(f"{server.url}oai", None) == {key: ["蚌殼"] for key in "ABCDEF"}
        clock.now += 86400
        load(costume("B", role="鷸"), costume("C", {SHARE: "否"}), *map(costume, "DEFG"), replace=True)
        changes = {"A": None, "B": ["鷸"], "C": None, "G": ["蚌殼"]}
        assert harvest(f"{server.url}oai", "2020-01-02T00:00:00Z") == changes
