"""Harvesting from a repository on loopback, with each way in which one goes wrong."""

import json
import re

import pytest
from lxml import etree
from support.drafts import DEFAULT_FLAGS, DEFAULTS
from support.provider import ALL, Answer, providing, titles
from support.samples import PROJECTS, expected, flattened, put
from support.tiny import CASES

from duizhao import Choices, Site, http
from duizhao.harvest import client, last_harvest
from duizhao.ledger import harvests
from duizhao.site.catalogue import viewing


def test_a_first_harvest_drafts_and_later_ones_fetch_what_changed(cli, site, provider):
    first = cli("harvest", "kites", f"{provider.url}?verb=ListRecords&set=toys")
    assert (first.status, titles(site, "kites")) == (0, ALL), first
    assert "Kite Museum" in (site / "mappings" / "kites" / "project.toml").read_text(encoding="utf-8")

    provider.now = "2020-03-01T08:00:00Z"
    provider.change("1", "Red kite")
    provider.change("2", None)
    provider.change("9", None)  # never seen here
    provider.asked.clear()
    counts = json.loads(cli("harvest", "kites", "--json").out)
    assert provider.asked[0] == {
        "verb": "ListRecords", "metadataPrefix": "oai_dc", "set": "toys", "from": "2020-01-31T10:00:00Z",
    }  # fmt: skip
    assert (counts["received"], counts["changed"], counts["deleted"]) == (3, 1, 1)
    assert titles(site, "kites") == [*ALL[2:], "Red kite"]

    provider.now = "2020-04-01T08:00:00Z"
    cli("harvest", "kites")
    assert (cli("harvest", "kites").status, provider.asked[-1]["from"]) == (0, "2020-03-31T08:00:00Z")
    assert not (site / "harvests" / "kites").exists()


def test_from_follows_the_repositorys_granularity_and_starts_again_for_another_set(harvest, provider):
    provider.granularity, provider.records = "YYYY-MM-DD", {"1": ("Kite", "2020-01-01")}
    for flags in ([], [], ["--set", "toys"]):
        harvest(*flags)
    assert [asked.get("from") for asked in provider.asked] == [None, "2020-01-31", None]


def test_failures_that_pass_are_waited_out(harvest, site, provider, waits):
    provider.faults = {
        1: [Answer(status=503, headers={"Retry-After": "7"})],
        2: [Answer(status=500), Answer(status=502), provider.error("badResumptionToken")],
        3: [Answer(provider.response("<ListRecords><resumptionToken>3||again</resumptionToken></ListRecords>"))],
    }
    assert (harvest().status, titles(site), waits) == (0, ALL, [7, 1, 2])


def test_each_repair_is_reported(harvest, site, provider):
    provider.change("1", "Kites & drums <![CDATA[& fans]]>")
    provider.change("2", "Kite\x0b&#1; 2")
    provider.change("3", "Caf&eacute;")
    provider.faults[3] = [lambda body: Answer(body.encode().replace(b"Kite 5", b"Kite \xff"))]
    result = harvest()
    assert titles(site) == ["Café", "Kite 2", "Kite 4", "Kite \ufffd", "Kites & drums & fans"]
    for key, words in [(1, "a bare &"), (2, "a forbidden character"), (3, "the HTML entity &eacute;"), (5, "bytes")]:
        assert result.err.count(f"oai:x:{key} was not well-formed XML: {words}") == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda body: Answer(body[:-400]), "a page is truncated"),
        (lambda body: Answer(body[:-400], headers={"Content-Length": str(len(body))}), "a page is truncated"),
        (Answer("<!DOCTYPE html><html><body><h1>Down for repairs</h1>"), 'HTML page in place of OAI-PMH ("Down for'),
        (lambda body: Answer(body.replace("<request>", "<request>a < b")), "cannot be repaired for certain"),
        (lambda body: Answer(body.replace("ListRecords", "Other")), "neither a list nor an error"),
        (Answer(status=404), "answered HTTP 404"),
        (Answer(status=503, headers={"Retry-After": "7200"}), "come back in 120 minutes"),
        (lambda body: Answer(body + " " * 5000), "over the limit"),
    ],
)
def test_a_bad_page_stops_it_and_the_next_run_resumes(harvest, site, provider, monkeypatch, fault, words):
    monkeypatch.setattr(client, "LIMITS", http.Limits(megabytes=5000 / 2**20))
    provider.faults[2] = [fault]
    result = harvest()
    assert (result.status) == (2), result
    assert words in result.err, result
    assert (titles(site)) == ([]), result

    began, provider.now = provider.now, "2020-03-01T08:00:00Z"
    provider.asked.clear()
    assert (harvest().status, titles(site)) == (0, ALL)
    assert [asked["resumptionToken"] for asked in provider.asked] == ["2|", "3|"]
    assert last_harvest(site, "dublincore").since == began


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        (lambda provider: {2: [lambda body: Answer(body.replace(">3|<", ">2|<"))]}, "pages repeat from page 2"),
        (lambda provider: {3: [lambda _: provider.answer({"verb": "", "resumptionToken": "1|0"})]}, "pages repeat"),
        (lambda provider: {2: [provider.error("badResumptionToken")] * 4}, "tokens keep expiring"),
        (lambda provider: {2: [Answer(status=500)] * 6}, "still fails after 6 tries"),
    ],
)
def test_an_incomplete_run_changes_nothing(harvest, site, provider, faults, words):
    harvest()
    before = last_harvest(site, "dublincore")
    provider.now, provider.faults = "2020-03-01T08:00:00Z", faults(provider)
    provider.change("1", None)
    result = harvest("--full", "--yes")
    assert (result.status) == (2), result
    assert words in result.err, result
    assert (titles(site), last_harvest(site, "dublincore")) == (ALL, before)


@pytest.mark.parametrize("states_size", [True, False])
def test_a_list_that_ends_early_withdraws_nothing(harvest, site, provider, states_size):
    harvest()
    before, provider.states_size = last_harvest(site, "dublincore"), states_size
    provider.now, provider.faults[3] = "2020-03-01T08:00:00Z", [provider.error("noRecordsMatch")]
    result = harvest("--full")
    assert result.status == 1
    assert "nothing is withdrawn" in result.err
    assert (titles(site), last_harvest(site, "dublincore")) == (ALL, before)


def test_full_finds_deletions_that_are_never_reported_under_the_guard(harvest, site, provider):
    harvest()
    del provider.records["5"]
    assert (harvest().status, titles(site)) == (0, ALL)
    assert (harvest("--full").status, titles(site)) == (0, ALL[:4])

    provider.records = {"1": provider.records["1"]}
    assert "more than half" in harvest("--full").err
    assert (titles(site)) == (ALL[:4])
    assert (harvest("--full", "--yes").status, titles(site)) == (0, ALL[:1])


def test_a_record_that_changes_during_a_harvest_is_taken_as_it_came_last(harvest, site, provider):
    provider.states_size = False
    provider.faults[3] = [lambda body: Answer(body.replace("oai:x:5", "oai:x:1"))]
    assert (harvest().status, titles(site)) == (0, ALL[1:])


def test_what_an_undo_took_back_is_fetched_again(cli, harvest, site):
    harvest()
    assert (cli("undo", "dublincore", "--yes").status, titles(site)) == (0, [])
    assert (harvest().status, titles(site)) == (0, ALL)


def test_a_dry_run_and_a_mistake_leave_no_site(cli, site, provider):
    assert "5 added" in cli("harvest", "kites", provider.url, "--dry-run").out
    assert "Give --prefix one of: oai_dc" in cli("harvest", "kites", provider.url, "--prefix", "mods").err
    assert "not an http(s) address" in cli("harvest", "kites", "kites.xml").err
    assert "has not been harvested before" in cli("harvest", "kites").err
    assert not site.exists()


def test_a_redirect_is_followed_only_on_the_same_server(harvest, site, provider):
    with providing() as other:
        provider.faults[1] = [Answer(status=302, headers={"Location": other.url})]
        assert f"redirects to another server, {other.url}" in harvest().err
        assert other.asked == []
    provider.faults[1] = [Answer(status=301, headers={"Location": "/moved"})]
    assert (harvest().status, titles(site)) == (0, ALL)


def test_each_record_keeps_its_origin_but_no_secret(cli, site, provider):
    result = cli("harvest", "dublincore", provider.url.replace("//", "//me:SECRET@") + "?key=SECRET")
    with viewing(site) as catalogue:
        (origin,) = harvests.origins(catalogue.db, "dublincore", ["oai:x:1", "absent"]).values()
    assert origin[:5] == (
        provider.url, "oai:x:1", "2020-01-01T00:00:00Z", "http://www.openarchives.org/OAI/2.0/oai_dc/", provider.now,
    )  # fmt: skip
    assert (provider.asked[0]["key"]) == ("SECRET")
    assert "SECRET" not in result.out + result.err + cli("history").out


def test_deletions_in_saved_responses_are_applied(site):
    first, second = (CASES / "standards" / f"oai-{number}.xml" for number in (1, 2))
    Site(site).new("p", first, Choices(default=DEFAULTS))
    Site(site).load("p", first)
    assert (Site(site).load("p", second).deleted, titles(site, "p")) == (1, ["Kite"])


def test_one_site_harvested_from_another_gives_the_same_dublin_core(cli, demo, browse, provider):
    provider.answer = lambda arguments: Answer(demo.get("/oai", query_string=arguments).data)
    assert cli("harvest", "union", provider.url).status == 0

    def records(client):
        feed = etree.fromstring(client.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").data)
        return sorted(sorted(flattened(record).items()) for record in feed.iter("{*}dc"))

    assert records(browse()) == records(demo)
    assert len(records(demo)) == sum(len(expected(project)) for project in PROJECTS)


def test_a_finding_aids_components_follow_it(cli, site, provider):
    def components(*names):
        return "".join(f'<c id="{name}"><did><unittitle>{name}</unittitle></did></c>' for name in names)

    aid = "<ead><archdesc><did><unittitle>Aid {id}</unittitle></did><dsc>{title}</dsc></archdesc></ead>"
    provider.template = re.sub("(?s)<dc .*</dc>", aid, provider.template)
    provider.records = {"1": (components("a", "b"), "2020"), "2": (components("c"), "2020"), "3": ("", "2020")}
    cli("harvest", "aids", provider.url, *DEFAULT_FLAGS)
    assert titles(site, "aids") == ["Aid 1", "Aid 2", "Aid 3", "a", "b", "c"]

    provider.change("1", components("a"))
    provider.change("2", None)
    counts = json.loads(cli("harvest", "aids", "--json").out)
    assert (titles(site, "aids"), counts["deleted"], counts["unchanged"]) == (["Aid 1", "Aid 3", "a"], 3, 2)


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(("then", "left"), [(None, []), ("b", ["Aid", "b"])])
def test_they_follow_it_in_saved_responses_too(cli, site, tmp_path, together, then, left):
    def response(name, part):
        component = f'<c id="{part}"><did><unittitle>{part}</unittitle></did></c>'
        aid = f"<ead><archdesc><did><unittitle>Aid</unittitle></did><dsc>{component}</dsc></archdesc></ead>"
        record = f"<header><identifier>o1</identifier></header><metadata>{aid}</metadata>"
        deletion = '<header status="deleted"><identifier>o1</identifier></header>'
        return put(
            tmp_path / name,
            '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2020-01-01T00:00:00Z</responseDate>'
            "<request>http://example.org/oai</request>"
            f"<ListRecords><record>{record if part else deletion}</record></ListRecords></OAI-PMH>",
        )

    first, second = response("1.xml", "a"), response("2.xml", then)
    cli("new", "aids", first, *DEFAULT_FLAGS)
    cli("load", "aids", first)
    assert titles(site, "aids") == ["Aid", "a"]
    cli("load", "aids", *([first] if together else []), second)
    assert titles(site, "aids") == left


def test_records_nested_in_any_xml_are_records_and_follow_theirs(cli, site, provider):
    def item(name):
        return f"<item><id>{name}</id><title>{name}</title></item>"

    box = '<item xmlns=""><id>{id}</id><title>Box {id}</title>{title}</item>'
    provider.template = re.sub("(?s)<dc .*</dc>", box, provider.template)
    provider.records = {"1": (item("a") + item("b"), "2020"), "2": (item("c"), "2020"), "3": ("", "2020")}
    cli("harvest", "boxes", provider.url, *DEFAULT_FLAGS)
    assert titles(site, "boxes") == ["Box 1", "Box 2", "Box 3", "a", "b", "c"]

    provider.change("1", item("a"))
    provider.change("2", None)
    cli("harvest", "boxes")
    assert titles(site, "boxes") == ["Box 1", "Box 3", "a"]


def test_marc_in_a_collection_of_one_is_marc(cli, site, provider):
    fields = [("245", "{title}"), ("541", "SECRET")]
    marc = "".join(f'<datafield tag="{tag}"><subfield code="a">{text}</subfield></datafield>' for tag, text in fields)
    collection = f'<collection xmlns="http://www.loc.gov/MARC21/slim"><record>{marc}</record></collection>'
    provider.template = re.sub("(?s)<dc .*</dc>", collection, provider.template)
    cli("harvest", "books", provider.url, *DEFAULT_FLAGS)
    assert (titles(site, "books")) == (ALL)
    assert "SECRET" not in cli("export", "--to", "nquads", "--out", "-").out
