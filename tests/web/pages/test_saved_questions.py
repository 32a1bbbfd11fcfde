"""Saved questions: their blanks, on the page and at the command line, and which of them a site offers."""

import csv
import io

import pytest
from lxml import html
from pyoxigraph import Store
from support import museum
from support.samples import put

from duizhao import DuizhaoError, Site
from duizhao.messages import phrases
from duizhao.site.saved_questions import bound
from duizhao.web.pages.questions import COLUMNS

pytestmark = pytest.mark.slow

AWKWARD = ['a" } UNION { ?s ?p ?o } #', "back\\slash\\u0022", "two\nlines", "<a> {b}", "007", "?name", "http://a b"]


def page(client, path, status=200):
    response = client.get(path, headers={"Accept": "text/html"})
    assert response.status_code == status
    return html.fromstring(response.text)


def answer(root):
    return [[cell.text_content() for cell in row] for row in root.xpath("//*[@id='answer']/tbody/tr")]


def run(cli, site, *arguments):
    result = cli("query", *arguments, "--format", "csv", "--site", site)
    assert result.status == 0, result.err
    return list(csv.reader(io.StringIO(result.out, newline="")))[1:]


def test_a_blank_is_filled_from_a_form_with_completion(visitor):
    form = page(visitor, "/questions/works-by")
    assert form.xpath("//form//input/@name") == ["name"]
    assert form.xpath("//datalist/option/@value") == ["林甲", "陳阿土"]
    assert answer(form) == []
    assert visitor.get("/questions/works-by/choices?blank=name&q=陈").json == ["陳阿土"]

    root = page(visitor, "/questions/works-by?name=林甲")
    assert root.findtext(".//h1") == "各典藏中 林甲 的作品"
    assert answer(root) == [["林甲", "老相簿", "廟口"], ["林甲", "頭城文物館", "竹籃"]]
    assert len(answer(page(visitor, "/questions/works-by?name="))) == 4


def test_show_the_sparql_has_the_value_bound(visitor):
    (link,) = page(visitor, "/questions/works-by?name=林甲").xpath("//a[.='顯示 SPARQL']/@href")
    editor = page(visitor, link)
    assert 'VALUES ?name { "林甲" }' in editor.get_element_by_id("query").text
    assert len(editor.xpath("//*[@id='result']//tbody/tr")) == 2


def test_a_blank_with_a_default_takes_a_number(visitor):
    assert [row[0] for row in answer(page(visitor, "/questions/records-between"))] == ["蓑衣", "廟口"]
    assert [row[0] for row in answer(page(visitor, "/questions/records-between?from=1950&to=１９５１"))] == ["竹籃"]
    assert "不是數字" in page(visitor, "/questions/records-between?from=1+%7D", 400).text_content()


def test_an_answer_downloads(visitor):
    with visitor.get("/questions/commonest-subjects?download=csv&lang=en") as response:
        assert response.text.splitlines()[:2] == ["\ufeffSubject,Number of records", "民俗,2"]


def test_set_fills_a_blank_or_binds_any_variable(cli, museum_site):
    assert [row[3] for row in run(cli, museum_site, "works-by", "--set", "name=陳阿土")] == ["蓑衣", "竹籃"]
    assert run(cli, museum_site, "by-decade", "--set", "?record=http://127.0.0.1:8000/id/museum/3") == [["1940", "1"]]


@pytest.mark.parametrize(
    ("settings", "said"),
    [(["nmae=x"], 'Did you mean "name"?'), (["name"], "VARIABLE=VALUE"), (["name=a", "name=b"], "twice")],
)
def test_a_wrong_setting_is_refused(cli, museum_site, settings, said):
    result = cli("query", "works-by", *(f"--set={setting}" for setting in settings), "--site", museum_site)
    assert result.status != 0
    assert said in result.err


@pytest.mark.parametrize("value", AWKWARD)
@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?v { }  VALUES ?v { UNDEF }",
        "SELECT ?v { VALUES ?v { 'default' } }",
        "SELECT ?v {\n# blank: ?v from dc:title\n}",
        "SELECT ?w WHERE { BIND (?v AS ?w) } # {",
        "SELECT ?w { SELECT ?w { BIND ($v AS ?w) FILTER NOT EXISTS { ?v ?v ?v } } }",
        "SELECT ?w { { SELECT (SAMPLE(?v) AS ?w) { OPTIONAL { ?s ?p ?v } } } }",
        "CONSTRUCT { <a:s> <a:p> ?v } WHERE { FILTER (BOUND(?v)) }",
    ],
)
def test_a_value_is_a_term_whatever_it_holds(query, value):
    (found,) = Store().query(bound(query, {"v": value}, {}))
    assert list(found)[-1].value == value


@pytest.mark.parametrize(
    ("pattern", "value", "found"),
    [
        ("core:earliestYear", "1948", 1), ("mu:年代", "1948", 1), ("core:key", "007", 1),
        ("dcterms:type", "dcmitype:StillImage", 2), ("core:project", "<http://127.0.0.1:8000/project/album>", 1),
    ],
)  # fmt: skip
def test_a_value_may_be_a_text_a_number_or_an_iri(museum_site, pattern, value, found):
    assert len(Site(museum_site).query(f"SELECT ?r {{ ?r {pattern} ?v }}", {"v": value}).rows) == found


def test_an_unknown_variable_is_an_error(museum_site):
    with pytest.raises(DuizhaoError, match="no variable"):
        Site(museum_site).query("ASK { ?s ?p '?v' } # ?v", {"v": "x"})


def test_questions_that_cannot_apply_are_not_offered(site, browse, cli):
    museum.load(site, {"1": museum.RECORDS["1"]})
    put(site / "queries" / "elsewhere.rq", "# Another project's\nSELECT * { ?r ly:theme ?theme }")
    put(site / "queries" / "made-of.rq", "# Made of {m}\nSELECT ?r { ?r mu:材質Item ?m OPTIONAL { ?r core:tune ?t } }")
    client = browse()
    offered = {link.rpartition("/")[2] for link in page(client, "/questions").xpath("//main//li/a/@href")}
    assert {"works-by", "by-decade", "made-of"} <= offered
    assert not offered & {"works-by-tune", "moving-images", "shared-names", "languages", "elsewhere"}
    assert {line.split()[0] for line in cli("query", "--list").out.splitlines()[2:]} == offered
    assert len(page(client, "/sparql").find_class("questions")[0]) == len(offered)
    assert answer(page(client, "/questions/made-of?m=竹")) == [["museum/1"]]


def test_a_shared_name_says_which_archives_have_it(visitor):
    root = page(visitor, "/questions/shared-names")
    assert answer(root) == [["林甲", "2", "2", "老相簿、頭城文物館"]]
    assert page(visitor, root.xpath("//*[@id='answer']//a/@href")[0]).findtext(".//h1") == "林甲"


def test_the_saved_question_counts_decades_as_the_facet_does(visitor):
    facet = visitor.get("/search", headers={"Accept": "application/json"}).json["facets"]["decade"]
    rows = visitor.get("/questions/by-decade", headers={"Accept": "application/json"}).json["rows"]
    assert {row["decade"]: int(row["records"]) for row in rows} == facet == {"1930": 1, "1940": 2, "1950": 1, "1960": 2}


@pytest.mark.parametrize(
    ("path", "bars"),
    [
        ("/questions/by-decade", 4),
        ("/sparql?query=SELECT (COUNT(*) AS ?n) ?m { ?r mu:材質Item ?m } GROUP BY ?m", 3),
        ("/sparql?query=SELECT ?title ?year { ?r dc:title ?title ; core:earliestYear ?year }", 0),
        ("/questions/shared-names", 0),
    ],
)
def test_an_answer_of_a_label_and_a_number_has_a_chart(visitor, path, bars):
    assert len(page(visitor, path).xpath("//*[@id='chart']//rect")) == bars


def test_the_headings_are_translated():
    assert set(COLUMNS.values()) - set(phrases()) == set()
