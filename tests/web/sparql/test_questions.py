"""The questions that say something about any catalogue, and the hints for a query's slips."""

import csv
import io

import pytest
from lxml import html
from support import album
from support.samples import BASE, ROOT

from duizhao import create_app
from duizhao.site.catalogue import viewing
from duizhao.site.queries import Terms


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("questions")
    first = {
        "a": {"title": "廟口", "creator": "林甲", "subject": "廟;街", "date": "1965", "kind": "照片"},
        "b": {"title": "廟口", "creator": "陳乙", "subject": "廟", "date": "1969-1975", "kind": "照片"},
        "c": {"title": "港口", "creator": "陳乙", "date": "1980", "kind": "怪東西"},
    }
    album.load(site, first)
    album.load(site, {"d": {"title": "廟口", "creator": "林甲", "date": "1965"}}, "other")
    app = create_app(site)
    yield app.test_client()
    app.extensions["duizhao"].pool.close()


ANSWERS = {
    "by-decade": [["1960", "3"], ["1970", "1"], ["1980", "1"]],
    "commonest-subjects": [["廟", "2"], ["街", "1"]],
    "shared-names": [["林甲", "2", "2", "album, other"]],
    "likely-duplicates": [["廟口", "1965", "2", "id/album/a", "id/other/d"]],
    "untyped-records": [["id/other/d", "廟口", ""], ["id/album/c", "港口", "怪東西"]],
}


@pytest.mark.parametrize("name", ANSWERS)
def test_questions(client, name):
    query = (ROOT / "queries" / f"{name}.rq").read_text(encoding="utf-8")
    text = client.get("/sparql", query_string={"query": query}, headers={"Accept": "text/csv"}).text
    assert list(csv.reader(io.StringIO(text.replace(BASE, ""))))[1:] == ANSWERS[name]


def hints(client, query, language="en"):
    response = client.get("/sparql", query_string={"query": query, "lang": language}, headers={"Accept": "text/html"})
    return html.fromstring(response.text).xpath("//*[@id='hints']/li/text()")


@pytest.mark.parametrize(
    ("term", "meant"),
    [
        ("dc:titel", "dc:title"), ("dc:Title", "dc:title"), ("dc:isPartOf", "dcterms:isPartOf"),
        ("core:earliestyear", "core:earliestYear"), ("al:攝影者", "al:creator"), ("schema:imgae", "schema:image"),
        ("dcmitype:Stillimage", "dcmitype:StillImage"), ("rdfs:lable", "rdfs:label"),
    ],
)  # fmt: skip
def test_an_unknown_term_gets_a_hint(client, term, meant):
    assert hints(client, f"ASK {{\n?s {term} ?o }}") == [f"line 2: there is no term {term}. Did you mean {meant}?"]


def test_a_hint_is_in_the_pages_language(client):
    assert hints(client, "ASK { ?s dc:zzzzzz ?o }", "zh") == ["第 1 行：詞彙裡沒有 dc:zzzzzz，因此不會有相符的資料。"]


@pytest.mark.parametrize(
    "query",
    [
        "ASK { ?s dcterms:abstract 'dc:titel' ; dcterms:language iso639:xyz ; a schema:Painting } # dc:titel",
        "PREFIX dc: <http://example.org/> ASK { ?s dc:titel ?o }",
        "ASK { ?s dc:title ?o FILTER (xsd:integer(?o) > 1) }",
    ],
)
def test_what_may_be_right_gets_none(client, query):
    assert hints(client, query) == []


def test_no_saved_question_gets_one(demo_site):
    with viewing(demo_site) as view:
        terms = Terms(view.state.base, view.state.prefixes, view.state.projects.values())
    assert [hint for path in (ROOT / "queries").iterdir() for hint in terms.hints(path.read_text("utf-8"))] == []
