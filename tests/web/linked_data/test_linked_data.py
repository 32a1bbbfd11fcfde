"""Things beside the strings, discovery, and the curators' questions."""

import csv
import gzip
import io
from urllib.parse import unquote

import pytest
from lxml import etree
from rdflib import DCAT, DCTERMS, FOAF, VOID, Graph, URIRef
from support.samples import BASE, CLAM, PORK, ROOT, costume, put, row
from support.views import public, stored_quads

from duizhao import Site
from duizhao.project.files import saved_queries


def ltl(code):
    return f"id/litienlu/NTNU-LTLPT-tm_{code}-t"


def answers(demo, query):
    text = demo.get("/sparql", query_string={"query": query}, headers={"Accept": "text/csv"}).text
    return [tuple(unquote(cell).removeprefix(BASE) for cell in cells) for cells in csv.reader(io.StringIO(text))][1:]


FACTS = [
    f"<{ltl('vd-129-001')}> dcterms:type dcmitype:MovingImage ; dcterms:language iso639:nan ; a schema:VideoObject",
    f'<{ltl("vd-129-001")}> dcterms:title "<巧遇姻緣>"@zh-Hant',
    f'<{ltl("vd-129-001")}> dcterms:date "2000/.."^^edtf:EDTF ; core:earliestYear 2000',
    f"FILTER NOT EXISTS {{ <{ltl('vd-129-001')}> core:latestYear ?year }}",
    f'<{ltl("au-005-001")}> dcterms:date "196X"^^edtf:EDTF ; core:earliestYear 1960 ; core:latestYear 1969',
    f"<{ltl('st-004-001')}> core:latestYear 1919 FILTER NOT EXISTS {{ <{ltl('st-004-001')}> core:earliestYear ?y }}",
    "<id/utheatre/w012-dm20050805001> dcterms:language iso639:zho, iso639:eng, iso639:por",
    f'<id/lanyang/{PORK}> dcterms:date ?d ; schema:image ?i ; schema:url ?u FILTER (?d = "2010-12-08"^^xsd:date)',
    '<id/folklore/FS-PS-DP> schema:duration "PT24M54S"^^xsd:duration',
    f'<id/lanyang/{CLAM}> core:credit [ core:role "設計者" ; core:agent/rdfs:label "林秉豪" ]',
    'FILTER NOT EXISTS { ?name a core:Name ; rdfs:label ?l FILTER (REGEX(?l, "暫不可考|^無$|黃僑偉|：")) }',
    "?record dcterms:isPartOf [ a core:Series ]",
]


@pytest.mark.parametrize("pattern", FACTS)
def test_facts(demo, pattern):
    assert demo.get("/sparql", query_string={"query": f"ASK {{ {pattern} }}"}).json["boolean"]


def test_every_name_resolves_to_its_label(demo):
    names = demo.get("/sparql", query_string={"query": "SELECT * { GRAPH <names> { ?n rdfs:label ?l } }"}).json
    assert len(names["results"]["bindings"]) > 50
    for binding in names["results"]["bindings"]:
        document = demo.get(binding["n"]["value"], follow_redirects=True, headers={"Accept": "application/n-triples"})
        assert document.text.count(f"<{binding['n']['value']}>") >= 3, binding  # its class, its label and a record


def test_one_page_lists_a_name_across_projects(site, load, browse):
    load(costume("A", creator="亦宛然"))
    load(row("litienlu"), project="litienlu")
    match = "<http://www.w3.org/2004/02/skos/core#closeMatch>"
    put(site / "authorities.ttl", f"<name/亦宛然> {match} <http://example.org/Q1> .")
    Site(site).rebuild()
    page = browse().get("/name/亦宛然", headers={"Accept": "text/html", "Accept-Language": "en"}, follow_redirects=True)
    for words in ("鷸蚌相爭(A)", "創作者", "巧遇姻緣", "演出者", "not a verified identity", "http://example.org/Q1"):
        assert words in page.text
    assert any("example.org/Q1" in quad for quad in public(site)["graph"])
    (site / "authorities.ttl").unlink()
    load(costume("B"))
    assert not any("example.org/Q1" in quad for quad in public(site)["graph"])


def test_void_counts_and_dumps_are_true(demo, demo_site):
    void = Graph().parse(data=demo.get("/.well-known/void").text)
    datasets = list(void.subjects(VOID.triples))
    for dataset in datasets:
        assert void.value(dataset, DCAT.distribution / DCAT.downloadURL) == void.value(dataset, VOID.dataDump)
        with demo.get(void.value(dataset, VOID.dataDump)) as response:
            lines = gzip.decompress(response.data).splitlines()
        assert len(lines) == len(set(lines)) == void.value(dataset, VOID.triples).toPython()
    whole = URIRef(f"{BASE}.well-known/void#site")
    assert (len(datasets), void.value(whole, VOID.entities).toPython()) == (7, 18)
    assert void.value(whole, VOID.triples).toPython() == len(stored_quads(demo_site))


def test_the_sitemap_lists_what_is_published(site, load, browse, monkeypatch):
    def listed(path):
        return [loc.text.removeprefix(BASE) for loc in etree.fromstring(browse().get(path).data).iter("{*}loc")]

    load(*map(costume, "ABC"))
    Site(site).delete("lanyang", ["A"])
    assert listed("/sitemap.xml") == ["", "project/lanyang", "doc/lanyang/B.html", "doc/lanyang/C.html"]
    monkeypatch.setattr("duizhao.web.linked_data.discovery.SITEMAP_SIZE", 2)
    assert listed("/sitemap.xml") == ["sitemap-1.xml", "sitemap-2.xml"]
    assert listed("/sitemap-2.xml") == ["doc/lanyang/C.html"]
    Site(site).delete("lanyang", ["C"])
    assert listed("/sitemap-2.xml") == [""]


def test_a_dump_whose_precondition_fails_has_no_body_and_frees_its_place(demo):
    for _ in range(3):
        with demo.get("/dump/site.nq.gz", headers={"If-Match": '"other"'}) as response:
            assert (response.status_code, response.data) == (412, b"")


def test_each_dataset_has_a_publisher_a_contact_and_the_sites_licence(site, load, browse):
    def void():
        return Graph().parse(data=browse().get("/.well-known/void").text)

    load(costume("A"))
    assert list(void().objects(None, DCTERMS.license)) == []

    licence = "https://creativecommons.org/publicdomain/zero/1.0/"
    put(site / "site.toml", f'publisher = "蘭陽"\nadmin_email = "a@archive.example.org"\nlicense = "{licence}"\n')
    graph, email = void(), URIRef("http://www.w3.org/2006/vcard/ns#hasEmail")
    paths = [DCTERMS.publisher / FOAF.name, DCAT.contactPoint / email, DCTERMS.license]
    facts = [[str(graph.value(dataset, path)) for path in paths] for dataset in graph.subjects(VOID.triples)]
    assert facts == [["蘭陽", "mailto:a@archive.example.org", licence]] * 3


#: Question → the column to look at, and all its values in order, or some whole rows.
QUESTIONS = {
    "1960s-to-1980s": (1, ["唐朝儀", "八十大壽", "武松殺嫂"]),
    "moving-images": (0, [f"project/{p}" for p in ["folklore", *["litienlu"] * 3, *["shanhai"] * 2, "utheatre"]]),
    "languages": (1, ["6", "4", "1", "1"]),
    "longest-recordings": (2, ["PT1H46M47S"] * 2 + ["PT58M54S"] * 2 + ["PT24M54S", "PT7M57S"]),
    "rights-holders": (
        0,
        ["李天祿布袋戲文物館", "山海文化雜誌社", "優表演藝術劇團", "財團法人天主教蘭陽青年會", "中臺科技大學"],
    ),
    "works-by-tune": (0, ["京劇", "北管", "北管", "北管", "國樂"]),
    "works-by-instrument": (None, [("哨吶", ltl("vd-129-001"), "<巧遇姻緣>"), ("大鑼", ltl("au-005-001"), "唐朝儀")]),
    "roles-of-names": (None, [("山海文化雜誌社", "主辦單位", "2"), ("山海文化雜誌社", "策劃主持", "2")]),
    "missing-elements": (None, [("project/litienlu", "http://purl.org/dc/elements/1.1/language", "4", "8")]),
    "places": (None, [("台北蘭陽藝術中心", "2", "1")]),
    "records-by-type": (None, [("project/shanhai", "http://purl.org/dc/dcmitype/Sound", "2")]),
    "without-page": (None, [("id/utheatre/R001-Ph20010101001", "團員合照")]),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_questions(demo, name):
    found = answers(demo, (ROOT / "queries" / f"{name}.rq").read_text(encoding="utf-8"))
    column, wanted = QUESTIONS[name]
    assert ([r for r in wanted if r in found] if column is None else [r[column] for r in found]) == wanted


def test_every_question_is_worded_in_both_languages(site):
    assert [q.name for q in saved_queries(site).values() if q.summary == q.summary_zh] == []


def test_questions_run_by_name_and_a_site_adds_its_own(cli, site, load):
    load(costume("A"))
    put(site / "queries" / "mine.rq", "# My keys\nSELECT ?key { ?r core:key ?key }")
    assert cli("query", "rights-holders", "--format", "csv").out.split()[1] == "財團法人天主教蘭陽青年會,1"
    assert cli("query", "mine", "--format", "csv").out.split() == ["key", "A"]
    assert "My keys" in cli("query", "--list").out
