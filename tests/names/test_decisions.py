"""Merging spellings, keeping them apart, and marking one as no name."""

import gzip
import io
import json
from urllib.parse import quote

import pytest
from rdflib import OWL, RDFS, SKOS, VOID, Graph, URIRef
from support import catalogue
from support.samples import BASE, put
from support.views import public

from duizhao import DuizhaoError, Site
from duizhao.names import decide
from duizhao.rdf.names import Name

LI, TEACHER, SPACED, ETC = (Name("name", label) for label in ("李天祿", "李天祿老師", "李 天祿", "等人"))
RECORDS = {"1": "李天祿", "2": "李天祿老師、等人", "3": "李 天祿、李天祿", "4": "陳錫煌"}
Q1 = "http://example.org/entity/Q1"


@pytest.fixture(autouse=True)
def loaded(site, clock):
    catalogue.load(site, RECORDS)
    clock.now += 60


def creators(client, key):
    return [name["label"] for name in client.get(f"/doc/p/{key}.json").json["creator"]]


def everything(client):
    return gzip.decompress(client.get("/dump/site.nq.gz", buffered=True).data).decode()


def test_a_merge_changes_links_and_no_text(cli, site, browse):
    before = public(site)
    assert "2 records" in cli("names", "--merge", LI.label, TEACHER.label, SPACED.label).out
    assert public(site)["dc"] == before["dc"]

    client = browse()
    assert [creators(client, key) for key in "1234"] == [["李天祿"], ["李天祿", "等人"], ["李天祿"], ["陳錫煌"]]
    assert client.get("/doc/p/2.json").json["creatorText"] == ["李天祿老師"]
    stamps = [client.get(f"/doc/p/{key}.json").json["document"]["modified"][11:16] for key in "1234"]
    assert stamps == ["12:00", "12:01", "12:01", "12:00"]

    listed = json.loads(cli("names", "--json").out)
    assert (listed[0]["label"], listed[0]["uses"], listed[0]["also"]) == ("李天祿", 3, ["李 天祿", "李天祿老師"])
    assert len(listed) == 3

    void = Graph().parse(data=client.get("/.well-known/void").text)
    triples = void.value(URIRef(f"{BASE}.well-known/void#site"), VOID.triples).toPython()
    assert triples == len(public(site)["graph"])


def test_old_iris_still_resolve(site, browse):
    decide.merge(site, LI, [TEACHER])
    decide.no_name(site, [ETC])
    client = browse()

    def graph(url):
        return Graph().parse(data=client.get(url, follow_redirects=True).text)

    old, new = URIRef(TEACHER.iri(BASE)), URIRef(LI.iri(BASE))
    assert (old, OWL.sameAs, new) in graph(old)
    assert str(graph(f"/about/name/{TEACHER.label}.ttl").value(new, SKOS.altLabel)) == TEACHER.label
    assert graph(ETC.iri(BASE)).value(URIRef(ETC.iri(BASE)), OWL.deprecated).toPython() is True

    for name, shown in ((TEACHER, ["風箏1", "風箏2", "李天祿老師"]), (ETC, ["風箏2"])):
        page = client.get(name.iri(BASE), headers={"Accept": "text/html"}, follow_redirects=True)
        assert (page.status_code, [text for text in shown if text not in page.text]) == (200, [])
    assert creators(client, "2") == ["李天祿"]


def test_decisions_outlast_reloads_and_rebuilds_and_reach_new_records(site, browse):
    decide.merge(site, LI, [TEACHER])
    merged = public(site)
    assert catalogue.load(site, RECORDS).unchanged == 4
    assert Site(site).rebuild()["p"].changed == 0
    assert public(site) == merged

    catalogue.load(site, {"5": TEACHER.label})
    assert creators(browse(), "5") == ["李天祿"]


def test_taking_decisions_back_leaves_no_trace(site):
    before = public(site)
    decide.merge(site, LI, [TEACHER, SPACED])
    decide.merge(site, TEACHER, [LI])
    assert decide.decided(site)[TEACHER].also == ("李天祿", "李 天祿")
    decide.no_name(site, [ETC])
    decide.link(site, TEACHER, Q1)

    assert decide.forget(site, [TEACHER, ETC]) == 3
    assert (public(site), decide.decided(site)) == (before, {})
    assert Site(site).rebuild()["p"].changed == 0


@pytest.mark.parametrize("how", ["withheld", "deleted", "respelled"])
def test_a_spelling_and_its_links_are_public_only_while_a_record_has_it(site, browse, how):
    decide.merge(site, LI, [TEACHER])
    decide.link(site, Name("name", "陳錫煌"), Q1)
    secrets = [TEACHER.label, quote(TEACHER.label), Q1]
    assert all(secret in everything(browse()) for secret in secrets)

    if how == "deleted":
        Site(site).delete("p", ["2", "4"])
    else:
        catalogue.load(site, dict.fromkeys("24", {"status": "secret"} if how == "withheld" else "某甲"))

    client = browse()
    seen = everything(client) + str(public(site)) + client.get(f"/about/name/{LI.label}.nt").text
    assert [secret for secret in secrets if secret in seen] == []
    assert client.get(TEACHER.iri(BASE)).status_code == 404


def test_a_link_is_in_the_graph_and_in_the_records_documents(cli, site, browse):
    client = browse()
    known = {"If-None-Match": client.get("/doc/p/1.json").headers["ETag"]}
    assert cli("names", LI.label, "--link", Q1).status == 0
    assert client.get("/doc/p/1.json", headers=known).json["creator"][0]["match"] == [Q1]
    assert any(Q1 in quad for quad in public(site)["graph"])

    assert cli("names", LI.label, "--refuse", Q1).status == 0
    assert not any(Q1 in quad for quad in public(site)["graph"])


def test_an_edit_by_hand_is_taken_up_and_keeps_its_comments(cli, site, browse):
    text = '# mine\n[name."李天祿"]\nalso = ["李天祿老師"]  # checked\n\n'
    text += "[place.x]\nno_name = true\n[name.y]\nno_name = true\n"
    put(site / "names.toml", text)
    catalogue.load(site, {"5": "某甲"})
    assert creators(browse(), "2") == ["李天祿", "等人"]

    decide.link(site, LI, Q1)
    decide.no_name(site, [ETC])
    assert all(line in (site / "names.toml").read_text(encoding="utf-8") for line in text.splitlines())
    assert len(decide.decided(site)) == 4

    (site / "names.toml").unlink()
    Site(site).rebuild()
    assert creators(browse(), "2") == ["李天祿老師", "等人"]


def test_a_file_of_dotted_keys_takes_more_decisions(site):
    put(site / "names.toml", 'name."李天祿".also = ["李天祿老師"]\n')
    decide.link(site, LI, Q1)
    decide.no_name(site, [ETC])

    decided = decide.decided(site)
    assert (decided[LI].also) == (("李天祿老師",))
    assert (decided[LI].links) == ((Q1,))
    assert decided[ETC].no_name


def test_statements_written_by_hand_take_no_page_away(site, browse):
    replaced = "<http://purl.org/dc/terms/isReplacedBy> <name/某丙> ."
    put(site / "authorities.ttl", f"<name/李天祿> {replaced} <name/某丁> {replaced}")
    Site(site).rebuild()

    client = browse()
    assert client.get("/about/name/李天祿.html").status_code == 200
    assert client.get("/reconcile/preview?id=name/某丁").status_code == 404


def test_decisions_follow_a_change_of_base(site, browse):
    decide.merge(site, LI, [TEACHER])
    put(site / "site.toml", 'base_url = "https://archive.example.org/"')
    Site(site).rebuild()
    assert not any(BASE in quad for quad in public(site)["graph"])
    decide.forget(site, [TEACHER])
    assert creators(browse(), "2") == ["李天祿老師", "等人"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('[name.a]\nalso = ["c"]\n[name.b]\nalso = ["c"]', 'line 3: "c" is a spelling of both'),
        ('[name.a]\nalso = ["b"]\n[name.b]\nalso = ["a"]', 'line 1: "b" is a spelling of "a"'),
        ('[name.a]\n[name.b]\nlinks = ["javascript:alert(1)"]', "line 3: .* is not a web address"),
        ("[name.a]\nalos = []", 'line 2: .*Did you mean "also"'),
        ('[place."宜蘭縣"]\nno_name = true', "line 1: .*official name"),
        ("[person.a]", 'unknown setting "person"'),
        ('[name]\na = "b"', "line 2: a must be a table"),
    ],
)
def test_a_bad_file_stops_a_load_but_not_a_withdrawal(site, text, problem):
    put(site / "names.toml", text)
    with pytest.raises(DuizhaoError, match=f"names.toml.*{problem}"):
        catalogue.load(site, RECORDS)
    assert Site(site).delete("p", "1").deleted == 1


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["--merge", "李天祿", "李天錄"], 'Did you mean "李天祿"'),
        (["--merge", "李天祿"], "two or more"),
        (["--kind", "place", "--no-name", "李天祿"], "--kind name"),
        (["李天祿"], "--merge"),
        (["--merge", "--apart", "李天祿", "陳錫煌"], "one of"),
        (["李天祿", "--link", "Q1"], "not a web address"),
    ],
)
def test_slips_decide_nothing(cli, site, arguments, problem):
    result = cli("names", *arguments)
    assert result.status == 2
    assert problem in result.err
    assert not ((site / "names.toml").exists())


def test_a_countys_official_name_stays(cli, site, browse):
    catalogue.load(site, {"5": {"place": "台南市"}, "6": {"place": "台南市"}, "7": {"place": "臺南市安平區"}})
    (group,) = json.loads(cli("names", "--similar", "--kind", "place", "--json").out)
    assert [one["label"] for one in group["spellings"]] == ["臺南市", "台南市"]
    assert "official name" in cli("names", "--kind", "place", "--merge", "台南市", "臺南市").err

    assert cli("names", "--kind", "place", "--merge", "臺南市", "台南市").status == 0
    record = browse().get("/doc/p/5.json").json
    assert [name["label"] for name in record["placeCreated"] + record["county"]] == ["臺南市", "臺南市"]


def test_nothing_is_merged_unasked_and_a_review_asks(cli, site, monkeypatch):
    before = public(site)
    shown = cli("names", "--similar").out
    assert all(text in shown for text in ("李天祿老師", "風箏2", "p/2", "a title or role"))
    assert public(site) == before

    monkeypatch.setattr("sys.stdin", io.StringIO("9\n１ ３\n"))
    cli("names", "--review")
    assert decide.decided(site)[LI].also == (TEACHER.label,)

    monkeypatch.setattr("sys.stdin", io.StringIO("a\n"))
    cli("names", "--review")
    assert json.loads(cli("names", "--similar", "--json").out) == []


def test_the_index_of_names_answers_in_rdf_page_by_page(site, browse, monkeypatch):
    monkeypatch.setattr("duizhao.web.linked_data.name_documents._NAMES_IN_A_PAGE", 2)
    catalogue.load(site, {"5": {"place": "李天祿"}})
    client, url, labels = browse(), f"{BASE}names", []
    while url:
        graph = Graph().parse(data=client.get(url, headers={"Accept": "text/turtle"}).text)
        labels += map(str, graph.objects(None, RDFS.label))
        url = graph.value(URIRef(f"{BASE}names"), RDFS.seeAlso)
    assert sorted(labels) == ["李 天祿", "李天祿", "李天祿", "李天祿老師", "等人", "陳錫煌"]
    assert client.get("/names").mimetype == "text/html"
