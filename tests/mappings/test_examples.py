"""The reports' 18 worked records."""

import json

import pytest
from lxml import etree
from rdflib import DC, BNode, Graph
from rdflib.compare import isomorphic
from support.outside import assert_valid, shared
from support.samples import BASE, PROJECTS, ROOT, converted, examples, expected, flattened, grid, joined

from duizhao.project import Project
from duizhao.site.catalogue import viewing

each_project = pytest.mark.parametrize("project", PROJECTS)
RECORDS = [(project, key) for project in PROJECTS for key in expected(project)]


def test_there_are_eighteen():
    assert len(RECORDS) == 18


@each_project
def test_the_bundled_expectations_are_the_shared_ones(project):
    assert expected(project) == json.loads(shared(f"examples/{project}/expected.json").read_text(encoding="utf-8"))


@each_project
def test_values_and_their_order(demo_site, project):
    with viewing(demo_site) as catalogue:
        assert {item.key: item.dc for item in catalogue.published(project)} == expected(project)


@each_project
def test_convert_flattens_them(project):
    records, result = converted(project, examples(project))
    assert records == [joined(dc) for dc in expected(project).values()]
    assert result.findings == []


@pytest.mark.parametrize("to", ["dc-xml", "ntriples"])
def test_shanhai_csv_and_xml_agree(cli, to):
    table, tree = (cli("convert", "shanhai", examples("shanhai", f"records.{e}"), "--to", to) for e in ("csv", "xml"))
    assert "策劃主持" in table.out
    assert table.out == tree.out


@pytest.mark.parametrize(("project", "key"), RECORDS)
def test_the_xml_is_valid(demo, project, key):
    element = etree.fromstring(demo.get(f"/doc/{project}/{key}.xml").data)
    assert flattened(element) == joined(expected(project)[key])
    assert_valid(element)


@pytest.mark.parametrize(("project", "key"), RECORDS)
def test_the_rdf_documents_are_one_graph(demo, project, key):
    text = {extension: demo.get(f"/doc/{project}/{key}.{extension}").text for extension in ("ttl", "jsonld", "nt")}
    assert isinstance(json.loads(text["jsonld"])["@context"], dict)  # so parsing fetches nothing
    assert "dc:title" in json.loads(text["jsonld"])
    turtle, *others = (
        Graph().parse(data=text[e], format=f) for e, f in zip(text, ("ttl", "json-ld", "nt"), strict=True)
    )
    assert all(isomorphic(turtle, other) for other in others)
    assert not any(isinstance(node, BNode) for node in turtle.all_nodes())
    assert {str(title) for title in turtle.objects(None, DC.title)} == set(expected(project)[key]["title"])


@each_project
def test_rdflib_gives_the_same_dublin_core_from_the_same_queries(cli, project):
    graph = Graph().parse(data=cli("convert", project, examples(project), "--to", "ntriples", "--no-links").out)
    ours = {triple for triple in graph if triple[1] in DC}
    graph -= ours
    for name in ("core", project):
        graph.parse(ROOT / "ontology" / f"{name}.ttl", publicID=BASE)
    queries = [path.read_text(encoding="utf-8") for path in (ROOT / "mappings" / project).glob("*.rq")]
    theirs = {triple for query in queries for triple in graph.query(f"BASE <{BASE}>\n{query}") if triple[1] in DC}
    assert len(ours) > 10
    assert theirs == ours


@each_project
def test_every_term_is_labelled_in_both_languages(project):
    rules = Project.find(project)
    for term in (term for term in rules.vocabulary.terms if term.startswith(f"{BASE}ns/")):
        labels = rules.vocabulary.values(term, "http://www.w3.org/2000/01/rdf-schema#label")
        assert {label.rpartition("@")[2].lower() for label in labels} >= {"zh-hant", "en"}, term
    assert {field.column for field in rules.fields} >= set(grid(project)[0])


def test_the_engine_names_no_project():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src").rglob("*.py")).lower()
    assert [project for project in PROJECTS if project in sources] == []
