"""An outside store answers as the embedded one does, and shows nothing but the site's own graphs."""

import shutil

import pytest
from support import samples
from support.stores import Virtuoso

from duizhao import Progress, Site
from duizhao.graph.engine import Question, answer
from duizhao.graph.remote.queries import OutsideGraph
from duizhao.graph.remote.store import OutsideStore
from duizhao.graph.snapshots import Reader
from duizhao.ledger import outbox
from duizhao.project.files import saved_queries
from duizhao.rdf.sparql import QueryError
from duizhao.site.catalogue import viewing
from duizhao.site.store import move

pytestmark = pytest.mark.slow
BASE = "https://twins.example.org/"
FOREIGN = "https://elsewhere.example.org/graph"


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    site = tmp_path_factory.mktemp("embedded") / "site"
    Site(site).init(BASE)
    for project in samples.PROJECTS:
        Site(site).load(project, samples.examples(project))
    odd = samples.costume("舊", {"數位化日期": "500 B.C."}, role='a "b" \\u0022 \\ 𠀀\n# c', spatial="宜蘭縣")
    alike = [
        samples.costume("同樣開頭的長題名" * 6 + end, {"數位化日期": f"ca. 19{n}5"})
        for n, end in enumerate("丙甲丁乙b")
    ]
    Site(site).load("lanyang", samples.write(site.parent / "odd.csv", [odd, *alike]))
    return site


class Twins:
    """The same site, embedded and in a store that also holds another's graph."""

    def __init__(self, embedded, moved, store):
        self.site, self.store = shutil.copytree(embedded, moved), store
        move(moved, store.addresses, Progress())
        other = OutsideStore(store.addresses, BASE)
        other.add(FOREIGN, [f'<{BASE}id/lanyang/{samples.CLAM}> <{FOREIGN}#note> "SECRET" .\n'.encode()])
        other.close()
        with viewing(moved) as catalogue:
            self.prefixes = catalogue.state.prefixes
            self.inside, self.outside = Reader(embedded), OutsideGraph(outbox.standing(catalogue.db))

    def ask(self, graph, query, table_format="tsv", **options):
        return answer(graph, Question(query, BASE, self.prefixes, table_format, "ntriples", **options))

    def lines(self, query, **options):
        return [self.ask(graph, query, **options).body.decode().split("\n") for graph in (self.inside, self.outside)]


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def twins(request, embedded, tmp_path_factory):
    store = request.getfixturevalue(request.param)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in store.environment.items():
            patch.setenv(name, value)
        return Twins(embedded, tmp_path_factory.mktemp("moved") / "site", store)


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """A large site is one whose statements are too many to fetch."""
    if request.param == "large":
        monkeypatch.setattr("duizhao.graph.remote.queries.FETCHED", 0)
    return request.param


DATED, TITLED, TIMED = "?r dcterms:date ?d", "?r dc:title ?t", "?r schema:duration ?u ; core:seconds ?n"
LONG = "同樣開頭的長題名" * 6
#: Ordinary queries that any site answers.
ANSWERED = [
    f"SELECT ?t {{ {TITLED} }} ORDER BY ?t",
    f"SELECT ?r ?t {{ {TITLED} }} ORDER BY DESC(?t) ?r",
    f"SELECT ?t {{ {TITLED} }} ORDER BY DESC(?t) LIMIT 12",
    f"SELECT ?t {{ {TITLED} }} ORDER BY STRLEN(?t) ?t LIMIT 30 OFFSET 3",
    f"SELECT (MIN(STR(?t)) AS ?a) (MAX(STR(?t)) AS ?z) {{ {TITLED} FILTER STRSTARTS(?t, '同樣') }}",
    f"SELECT (COUNT(*) AS ?n) {{ {TITLED} FILTER (STR(?t) > '{LONG}乙') }}",
    f"SELECT ?r {{ {DATED} FILTER (STR(?d) >= '1999') }}",
    f"SELECT ?type (COUNT(?d) AS ?n) {{ {DATED} BIND (DATATYPE(?d) AS ?type) }} GROUP BY ?type",
    "SELECT ?r { ?r core:earliestYear ?y FILTER (?y >= 1999 || ?y < 0) }",
    "SELECT (MIN(?y) AS ?a) (MAX(?y) AS ?z) (SUM(?y) AS ?s) { ?r core:earliestYear ?y }",
    "SELECT (SUM(?y) AS ?s) (AVG(?y) AS ?a) (MAX(?y) AS ?z) { ?r core:earliestYear ?y FILTER (?y > 9000) }",
    "SELECT ?p (SUM(?n) AS ?s) { ?r core:project ?p ; core:seconds ?n } GROUP BY ?p HAVING (SUM(?n) > 60) ORDER BY ?p",
    "SELECT (ROUND(AVG(?y) * 1000000) AS ?a) { ?r core:earliestYear ?y }",
    "SELECT ?r (?n / 2.0 AS ?half) { ?r core:seconds ?n }",
    "SELECT ?s (COUNT(DISTINCT ?r) AS ?n) { ?r dc:subject ?s } GROUP BY ?s ORDER BY DESC(?n) ?s",
    "SELECT ?r ?name { ?r dcterms:creator/rdfs:label ?name }",
    "SELECT ?name { ?a ^dcterms:creator ?r ; rdfs:label ?name FILTER NOT EXISTS { ?r dc:language [] } }",
    f"SELECT ?r (UCASE(?t) AS ?u) (STRLEN(?t) AS ?n) (SUBSTR(?t, 2, 3) AS ?part) {{ {TITLED} }}",
    f"SELECT ?r (STRBEFORE(?t, '朝') AS ?b) {{ {TITLED} FILTER (REGEX(?t, '朝|^[a-z]', 'i') && !STRENDS(?t, 'b')) }}",
    *(
        f"SELECT ?r {{ {TITLED} BIND (STR(?t) AS ?u) FILTER REGEX({text}, '{pattern}') }}"
        for text in ("STR(?t)", "?u", "CONCAT(?t, '')", "STRBEFORE(?t, '儀')", "REPLACE(STR(?t), 'x', '')")
        for pattern in ("唐朝", "^.{2,3}$")
    ),
    f"SELECT ?r {{ {TITLED} FILTER (REGEX(STR(?r), 'lanyang') && !REGEX(STR(?t), '[朝巾]', 'i')) }}",
    f"SELECT ?r {{ {TITLED} OPTIONAL {{ ?r dc:language ?l }} FILTER REGEX(STR(?l), '.*') }}",
    "SELECT ?r (LANG(?t) AS ?l) { ?r dcterms:title ?t FILTER LANGMATCHES(LANG(?t), 'zh') }",
    f"SELECT ?r (IF(BOUND(?l), 'yes', 'no') AS ?has) {{ {TITLED} OPTIONAL {{ ?r dc:language ?l }} }}",
]
#: Those that a large site in Virtuoso may refuse.
DOUBTFUL = [
    f"SELECT ?r {{ {DATED} FILTER (?d >= '1999-01-01'^^xsd:date) }}",
    f"SELECT ?r {{ {DATED} FILTER (!(?d < '1999-01-01'^^xsd:date)) }}",
    f"SELECT ?r {{ {DATED} FILTER (?d > 1999) }}",
    f"SELECT ?r {{ {TITLED} FILTER EXISTS {{ {DATED} FILTER (?d > '2005'^^xsd:gYear) }} }}",
    f"SELECT ?r (YEAR(?d) AS ?year) {{ {DATED} }}",
    f"SELECT ?r ?d {{ {DATED} FILTER (DATATYPE(?d) = xsd:date) }} ORDER BY DESC(?d) ?r LIMIT 4",
    f"SELECT ?r (STR(?u) AS ?text) {{ {TIMED} }}",
    f"SELECT ?r {{ {TIMED} FILTER (?u > 'PT20M'^^xsd:duration) }}",
    f"SELECT (MIN(?t) AS ?a) (MAX(?t) AS ?z) {{ {TITLED} FILTER STRSTARTS(?t, '同樣') }}",
    f"SELECT (COUNT(*) AS ?n) {{ {TITLED} FILTER (?t > '{LONG}乙') }}",
    f"SELECT ?r {{ {TITLED} }} ORDER BY ?t ?r",
    f"SELECT ?r (?n / 60 AS ?minutes) {{ {TIMED} }}",
    f"SELECT ?r (?n > 600 AS ?long) {{ {TIMED} }}",
    f"SELECT ?r (?n * 1.23456789e0 AS ?x) {{ {TIMED} }}",
    f"SELECT ?r (REPLACE(?t, '朝', '代') AS ?new) {{ {TITLED} }}",
    f"SELECT ?r (REPLACE(LCASE(STR(?t)), '^.', '') AS ?a) {{ {TITLED} }}",
    f"SELECT ?r (REPLACE(xsd:string(?t), '.$', '') AS ?b) {{ {TITLED} }}",
    f"SELECT ?r {{ {TITLED} FILTER (CONTAINS(?r, 'lanyang') || STRLEN(?t) = 3) }}",
    f"SELECT ?r (IRI('x') AS ?x) {{ {TITLED} }}",
    "SELECT ?r ?p { ?r (dcterms:isPartOf|core:project)+ ?p }",
    "SELECT (COUNT(*) AS ?n) { ?r a core:Record ; dcterms:isPartOf* ?p }",
    "SELECT (COUNT(*) AS ?n) { ?r a core:Record ; !dc:title ?o }",
    "SELECT ?x { BIND (1 AS ?x) FILTER EXISTS { ?s <none> ?o } }",
]


@pytest.mark.parametrize("query", ANSWERED + DOUBTFUL)
def test_both_stores_give_the_same_answer_or_an_error(twins, size, query):
    try:
        inside, outside = twins.lines(query)
    except QueryError as error:
        assert query in DOUBTFUL
        assert size == "large"
        assert error.status in (422, 502)
    else:
        arranged = list if "ORDER BY" in query else sorted
        assert arranged(outside) == arranged(inside)


@pytest.mark.parametrize("name", saved_queries(samples.ROOT / "nowhere"))
def test_the_saved_questions(twins, size, name):
    inside, outside = twins.lines(saved_queries(twins.site)[name].text)
    assert sorted(outside) == sorted(inside)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { GRAPH ?graph { ?s ?p ?o } }",
        "CONSTRUCT WHERE { ?s dc:title ?o }",
        "CONSTRUCT { ?s <said> ?o ; a <Thing> } { ?s dc:subject ?o } ORDER BY ?s ?o LIMIT 3 OFFSET 2",
        "CONSTRUCT { <a> <b> <c> } { ?s dc:title ?o }",
        f"DESCRIBE <id/lanyang/{samples.CLAM}> <name/nobody>",
        "DESCRIBE ?record WHERE { ?record dc:title '唐朝儀' }",
        "describe * from <project/folklore> { ?record core:key [] }",
        "ASK { ?s dc:title '唐朝儀'^^xsd:string }",
        "ASK { ?s dc:title 'no such title' }",
        "SELECT (COUNT(*) AS ?數量) { ?紀錄 a core:Record.}",
        "SELECT ?s { ?s core:earliestYear $y FILTER(?y<2005&&?y>-1000) }",
        "SELECT ?s { ?s dc:subject '''a \"b\" \\\\u0022 \\\\ \\U00020000\n# c''' } # FROM <x>",
        "SELECT ?s { ?s dcterms:title '唐朝儀'@zh-Hant }",
        "BASE <id/> PREFIX l: <lanyang/> PREFIX : <http://purl.org/dc/elements/1.1/> "
        f"SELECT ?o {{ l:{samples.CLAM} (:title|:date) ?o }}",
        "SELECT ?s ?t { ?s dc:title ?t } VALUES ?t { '唐朝儀' '武生巾' }",
        "SELECT ?s { ?s dc:title ?t FILTER (STR(?t) IN ('唐朝儀', '武生巾') || SUBSTR(?t, 1, 2) = '八十') }",
        "SELECT ?s ?t { ?s dc:title ?t FILTER (?t = '唐朝儀' && CONTAINS(?t, '朝') && REGEX(?t, '^唐.儀$')) }",
        "SELECT ?s ?n { VALUES (?t ?n) { ('唐朝儀' '甲') ('武生巾' UNDEF) } ?s dc:title ?t }",
        "SELECT ?s (GROUP_CONCAT(?t; SEPARATOR='、$') AS ?all) { ?s dc:title ?t ; dc:subject [] } GROUP BY ?s",
        "SELECT ?s (GROUP_CONCAT(STR(?t); SEPARATOR='、') AS ?all) { ?s dc:title ?t ; dc:subject [] } GROUP BY ?s",
        "SELECT ?s (CONCAT('題名：', ?t) AS ?said) { ?s dc:title ?t FILTER (STR(?t) != '唐朝儀') }",
        "SELECT ?s (REPLACE(STR(?t), '朝', 'x', 'i') AS ?b) { ?s dc:title ?t }",
        "SELECT ?s ?none { ?s core:key ?key OPTIONAL { ?s <none> ?none } }",
        "SELECT ?s FROM <project/lanyang> { ?s a core:Record }",
        "SELECT ?s FROM NAMED <project/lanyang> { ?s a core:Record }",
        "SELECT DISTINCT ?g FROM NAMED <names> { GRAPH ?g { ?s ?p ?o } }",
        f"SELECT * FROM <{FOREIGN}> FROM NAMED <{FOREIGN}> {{ {{ ?s ?p ?o }} UNION {{ GRAPH ?g {{ ?s ?p ?o }} }} }}",
        f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{FOREIGN}> {{ ?s ?p ?o }} }}",
        f"SELECT ?s {{ ?s core:key ?k FILTER EXISTS {{ GRAPH <{FOREIGN}> {{ ?s ?p ?o }} }} }}",
        f"SELECT ?o {{ VALUES ?g {{ <{FOREIGN}> <store> }} GRAPH ?g {{ ?s ?p ?o }} }}",
    ],
)
def test_other_queries(twins, size, query):
    inside, outside = twins.lines(query)
    assert set(outside) == set(inside)
    assert len(outside) == len(inside) or not query.startswith("SELECT")


def test_order_and_the_protocols_dataset(twins):
    query = "SELECT ?s FROM <project/shanhai> { ?s a core:Record } ORDER BY DESC(STR(?s))"
    inside, outside = twins.lines(query, default_graphs=[f"{BASE}project/litienlu", FOREIGN])
    assert outside == inside
    assert sum("litienlu" in line for line in outside) == 8


@pytest.mark.parametrize("form", ["json", "xml", "csv", "excel", "rows"])
def test_every_format(twins, form):
    query = "SELECT ?s ?when { ?s dcterms:date ?when ; dc:title ?title } ORDER BY STR(?s) STR(?when)"
    assert twins.ask(twins.outside, query, form) == twins.ask(twins.inside, query, form)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { SERVICE SILENT ?anywhere { ?s ?p ?o } }",
        "DEFINE input:storage '' SELECT * { ?s ?p ?o }",
        "DROP SILENT GRAPH <names>",
        "SELECT * { ?s ?p ?o . ?o <bif:contains> 'fan' }",
        "PREFIX b: <bi> SELECT (<sql:version>() AS ?v) {}",
        f"SELECT * {{ ?s ?p ?o FILTER (true || <{FOREIGN}#function>(?o)) }}",
        f"SELECT * {{ ?s ?p ?o FILTER (false) }} ORDER BY <{FOREIGN}#function>(?o)",
        f"SELECT * FROMNAMED <{FOREIGN}> {{ GRAPH ?g {{ ?s ?p ?o }} }}",
    ],
)
def test_only_standard_queries_reach_the_store(twins, query, monkeypatch):
    monkeypatch.setattr(OutsideStore, "select", None)
    with pytest.raises(QueryError) as refusal:
        twins.ask(twins.outside, query)
    assert refusal.value.status == 400


def test_a_result_that_is_too_large_or_cut_short_is_an_error(twins):
    with pytest.raises(QueryError, match="over the limit"):
        twins.ask(twins.outside, "SELECT * { ?s ?p ?o }", max_bytes=1000)

    pairs = "{ ?s dc:title ?title . ?other ?p ?o }"
    shown = twins.ask(twins.outside, f"SELECT * {pairs}", "rows", max_rows=500)
    assert len(shown.rows) == 500
    assert shown.more
    if isinstance(twins.store, Virtuoso):
        for form in ("SELECT *", "CONSTRUCT { ?s ?p ?o }"):
            with pytest.raises(QueryError, match="cut the result short"):
                twins.ask(twins.outside, f"{form} {pairs}")
        assert len(twins.ask(twins.outside, f"SELECT ?s {pairs} LIMIT 5000", "rows").rows) == Virtuoso.max_rows
