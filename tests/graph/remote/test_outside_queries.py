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

BASE = "https://twins.example.org/"
FOREIGN = "https://elsewhere.example.org/graph"


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    site = tmp_path_factory.mktemp("embedded") / "site"
    Site(site).init(BASE)
    for project in samples.PROJECTS:
        Site(site).load(project, samples.examples(project))
    odd = samples.costume("舊", {"數位化日期": "500 B.C."}, role='a "b" \\u0022 \\ 𠀀\n# c', spatial="宜蘭縣")
    Site(site).load("lanyang", samples.write(site.parent / "odd.csv", [odd]))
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


@pytest.mark.parametrize("name", saved_queries(samples.ROOT / "nowhere"))
def test_the_saved_questions(twins, name):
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
def test_other_queries(twins, query):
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
    assert (len(shown.rows), shown.more) == (500, True)
    if isinstance(twins.store, Virtuoso):
        for form in ("SELECT *", "CONSTRUCT { ?s ?p ?o }"):
            with pytest.raises(QueryError, match="cut the result short"):
                twins.ask(twins.outside, f"{form} {pairs}")
        assert len(twins.ask(twins.outside, f"SELECT ?s {pairs} LIMIT 5000", "rows").rows) == Virtuoso.max_rows
