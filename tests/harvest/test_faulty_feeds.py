"""A harvest deletes only on sure evidence, and one bad record does not block a repository."""

import json
import re

import pytest
from support.drafts import DEFAULT_FLAGS
from support.provider import ALL, DELETION, RECORD, Answer, titles

pytestmark = pytest.mark.slow

NOTICE = "<br />\n<b>Notice</b>:  Undefined index: x in <b>/var/www/oai.php</b> on line <b>12</b><br />\n"


def edited(pattern, new):
    """A fault that changes the first match in a page."""
    return [lambda body: Answer(re.sub(pattern, new, body, count=1, flags=re.DOTALL))]


def test_the_largest_promise_counts_until_the_curator_accepts_the_list(harvest, site, provider):
    harvest()
    del provider.records["5"]
    provider.faults[1] = edited('Size="4"', 'Size="5"') * 2
    result = harvest("--full")
    assert (result.status, titles(site)) == (1, ALL)
    assert "4 of the 5 records" in result.err
    assert "--accept" in result.err
    assert (harvest("--full", "--accept").status, titles(site)) == (0, ALL[:4])


@pytest.mark.parametrize("metadata", ["", "<metadata/>", "<metadata> <dc><title/></dc> </metadata>"])
def test_a_record_that_is_listed_with_no_metadata_stays(harvest, site, provider, metadata):
    harvest()
    del provider.records["5"]
    provider.faults[1] = edited("<metadata>.*?</metadata>", metadata)
    assert "oai:x:1 has no metadata" in harvest("--full").err
    assert titles(site) == ALL[:4]


def test_the_components_of_an_unreadable_finding_aid_stay(cli, site, provider):
    part = '<c id="a"><did><unittitle>{title}</unittitle></did></c>'
    aid = "<ead><archdesc><did><unittitle>Aid {id}</unittitle></did>" + part + "</archdesc></ead>"
    provider.template = re.sub("(?s)<dc .*</dc>", aid, RECORD)
    cli("harvest", "aids", provider.url, *DEFAULT_FLAGS)
    before = titles(site, "aids")
    provider.faults = {1: edited("Aid 1", "<Aid"), 2: edited("<archdesc>.*?</archdesc>", "<eadheader>x</eadheader>")}
    result = cli("harvest", "aids", "--full")
    assert (len(before), titles(site, "aids")) == (10, before)
    assert "oai:x:1 could not be read" in result.err
    assert "oai:x:3 could not be read" in result.err


@pytest.mark.parametrize(
    ("newer", "older", "left"), [(DELETION, RECORD, []), (RECORD, DELETION, ["New"]), (RECORD, RECORD, ["New"])]
)
def test_the_newer_datestamp_wins_wherever_it_stands(harvest, site, provider, newer, older, left):
    provider.faults = {
        1: edited("<record>", newer.format(id=9, title="New", stamp="2020-01-20T00:00:00Z") + "<record>"),
        3: edited("<record>", older.format(id=9, title="Old", stamp="2020-01-10") + "<record>"),
    }
    assert (harvest().status, titles(site)) == (0, ALL + left)


@pytest.mark.parametrize("fault", ["a < b", "<i>open", "<![CDATA[open", "<!-- open", "<x:y/>", "</record>", "&#55360;"])
@pytest.mark.parametrize("key", [3, 4])
def test_an_ill_formed_record_is_named_and_the_others_load(harvest, site, provider, fault, key):
    provider.change(str(key), fault)
    result = harvest("--json")
    assert (result.status, titles(site)) == (1, [title for title in ALL if title != f"Kite {key}"])
    assert json.loads(result.out)["unreadable"] == [f"oai:x:{key}"]


def test_a_record_that_cannot_be_named_stops_all_deleting(harvest, site, provider):
    harvest()
    provider.faults[2] = edited("<identifier>oai:x:3</identifier>", "<identifier oai:x:3")
    assert (harvest("--full").status, titles(site)) == (1, ALL)


@pytest.mark.parametrize("place", [r"\A", r"\Z", "(?=<record>)", "(?<=<metadata>)", "(?=Kite 3)"])
def test_a_php_notice_is_left_out(harvest, site, provider, place):
    provider.faults[2] = edited(place, NOTICE * 60)
    result = harvest()
    assert (result.status, titles(site)) == (0, ALL)
    assert "a server's notice" in result.err


def keeping_our_place(provider):
    """Make the provider give one token for every page, and the next page each time that it is asked."""
    answer, pages = provider.answer, iter(range(2, 9))

    def next_page(arguments):
        if "resumptionToken" in arguments:
            arguments["resumptionToken"] = f"{next(pages)}|"
        right = answer(arguments)
        return right._replace(body=re.sub(r">\d\|<", ">same<", right.body))

    provider.answer = next_page


def test_one_token_may_lead_to_different_pages(harvest, site, provider):
    keeping_our_place(provider)
    assert (harvest().status, titles(site)) == (0, ALL)


def test_but_then_a_page_that_was_asked_for_twice_may_be_lost(harvest, site, provider):
    provider.records |= {key: (f"Kite {key}", "2020-01-01") for key in "67"}
    harvest()
    keeping_our_place(provider)
    provider.states_size, provider.faults[2] = False, [Answer(status=502)]
    assert (harvest("--full").status, len(titles(site))) == (1, 7)


@pytest.mark.parametrize("token", ["4|", "1|"])
def test_a_list_that_goes_on_after_its_promised_count_is_whole(harvest, site, provider, token):
    endless = Answer(provider.response("<ListRecords><resumptionToken>4|</resumptionToken></ListRecords>"))
    provider.faults = {3: edited("(?=</resumptionToken>)", token), 4: [endless] * 50}
    assert (harvest().status, titles(site)) == (0, ALL)


@pytest.mark.parametrize(
    ("declared", "header"),
    [("UTF-8", "big5"), ("Big5", ""), ("UTF-8", ""), ("UTF-8", "ISO-8859-1"), ("ISO-8859-1", "utf-8")],
)
def test_big5_is_read_whoever_declares_it(harvest, site, provider, declared, header):
    provider.change("5", "臺灣的風箏與燈籠")
    headers = {"Content-Type": f"text/xml; charset={header}" if header else "text/xml"}
    provider.faults[3] = [lambda body: Answer(body.replace("UTF-8", declared).encode("cp950"), headers=headers)]
    assert (harvest().status, titles(site)[-1]) == (0, "臺灣的風箏與燈籠")


@pytest.mark.parametrize("title", ["箏", "籥鬮齉龘"])
def test_text_in_no_sure_encoding_never_replaces_a_good_title(harvest, site, provider, title):
    provider.change("5", title)
    harvest()
    provider.faults[3] = [lambda body: Answer(body.encode("cp950"))]
    harvest("--full")
    assert titles(site) == [*ALL[:4], title]


@pytest.mark.parametrize("halves", [b"&#xD840;&#xDC00;", b"&#55360;&#56320;", b"\xed\xa1\x80\xed\xb0\x80"])
def test_the_halves_of_a_rare_character_are_joined(harvest, site, provider, halves):
    provider.faults[3] = [lambda body: Answer(body.encode().replace(b"Kite 5", halves))]
    assert (harvest().status, titles(site)[-1]) == (0, "𠀀")


def test_a_change_that_is_indexed_late_is_not_missed(harvest, site, provider):
    harvest()
    provider.records["5"] = "Late kite", "2020-02-01T09:00:00Z"
    harvest()
    assert titles(site)[-1] == "Late kite"


@pytest.mark.parametrize("project", ["kites", "dublincore"])
def test_the_advice_for_records_with_no_rights_works(cli, site, provider, project):
    provider.template = RECORD.replace("<d:rights>CC0</d:rights>", "")
    first = cli("harvest", project, provider.url)
    assert f"duizhao harvest {project} --default rights=TEXT" in first.out
    assert "--force" not in first.out

    provider.now = "2020-03-01T08:00:00Z"
    assert "5 added" in cli("harvest", project, "--default", "rights=CC0", "--dry-run").out
    assert (cli("harvest", project).status, titles(site, project)) == (0, [])
    assert (cli("harvest", project, "--default", "rights=CC0").status, titles(site, project)) == (0, ALL)
    assert (cli("harvest", project, "--full").status, titles(site, project)) == (0, ALL)
