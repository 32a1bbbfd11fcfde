"""Markup inside a text, lone records, and records within records."""

import json

import pytest
from support import tiny
from support.reading import opened
from support.samples import put
from support.tiny import CASES

from duizhao.values.notes import note_of

FILES = CASES / "files"
BOXES = """<list>
<item><id>B1</id><title>Box</title><owner>Museum</owner><status>open</status><parts>
    <item><id>F1</id><title>Folder</title><item><id>L1</id><title>Letter</title><owner>Ash</owner></item></item></parts></item>
<item><id>B2</id><title>Safe</title><status>secret</status>
    <item><id>F2</id><title>SEALED</title><status>open</status></item></item>
<item audience="internal"><id>B3</id><title>SEALED</title><status>open</status>
    <item audience="external"><id>F3</id><title>SEALED</title></item></item>
</list>"""
NESTED = """parent = "up"
[source]
nested = "item"
inherit = ["owner"]
[[withhold]]
field = "status"
is = ["secret"]
[fields.up]
column = "#parent"
[fields.owner]
[fields.status]
"""


def titles(found):
    return [cell.removeprefix("title=") for cells in found.cells for cell in cells if cell.startswith("title=")]


def test_inline_markup_is_part_of_its_text():
    found = opened(FILES / "mixed.xml")
    assert titles(found) == ["Red Kite", "Notes on Drums, vol. 1", "First line\nsecond line", "Fan", "Mask"]


def test_a_child_that_is_a_field_stays_out_of_its_parents_text():
    assert opened(CASES / "privacy" / "private-mixed.xml").cells[1][2:] == ["donor=Donor two", "donor/phone=SECRET-2"]


@pytest.mark.parametrize(
    "secret",
    ["<name>SECRET</name>", "<i><email>SECRET</email></i>", '<emph audience="internal">SECRET</emph>'],
)
def test_nor_does_one_that_is_private_looks_so_or_is_marked(site, tmp_path, secret):
    tiny.define(site, '[fields.giver]\ncolumn = "title/name"\nprivate = true')
    xml = f"<list><r><id>A1</id><title>Made by <maker>Ash</maker>{secret} in 1950</title></r></list>"
    result = tiny.convert(site, put(tmp_path / "in.xml", xml))
    assert (result.graph["A1"]["dc:title"]) == (["Made by Ash in 1950"])
    assert "SECRET" not in result.text


def test_each_text_has_the_nearest_language(tmp_path):
    rows = opened(FILES / "lang.xml").rows
    assert [note_of(cell, "language") for cell in rows[0].values] == [None, "zh-Hant", "en"]

    xml = '<list xml:lang="ja"><r><x>1</x><y xml:lang="">2</y></r><r><x>3</x></r></list>'
    assert [note_of(cell, "language") for cell in opened(put(tmp_path / "in.xml", xml)).rows[0].values] == ["ja", None]


def test_records_filed_under_their_ids():
    assert [cells[0] for cells in opened(FILES / "by-id.json").cells] == ["#id=k1", "#id=k2", "#id=k3"]


def test_a_lone_record_is_not_taken_for_a_list_of_its_parts():
    (cells,) = opened(FILES / "one-record.xml").cells
    assert cells[:3] == ["id=A1", "title=Kite", "makers/maker/name=Ash"]


@pytest.mark.parametrize(
    ("name", "field", "count"), [("kites", "title", 4), ("items", "name", 4), ("kites", "name", 30)]
)
def test_a_list_with_a_title_is_still_a_list(tmp_path, name, field, count):
    export = {"title": "Export", "made": "2020", name: [{"id": n, field: f"Kite {n}"} for n in range(count)]}
    assert len(opened(put(tmp_path / "in.json", json.dumps(export))).rows) == count


def test_a_new_project_finds_nested_records(tmp_path):
    found = opened(put(tmp_path / "in.xml", BOXES))
    assert found.sources[0].detected["nested"] == "item"
    assert [cells[:2] for cells in found.cells[:3]] == [
        ["#id=B1", "id=B1"],
        ["#id=F1", "#parent=B1"],
        ["#id=L1", "#parent=F1"],
    ]


def test_in_json_too_where_a_record_with_no_id_has_its_position(tmp_path):
    tree = [{"title": "Box", "year": 1, "children": [{"title": "A", "year": 2}, {"title": "B", "year": 3}]}]
    found = opened(put(tmp_path / "in.json", json.dumps(tree)))
    assert found.cells == [
        ["#id=1", "title=Box", "year=1"],
        ["#id=1-1", "#parent=1", "title=A", "year=2"],
        ["#id=1-2", "#parent=1", "title=B", "year=3"],
    ]


def test_a_nested_record_has_its_parent_and_inherits_values_and_privacy(site, tmp_path):
    tiny.define(site, NESTED + '[fields.mark]\ncolumn = "@audience"\n[[withhold]]\nfield = "mark"\nis = ["internal"]')
    result = tiny.convert(site, put(tmp_path / "in.xml", BOXES))
    assert result.published == 3
    assert result.withheld == 4
    assert "SEALED" not in result.text
    assert [result.graph[key]["p:owner"] for key in ("B1", "F1", "L1")] == [["Museum"], ["Museum"], ["Ash"]]
    assert [result.graph[key]["dcterms:isPartOf"] for key in ("F1", "L1")] == [["B1"], ["F1"]]


@pytest.mark.parametrize("selector", ['note[@type="access"]', '//note[@type="access"]', 'note[@type="access"]/text()'])
def test_a_test_on_a_selector_reaches_nested_records_too(site, tmp_path, selector):
    tiny.define(site, f"{NESTED}column = '{selector}'\n[fields.note]")
    xml = """<list>
    <item><id>B1</id><title>Box</title><note type="access">open</note><note type="general">secret</note>
        <item><id>F1</id><title>Folder</title></item></item>
    <item><id>B2</id><title>Safe</title><note type="access">secret</note>
        <item><id>F2</id><title>Folder</title><note type="access">open</note>
            <item><id>L2</id><title>Letter</title></item></item></item>
    </list>"""
    result = tiny.convert(site, put(tmp_path / "in.xml", xml))
    assert (sorted(result.graph), result.withheld) == (["B1", "F1"], 3)
    assert "p:note" not in result.graph["F1"]


def test_an_internal_record_waits_in_a_project_that_would_not_look(site, tmp_path):
    tiny.define(site, NESTED)
    result = tiny.convert(site, put(tmp_path / "in.xml", BOXES))
    assert sorted(result.graph) == ["B1", "F1", "L1"]
    assert result.waiting == 1  # its folder is hidden with it
    assert result.rejected == 0  # a rejected row would leave its last good version public
    assert any("has no field for that mark" in finding.message for finding in result.findings)
    assert "SEALED" not in result.text


def test_nested_records_are_never_swallowed_in_silence(site, tmp_path):
    tiny.define(site, "")
    result = tiny.convert(site, put(tmp_path / "in.xml", BOXES), record_path="/list/item")
    assert "nested records" in result.causes
    assert (result.published, result.waiting) == (1, 2)  # one box is secret, and another internal


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("in.csv", "id,title\nA1,Kite\ufdd1link=x"),
        ("in.json", '[{"id": "A1", "title": "Kite\\ufdd1link=x"}]'),
        ("in.xml", '<list><r><id>A1</id><title xml:lang="en">Kite&#xFDD1;link=x</title></r></list>'),
        ("in.xls", "<table><tr><td>id<td>title<tr><td>A1<td>Kite&#xFDD1;link=x</table>"),
    ],
)
def test_a_files_text_cannot_pass_for_a_note(tmp_path, name, text):
    found = opened(put(tmp_path / name, text))
    assert (found.cells, note_of(found.rows[0].values[1], "link")) == ([["id=A1", "title=Kitelink=x"]], None)


def test_a_parent_whose_answer_stands_one_level_down_withholds_its_children(site, tmp_path):
    tiny.define(site, NESTED)
    xml = """<list><item><id>B1</id><title>Box</title><status>open</status></item>
    <item><id>B2</id><title>Safe</title><status><value>secret</value></status>
        <item><id>F2</id><title>Folder</title></item></item></list>"""
    result = tiny.convert(site, put(tmp_path / "in.xml", xml))
    assert (list(result.graph), result.withheld) == (["B1"], 2)


def listed(tag, *keys):
    return "".join(f"<{tag}><id>{key}</id><title>Kite</title></{tag}>" for key in keys)


@pytest.mark.parametrize(
    ("name", "text", "unread"),
    [
        ("in.xml", f"<r><a>{listed('item', 1, 2)}</a><b>{listed('item', 3)}</b></r>", "/r/b/item"),
        ("in.xml", f"<r><kites>{listed('kite', 1, 2)}</kites><fans>{listed('fan', 3)}</fans></r>", "/r/fans/fan"),
        (
            "in.json",
            json.dumps({"kites": [{"id": n, "title": "Kite"} for n in (1, 2)], "fans": [{"id": 3, "title": "Fan"}]}),
            "/fans",
        ),
    ],
)
def test_records_in_another_branch_are_named(site, tmp_path, name, text, unread):
    tiny.define(site, "")
    result = tiny.convert(site, put(tmp_path / name, text))
    assert (result.published, [unread in finding.message for finding in result.findings]) == (2, [True])


def test_two_lists_are_not_two_records(tmp_path):
    found = opened(put(tmp_path / "in.xml", f"<r><a>{listed('item', *range(9))}</a><b>{listed('item', 9)}</b></r>"))
    assert (len(found.rows), len(found.warnings)) == (9, 1)
