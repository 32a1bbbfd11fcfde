"""new, test and explain."""

import json

import pytest
from support.outside import shared
from support.samples import SHARE, adopt, converted, costume, edit, put, row, write

from duizhao import Site

SHEET = [
    [
        "典藏號",
        "題名 Title",
        "著作者",
        "主題與關鍵字",
        "拍攝日期(民國)",
        "語言",
        "資料類型",
        "尺寸",
        "捐贈者電話",
        "網址",
    ],
    ["007", "廟會", "甲、乙", "廟宇；陣頭", "94/8/5", "閩南語", "照片", "3x5", "0900", "http://example.org/7"],
    ["008", '"渡船" \\', "暫不可考", "河流", "70/1/2", "", "照片", "", "0911", "http://example.org/8"],
]
SETTLED = ["--default", "publisher=文化館", "--default", '管理權=CC "BY"', "--default", "format=未量"]


@pytest.fixture
def sheet(tmp_path):
    return write(tmp_path / "photos.csv", SHEET, None)


def test_new_says_what_is_still_unmapped(cli, sheet):
    said = cli("new", "photos", sheet).out
    assert "Key: 典藏號" in said
    assert "Required but still unmapped: publisher" in said
    assert "Required but empty in 1 records: format" in said
    assert cli("load", "photos", sheet).status == 1


def test_new_then_load_publishes_at_once(cli, site, sheet):
    assert [cli(*c).status for c in (["new", "photos", sheet, *SETTLED], ["load", "photos", sheet], ["test"])] == [
        0
    ] * 3
    first, second = converted("photos", sheet, site)[0]
    assert first == {
        "title": "廟會", "creator": "甲\n乙", "subject": "廟宇\n陣頭", "publisher": "文化館", "date": "2005-08-05",
        "type": "照片", "format": "3x5", "identifier": "007", "language": "閩南語", "rights": 'CC "BY"',
    }  # fmt: skip
    assert (second["title"], second["format"]) == ('"渡船" \\', "未量")
    linked = """ASK { <id/photos/007> dcterms:date "2005-08-05"^^xsd:date ; dcterms:language iso639:nan ;
        dcterms:type dcmitype:StillImage ; dcterms:creator/rdfs:label "乙" ; dcterms:subject/rdfs:label "陣頭" ;
        schema:url <http://example.org/7> . FILTER NOT EXISTS { ?s ?p "0900" } }"""
    assert Site(site).query(linked).rows[0][0].text == "true"
    explained = cli("explain", "photos", "007").out
    assert "mappings/photos/date-1-" in explained
    assert 'row 2, column "拍攝日期(民國)": 94/8/5' in explained


def test_choices_override_the_proposal(cli, site, sheet):
    choices = ["--key", "title", "--map", "subject=資料類型", "--map", "subject=典藏號", "--map", "identifier=網址"]
    cli("new", "photos", sheet, *SETTLED, *choices)
    first = converted("photos", sheet, site)[0][0]
    assert (first["subject"], first["identifier"]) == ("照片\n007", "http://example.org/7")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["lanyang"], "--force"),
        (["../x"], "cannot name a project"),
        (["p", "--key", "典藏"], 'Did you mean "典藏號"?'),
        (["p", "--map", "titel=語言"], 'Did you mean "title"?'),
        (["p", "--default", "rights"], "takes an element, = and a value"),
    ],
)
def test_mistakes_write_nothing(cli, site, sheet, arguments, words):
    result = cli("new", arguments[0], sheet, *arguments[1:])
    assert result.status == 2
    assert words in result.err
    assert not (site.exists())


@pytest.mark.parametrize(
    ("name", "total", "causes", "options"),
    [
        ("colby/colby_data.csv", 1952, {"no dc:format"}, ["--default", "subject=art", "--map", "rights=Credit_Line"]),
        ("amon-carter/acm-objects7.xml", 334, {"no dc:rights"},
         ["--map", "subject=MedObjectType", "--map", "rights=AcqCreditLine"]),
        ("amon-carter/ACMAA_Media_data_final.xlsx", 3073, {"duplicate key"},
         ["--map", "title=AccessionNo", "--default", "subject=art", "--default", "format=image",
          "--map", "rights=CreditLine", "--map", "rights=Copyright"]),
        ("tcmb/records.jsonl", 995, {"no dc:subject"}, ["--default", "format=影像"]),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_real_catalogues_have_every_record_accounted_for(cli, name, total, causes, options):
    path = shared(f"real/{name}")
    assert cli("new", "real", path, "--default", "publisher=the archive", *options).status == 0
    result = json.loads(cli("load", "real", path, "--json", "--jobs", 1).out)
    violations = [finding for finding in result["findings"] if finding["severity"] == "violation"]
    assert result["added"] + result["unchanged"] + result["rejected"] == total
    assert result["rejected"] == len({finding["row"] for finding in violations}) < total / 40
    assert {finding["cause"] for finding in violations} == causes
    assert cli("test", "real").status == 0


def test_the_bundled_projects_pass(cli):
    result = cli("test")
    assert (result.status, result.out.count(": ok")) == (0, 10)  # five archives and five standard formats


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"拍攝日期："', '"日期："', "  - dc:date: 拍攝日期：2010-12-8\n  + dc:date: 日期：2010-12-8"),
        ("ly:digitised", "ly:digitized", 'the vocabulary has no term "digitized". Did you mean "digitised"?'),
        ("dc:date ", "dc:created ", "dc:created is not one of the 15"),
    ],
)
def test_a_faulty_rule_fails_the_test(cli, site, old, new, words):
    edit(adopt(site, "lanyang") / "date.rq", old, new)
    result = cli("test", "lanyang")
    assert result.status == 1
    assert words in result.out


def test_accept_makes_todays_result_the_expected_one(cli, site):
    edit(adopt(site, "lanyang") / "date.rq", '"拍攝日期："', '"日期："')
    assert [cli("test", "lanyang", *flag).status for flag in ([], ["--accept"], [])] == [1, 0, 0]


def test_a_rule_may_use_variable_properties(site, tmp_path):
    put(site / "mappings" / "lanyang" / "rights-3.rq", """PREFIX ly: <ns/lanyang#>
        CONSTRUCT { ?r ?to ?text } WHERE { ?r ?from ?text . FILTER (STRENDS(STR(?from), "#theme"))
        BIND (IRI(CONCAT("http://purl.org/dc/elements/1.1/", "subject")) AS ?to) }""")  # fmt: skip
    (record,), _ = converted("lanyang", write(tmp_path / "in.csv", [costume("A", role="")]), site)
    assert record["subject"] == "靜態圖像"


def test_explain_each_fate(cli, load):
    load(costume("A"), costume("R"), costume("W", {SHARE: "否"}), costume("D"))
    load(costume("R", role=""))
    cli("delete", "lanyang", "D")
    said = {key: cli("explain", "lanyang", key).out for key in "ARWD"}
    assert "dc:title  鷸蚌相爭(A)\n  rule    mappings/lanyang/title.rq" in said["A"]
    assert 'row 2, column "典藏品代碼": A\n  cell    row 2, column "典藏品名稱(品名)": 鷸蚌相爭' in said["A"]
    assert all(words in said["R"] for words in ("rejected", 'column "role": empty', "last good version"))
    assert "the archive has not marked it for the union catalog" in said["W"]
    assert "withdrawn at" in said["D"]
    assert cli("explain", "lanyang", "Z").status == 2


def test_explain_tells_role_groups_apart(site, load):
    load(row("shanhai", {"識別-檔案名稱": "A"}), project="shanhai")
    first, second = [v for v in Site(site).explain("shanhai", "A")[0].values if v.rule.endswith("roles.rq")]
    assert [next(text[:4] for _, text in value.cells) for value in (first, second)] == ["策劃主持", "主辦單位"]
    assert len(first.cells) == len(second.cells) == 2
