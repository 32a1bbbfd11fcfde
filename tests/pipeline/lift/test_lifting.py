"""What each field option adds to a record's graph."""

import io
import json

import pytest
from support.samples import as_csv, converted, put
from support.tiny import CASES, convert, define

import duizhao
from duizhao import Progress, ReadOptions
from duizhao.pipeline.batch import process
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project

ASH, BIRCH = "http://example.org/ash", "http://example.org/birch"


def lifted(site, options, *cells, more="", **rules):
    """The graph of a record A whose column `x` is repeated for each cell."""
    define(site, f"[fields.x]\n{options}\n{more}", **rules)
    return convert(site, as_csv([["id", "title", *["x"] * len(cells)], ["A", "t", *cells]])).graph


@pytest.mark.parametrize(
    ("options", "cell", "whole", "parts"),
    [
        ('label = ["創作者"]', "創 作 者： 甲", "甲", ["甲"]),
        ("remove = '\\(.*\\)'", "Kite (red)", "Kite", ["Kite"]),
        ('unescape = true\nsplit = ";"', "Ash &amp; Sons;R&D", "Ash & Sons;R&D", ["Ash & Sons", "R&D"]),
        ("trim = true", "Kites /", "Kites", ["Kites"]),
        ('replace = { "相片" = "照片" }\nsplit = "、"', "海報、相 片", "海報、照片", ["海報", "照片"]),
        ('replace = { "null" = "" }', "NULL", None, None),
        ('replace = { "a" = "b", "b" = "c" }\njson = true', '["a","d"]', '["b", "d"]', ["b", "d"]),
        ('split = "／"\nabsent = "影音"\njoin = "、"', "乙／影音／甲", "乙、甲", ["乙", "甲"]),
        ('split = "／"\nabsent = "影音"\njoin = "、"', "影音", None, None),
        ('split = ";"\ndrop_placeholders = true', "[UNKNOWN];Ash;不 詳", "[UNKNOWN];Ash;不 詳", ["Ash"]),
        ("drop_placeholders = true", "（未知）", None, None),
    ],
)
def test_a_cell_is_tidied_and_split(site, options, cell, whole, parts):
    record = lifted(site, f'each = "part"\n{options}', cell)["A"]
    assert (record.get("p:x"), record.get("p:part")) == (whole and [whole], parts)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ('labelled = "地點"', "臺中"),
        ("labelled = false", "江南"),
        ('not_labelled = ["日期"]', "臺中、江南"),
        ("dates = true", "2008/6/4"),
        ("match = '地點：(\\S+)'", "臺中"),
    ],
)
def test_a_field_is_cut_from_another(site, options, expected):
    cell = "錄影地點：臺中 拍攝日期：2008/6/4\n江南"
    record = lifted(site, "", cell, more=f'[fields.y]\nfrom = "x"\njoin = "、"\n{options}')["A"]
    assert (record["p:x"], record["p:y"]) == ([cell], [expected])


def test_a_field_cut_from_a_hidden_one_is_hidden(site):
    define(site, '[fields.x]\nprivate_if = { field = "title", is = "b" }\n[fields.y]\nfrom = "x"')
    result = convert(site, "id,title,x\nA,a,open\nB,b,Zsecret\n")
    assert (result.graph["A"]["p:y"]) == (["open"])
    assert "Zsecret" not in result.text


def test_a_field_cut_from_a_private_one_gives_nothing(site):
    define(site, '[fields.x]\nprivate = true\n[fields.y]\nfrom = "x"\ndate = true', date="p:y")
    result = convert(site, "id,title,x\nA,a,1987\n")
    assert result.published == 1
    assert "1987" not in result.text


def test_a_field_can_stand_in_for_an_empty_one(site):
    define(site, '[fields.x]\n[fields.y]\nunless_filled = "x"')
    graph = convert(site, "id,title,x,y\nA,a,1,2\nB,b,,3\n").graph
    assert (graph["A"].get("p:y"), graph["B"]["p:y"]) == (None, ["3"])


def test_a_replacement_clears_a_value_for_unless_but_never_for_is(site):
    rules = '[[withhold]]\nfield = "x"\nunless = "照片"\n[[withhold]]\nfield = "x"\nis = "剪報"\n'
    define(site, rules + '[fields.x]\nreplace = { "相片" = "照片", "剪報" = "照片" }')
    assert list(convert(site, "id,title,x\nA,a,相片\nB,b,剪報\nC,c,海報\n").graph) == ["A"]


def test_a_placeholder_however_spelt_is_no_name(site):
    graph = lifted(site, 'credit = "creator"\nsplit = ";"', "UNKNOWN;(不詳);null;Ash")
    assert graph["A"]["dcterms:creator"] == ["name/Ash"]


def test_a_roles_names_may_follow_on_their_own_lines(site):
    graph = lifted(site, 'credit = "contributor"\nentries = true', "主 講 人：\n甲一\n乙二 表演者：丙三")
    found = [(graph[f"A#credit-{n}"]["core:role"], graph[f"A#credit-{n}"]["core:agentName"]) for n in (1, 2, 3)]
    assert found == [(["主講人"], ["甲一"]), (["主講人"], ["乙二"]), (["表演者"], ["丙三"])]


@pytest.mark.parametrize(
    ("cells", "text", "edtf", "years"),
    [
        ("1860,1880,", "1860/1880", "1860/1880", ["1860", "1880"]),
        ("1860,1860,no", "1860", "1860", ["1860", "1860"]),
        ("1860,,", "1860", "1860", ["1860", "1860"]),
        (",1880,", "../1880", "../1880", ["1880"]),
        ("1860,1880,yes", "ca. 1860/1880", "1860~/1880~", ["1860", "1880"]),
    ],
)
def test_a_start_and_an_end_are_one_span(site, cells, text, edtf, years):
    define(site, '[fields.a]\ndate = true\nend = "b"\ncirca = "c"\neach = "part"\n[fields.b]\n[fields.c]')
    record = convert(site, f"id,title,a,b,c\nA,t,{cells}\n").graph["A"]
    assert (record["p:part"], record["core:date"], record["core:edtf"]) == ([text], [text], [edtf])
    assert record.get("core:earliestYear", []) + record["core:latestYear"] == years


def test_each_unread_date_gets_its_own_finding_and_an_unknown_one_none(site):
    define(site, '[fields.d]\ndate = true\nsplit = ";"')
    result = convert(site, "id,title,d\nA,t,5/8/2005;1999;2005-13-45\nB,t,年代不明\n")
    assert [(f.key, f.value) for f in result.findings] == [("A", "5/8/2005"), ("A", "2005-13-45")]
    assert len(set(result.causes)) == 2


def test_a_parallel_group_pairs_parts_and_an_empty_column_keeps_its_place(site):
    member = 'group = "g"\nsplit = "、"\n'
    define(site, f"[groups.g]\nparallel = true\n[fields.kind]\n{member}[fields.d]\n{member}date = true")
    graph = convert(site, "id,title,kind,d,kind,d\nA,t,首演、重演,2005/8/5、2006,,2007\nB,t,演出,2001、2002,,\n").graph
    pairs = [(node.get("p:kind"), node["core:date"]) for name, node in graph.items() if "#g-" in name]
    assert pairs == [
        (["首演"], ["2005-08-05"]), (["重演"], ["2006"]), (None, ["2007"]), (["演出"], ["2001"]), (["演出"], ["2002"]),
    ]  # fmt: skip


def test_a_value_or_a_column_has_its_language(site):
    define(site, 'language = "en"\n[fields.title]\neach = "core:title"')
    graph = convert(site, CASES / "files" / "lang.xml").graph
    assert (graph["A1"]["dcterms:title"], graph["A2"]["dcterms:title"]) == (["Kite@en", "風箏@zh-hant"], ["たこ@ja"])
    assert graph["A1"]["dc:title"] == ["Kite", "風箏"]

    titles = '[fields.title]\neach = "core:title"\nlanguage_field = "lang"\n[fields.lang]\n'
    define(site, f'language = "en"\n{titles}[fields.zh]\neach = "core:title"\nlanguage = "zh-Hant"')
    graph = convert(site, "id,title,lang,zh\nA,Cerf,fr_FR,風箏\nB,Drum,?,\n").graph
    assert (graph["A"]["dcterms:title"], graph["B"]["dcterms:title"]) == (["Cerf@fr-fr", "風箏@zh-hant"], ["Drum@en"])


def test_a_parent_is_linked_by_its_key(site):
    define(site, "parent = \"up\"\nkey_remove = '\\.jpg$'\n[fields.up]")
    graph = convert(site, "id,title,up\nA 1.jpg,a,A 1.jpg\nB,b,A 1.jpg\n").graph
    assert (graph["A%201"].get("dcterms:isPartOf"), graph["B"]["dcterms:isPartOf"]) == (None, ["A%201"])


def test_authority_iris_are_paired_in_order_or_not_at_all(site):
    define(site, '[fields.x]\ncredit = "creator"\nsplit = ";"\nauthority = "iri"\n[fields.iri]')
    result = convert(site, f"id,title,x,iri\nA,a,Ash;Birch,{ASH}; {BIRCH}\nB,b,Ash;Birch,{BIRCH}\n")
    headings = {
        name: (n["core:headingText"], n["core:authority"]) for name, n in result.graph.items() if "#head" in name
    }
    assert headings == {"A#heading-1": (["Ash"], [ASH]), "A#heading-2": (["Birch"], [BIRCH])}
    assert [(f.key, f.columns) for f in result.findings] == [("B", ("iri",))]


def test_a_link_field_takes_the_cells_target(site):

    out = io.BytesIO()
    result = duizhao.convert("utheatre", [CASES / "files" / "hyperlink.xlsx"], out, "ntriples")
    assert b"core#page> <http" in out.getvalue()
    assert "bad link" not in [finding.cause for finding in result.findings]


def test_what_a_record_becomes_does_not_depend_on_its_batch(site, tmp_path):
    group = '[groups.g]\n[fields.a]\ncolumn = "g/a"\ngroup = "g"\n'
    define(site, group + '[fields.x]\nsplit = ";"\neach = "part"\ncredit = "creator"', coverage="p:part|p:title")
    rows = [
        {"id": "A", "title": "t", "x": "c;b"},
        {"x": ["z", "y;x"], "title": 'a "b"\\', "id": "B", "g": [{"a": "1"}]},
    ]
    project = Project.find("p", site)
    intake = Intake(project)
    intake.read([put(tmp_path / "in.json", json.dumps(rows))], ReadOptions(), Progress())
    records = list(intake.records())
    intake.close()

    together = [(outcome.dc, outcome.document()) for outcome in process(project, records)]
    assert together == [
        (outcome.dc, outcome.document()) for record in records for outcome in process(project, [record])
    ]
    assert together[1][0]["coverage"] == ["z", "y", "x", 'a "b"\\']


def test_many_values_keep_their_source_order(site, tmp_path):
    define(site, '[fields.x]\nsplit = ";"\neach = "part"')
    rule = """CONSTRUCT { ?r <http://purl.org/dc/elements/1.1/source> ?v }
        WHERE { ?r <ns/p#part> ?p BIND (CONCAT("see ", ?p) AS ?v) }"""
    put(site / "mappings" / "p" / "source.rq", rule)
    words = [f"w{n * 7 % 3000}" for n in range(3000)]
    (record,), _ = converted("p", put(tmp_path / "in.csv", f"id,title,x\nA,t,{';'.join(words)}\n"), site)
    assert record["source"].split("\n") == [f"see {word}" for word in words]
