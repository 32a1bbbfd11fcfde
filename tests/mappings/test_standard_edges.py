"""The standard crosswalks lose nothing that they promise, and publish no donor."""

import re
from functools import cache

import pymarc
import pytest
from support.provider import RECORD, providing
from support.samples import ROOT, put

from duizhao import Choices, Site
from duizhao.site.catalogue import viewing

pytestmark = pytest.mark.slow

CASES = ROOT / "tests" / "cases" / "standards"
DEFAULTS = dict.fromkeys(("subject", "publisher", "format", "rights"), "default")
LEADER = "=LDR  00000nam a2200000 a 4500\n=001  k\n"


def published(site):
    """Each record's Dublin Core less the defaults, with its `page`, its `edtf` and its whole `graph`."""
    with viewing(site.path) as catalogue:
        items = list(catalogue.published("p"))
    records = {item.key: {name: texts for name, texts in item.dc.items() if texts != ["default"]} for item in items}
    for item in items:
        found = {name: re.findall(f'core#{name}> [<"]([^>"]*)', item.document) for name in ("page", "edtf")}
        records[item.key] |= found | {"graph": item.document}
    return records


def loaded(folder, path, **choices):
    site = Site(folder)
    site.new("p", path, Choices(default=DEFAULTS, **choices))
    site.load("p", [path])
    return published(site)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return cache(lambda name: loaded(tmp_path_factory.mktemp("site"), CASES / name))


@pytest.mark.parametrize(
    ("file", "key", "element", "values"),
    [
        ("marc-edge.xml", "m1", "relation", ["Taiwan cong shu", "臺灣叢書"]),
        ("marc-edge.xml", "m1", "description", ["Di yi zhang.", "第一章.", "Fu suo yin.", "附索引."]),
        ("marc-edge.xml", "m1", "subject", ["Tai da", "臺灣大學"]),
        ("marc-edge.xml", "m1", "contributor", ["Hui yi", "風箏會議"]),
        ("marc-edge.xml", "m2", "contributor", ["Oak, Tom, 1900-1980", "Fir, Fay"]),
        (
            "marc-edge.xml",
            "m3",
            "description",
            ["Arranged by date.", "Evans, 123", "Cite as X.", "Microfilm.", "Originals at Y."],
        ),
        ("marc-edge.xml", "m4", "type", ["StillImage", "Collection"]),
        ("marc-edge.xml", "m5", "type", ["Dataset"]),
        ("marc-edge.xml", "m6", "page", ["http://example.org/full"]),
        ("marc-edge.xml", "m9", "date", ["1990"]),
        ("marc-edge.xml", "m9", "publisher", None),
        ("marc-edge.xml", "m13", "identifier", ["m13", "10.1000/a(b)c", "10.1016/S0140-6736(05)67394-1"]),
        ("marc-edge.xml", "m13", "coverage", ["China", "Fujian Sheng"]),
        ("marc-880.xml", "m4", "title", ["風箏的故事"]),
        (
            "marc-880.xml",
            "m7",
            "subject",
            ["Lin, Mou -- Diaries", "林某 -- Diaries", "Feng zheng -- Taiwan", "風箏 -- 臺灣"],
        ),
        ("marc-dates.xml", "d0", "edtf", ["1986/.."]),
        ("marc-dates.xml", "d1", "edtf", ["1852"]),
        ("ead-dates.xml", "e1-c5", "edtf", ["-1199"]),
        ("ead-dates.xml", "e1-c6", "edtf", ["1950~"]),
        ("ead-edge.xml", "e1", "publisher", ["Kite Archive"]),
        ("ead-edge.xml", "e1", "identifier", ["MS 1"]),
        ("ead-edge.xml", "e1", "description", ["Born in 1900."]),
        ("mods-edge.xml", "d1", "creator", ["林美"]),
        ("mods-edge.xml", "d1", "format", ["24 pages"]),
        ("mods-edge.xml", "d1", "coverage", ["1895-1945"]),
        ("mods-edge.xml", "d1", "page", ["http://example.org/page"]),
        ("mods-null.xml", "n1", "identifier", ["n1"]),
        ("mods-null.xml", "n1", "subject", ["kites"]),
        ("mods-null.xml", "n1", "rights", None),
        ("cmarc.mrc", "c1", "title", ["風箏的故事"]),
        ("cmarc.mrc", "c1", "creator", ["某甲"]),
        ("cmarc.mrc", "c1", "date", ["1990"]),
        ("mnemonic.mrk", "k1", "title", ["Kites of the north"]),
        ("mnemonic.mrk", "k2", "title", ["Lanterns"]),
    ],
)
def test_a_value(case, file, key, element, values):
    assert case(file)[key].get(element) == values


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("marc-edge.xml", "Ash, Anna|Elm|former"),
        ("marc-880.xml", "PRIVATE|OWNER"),
        ("mods-edge.xml", "Ash, Anna"),
        ("ead-edge.xml", "Giver|Dora|desk@|/repositories"),
    ],
)
def test_donors_and_addresses_are_nowhere(case, file, words):
    assert re.findall(words, str(case(file))) == []


def test_a_donor_is_private_in_both_scripts_until_the_curator_says_otherwise(tmp_path):
    fields = """=245  10$aKites
=100  1\\$aAsh, Ada,$eauthor,$edonor.
=700  1\\$6880-01$aChen, Mou$4http://id.loc.gov/vocabulary/relators/fmo
=880  1\\$6700-01/{dollar}1$a陳某
"""
    path = put(tmp_path / "in.mrk", LEADER + fields)
    record = loaded(tmp_path / "site", path)["k"]
    assert record["creator"] == ["Ash, Ada"]
    assert re.findall("Chen|陳|donor", str(record)) == []
    assert loaded(tmp_path / "site", path, force=True, public=["donor"])["k"]["contributor"] == ["Chen, Mou", "陳某"]


def test_a_project_that_takes_an_880_itself_keeps_it(tmp_path):
    loaded(tmp_path, CASES / "marc-880.xml")
    with (tmp_path / "mappings/p/project.toml").open("a", encoding="utf-8") as file:
        file.write("""\n[fields.extra]\ncolumn = '880[@for="500"]$a'\nprivate = true\n""")
    with (tmp_path / "ontology/p.ttl").open("a", encoding="utf-8") as file:
        file.write("\n<ns/p#extra> a rdf:Property .\n")
    Site(tmp_path).load("p", [CASES / "marc-880.xml"])
    assert published(Site(tmp_path))["m7"]["description"] == ["Jian jie.", "簡介.", "Ying yin ben."]


def test_008_dates_a_record_whose_date_cannot_be_read(tmp_path):
    fields = "=008  200101s1852\\\\\\\\ch\n=245  10$aKites\n=260  \\\\$cQing Xianfeng 2 nian\n"
    assert loaded(tmp_path / "site", put(tmp_path / "in.mrk", LEADER + fields))["k"]["edtf"] == ["1852"]


def test_marc_as_text_has_mnemonics_comments_deletions_and_faults(tmp_path):
    text = (
        f"# exported\r\n{LEADER}=245  10$aT{{macr}}oky{{macr}}o caf{{eacute}} :$b{{dollar}}5\r\n 風箏\r\n"
        "=LDR  00000nam\n=001  bad\n=245  10No subfield\n\n=LDR  00000nam\n=001  gone\n=245  10$aGone\n"
    )
    site = Site(tmp_path / "site")
    assert loaded(site.path, put(tmp_path / "in.txt", text))["k"]["title"] == ["Tōkyō café : $5 風箏"]
    result = site.load("p", [put(tmp_path / "2.mrk", text.replace("nam\n=001  gone", "dam\n=001  gone"))])
    assert (result.rejected, result.deleted, list(published(site))) == (1, 1, ["k"])


def test_cmarc_in_big5_is_detected_and_is_not_taken_for_marc_21(tmp_path):
    record = pymarc.Record(leader="00000nam0 2200000   450 ", to_unicode=False)
    record.add_field(pymarc.RawField("001", data=b"c1"))
    title = [pymarc.Subfield("a", "臺灣的風箏與燈籠".encode("cp950"))]
    record.add_field(pymarc.RawField("200", pymarc.Indicators("1", " "), title))
    (path := tmp_path / "in.iso").write_bytes(record.as_marc())
    assert loaded(tmp_path / "site", path)["c1"]["title"] == ["臺灣的風箏與燈籠"]
    findings = Site(tmp_path / "site").load("marc21", [path]).findings
    assert "has records in CMARC / UNIMARC, but this project's crosswalk is for MARC 21" in str(findings)


@pytest.mark.parametrize(
    ("file", "dates"), [("dspace-dc.xml", ["1935"]), ("dspace-qdc.xml", ["1935"]), ("mets.xml", None)]
)
def test_a_harvested_item_is_not_dated_by_its_deposit_and_keeps_its_notes_private(tmp_path, file, dates):
    site = Site(tmp_path)
    with providing() as provider:
        provider.template = re.sub("(?s)<dc .*</dc>", (CASES / file).read_text(encoding="utf-8"), RECORD)
        site.harvest("p", provider.url, default=DEFAULTS)
    record = published(site)["oai:x:1"]
    assert (record["title"], record.get("date")) == (["Kite"], dates)
    assert re.findall("2019-03|secret", record["graph"]) == []


def test_a_lone_timestamp_is_a_date_and_a_donor_is_no_contributor(tmp_path):
    values = "<d:date>2001-02-03T04:05:06Z</d:date><d:contributor>Ash, Anna (donor)</d:contributor>"
    values += "<d:title>K</d:title><d:identifier>k</d:identifier>"
    xml = f'<dc xmlns:d="http://purl.org/dc/elements/1.1/">{values}</dc>'
    record = loaded(tmp_path / "site", put(tmp_path / "in.xml", xml))["k"]
    assert (record["edtf"], record.get("contributor")) == (["2001-02-03"], None)
