"""A second table, joined by id."""

import openpyxl
import pytest
from support.samples import put
from support.tiny import CASES, convert, define

from duizhao import DuizhaoError, Site
from duizhao.site.catalogue import viewing

OBJECTS, MAKERS = CASES / "files" / "join-objects.csv", CASES / "files" / "join-makers.csv"
JOIN = """
[tables.makers]
id = "id"
on = "maker_id"
[fields.maker_id]
split = ";"
json = true
[fields.name]
table = "makers"
credit = "creator"
"""
GUARDED = (
    JOIN
    + """private_if = { field = "open", unless = ["yes"] }
[fields.open]
table = "makers"
[fields.phone]
table = "makers"
private = true
"""
)


def creators(site):
    with viewing(site) as catalogue:
        return {item.key: item.dc.get("creator") for item in catalogue.published("p")}


@pytest.mark.parametrize("files", [(OBJECTS, MAKERS), (MAKERS, OBJECTS)])
def test_a_joined_name_is_text_and_a_link(site, files):
    define(site, JOIN, creator="p:name")
    result = convert(site, *files)
    assert (result.graph["A1"]["dc:creator"], result.graph["A1"]["dcterms:creator"]) == (["Ash"], ["name/Ash"])
    assert (result.published, result.rejected, result.causes) == (2, 0, [])


def test_many_ids_keep_their_order_and_an_unknown_one_is_named(site, tmp_path):
    define(site, JOIN, creator="p:name")
    objects = put(tmp_path / "o.csv", 'id,title,maker_id\nA,a,8;7\nB,b,"[7, 9, 8]"\nC,c,\n')
    result = Site(site).load("p", [objects, MAKERS])
    assert creators(site) == {"A": ["Birch", "Ash"], "B": ["Ash", "Birch"], "C": None}
    assert [(f.key, f.value, f.columns) for f in result.findings] == [("B", "9", ("maker_id",))]


def test_a_table_may_have_several_rows_for_each_record(site):
    define(site, '[tables.tags]\nid = "object"\non = "id"\n[fields.tag]\ntable = "tags"', coverage="p:tag")
    result = convert(site, "id,title\nA,a\nB,b\n", "object,tag\nA,x\nB,y\nA,z\n")
    assert (result.graph["A"]["dc:coverage"], result.graph["B"]["dc:coverage"]) == (["x", "z"], ["y"])


def save_both_tables(workbook):
    book = openpyxl.Workbook()
    for sheet, path in ((book.active, OBJECTS), (book.create_sheet("作者"), MAKERS)):
        for line in path.read_text().splitlines():
            sheet.append(line.split(","))
    book.save(workbook)


def test_a_table_may_be_another_sheet(site, tmp_path):
    define(site, JOIN, creator="p:name")
    save_both_tables(tmp_path / "both.xlsx")
    assert convert(site, tmp_path / "both.xlsx").graph["A2"]["dc:creator"] == ["Birch"]


def test_private_columns_stay_private_and_each_row_answers_for_itself(site):
    define(site, GUARDED, creator="p:name")
    makers = "id,name,open,phone,notes\n7,Ash,yes,Zphone,Znote\n8,Zbirch,no,,\n9,Zcedar,,,\n"
    result = convert(site, "id,title,maker_id\nA,a,7\nB,b,8\nC,c,7;9\nD,d,7;10\n", makers)
    assert [result.graph[key].get("dc:creator") for key in "ABCD"] == [["Ash"], None, None, ["Ash"]]
    assert result.causes == ["id not in the second table", "unknown column"]
    assert "Z" not in result.text

    with pytest.raises(DuizhaoError, match='no column "open"'):
        convert(site, OBJECTS, "id,name,phone\n7,Ash,\n")


def test_an_unknown_id_passes_no_test_that_withholds(site, tmp_path):
    define(site, '[[withhold]]\nfield = "name"\nis = "Birch"\n' + JOIN)
    objects = '[{"id": "A", "title": "a", "maker_id": 7}, {"id": "B", "title": "b", "maker_id": [7, 9]}]'
    result = convert(site, put(tmp_path / "o.json", objects), MAKERS)
    assert (result.published, result.withheld) == (1, 1)


def test_a_cell_that_was_joined_feeds_no_other_field_once_its_own_is_gone(site, tmp_path):
    define(site, JOIN + "private = true\n")
    Site(site).load("p", [OBJECTS, MAKERS])
    define(site, "[fields.maker_id]\n[fields.name]", creator="p:name")
    Site(site).rebuild()
    assert creators(site) == {"A1": None, "A2": None}


def test_either_table_can_be_loaded_alone_and_undone(site, tmp_path, cli):
    define(site, JOIN, creator="p:name")
    Site(site).load("p", [OBJECTS])
    assert Site(site).load("p", [MAKERS]).changed == 2

    result = Site(site).load("p", [put(tmp_path / "m.csv", "id,name\n7,Aspen\n8,Birch\n")])
    assert (result.changed, creators(site)) == (1, {"A1": ["Aspen"], "A2": ["Birch"]})
    assert Site(site).load("p", [OBJECTS]).unchanged == 2

    assert cli("undo", "--yes").status == 0
    assert Site(site).load("p", [OBJECTS]).unchanged == 2
    assert creators(site) == {"A1": ["Ash"], "A2": ["Birch"]}


def test_replacing_a_second_table_withdraws_no_record(site, tmp_path):
    define(site, JOIN, creator="p:name")
    Site(site).load("p", [OBJECTS, MAKERS])
    Site(site).load("p", [put(tmp_path / "m.csv", "id,name\n8,Birch\n")], replace=True)
    assert creators(site) == {"A1": None, "A2": ["Birch"]}


def test_a_test_added_on_a_stored_tables_column_takes_effect(site, tmp_path):
    define(site, JOIN, creator="p:name")
    Site(site).load("p", [OBJECTS, put(tmp_path / "m.csv", "id,name,open,phone\n7,Ash,yes,\n8,Birch,no,\n")])
    define(site, GUARDED, creator="p:name")
    Site(site).rebuild()
    assert creators(site) == {"A1": ["Ash"], "A2": None}


WITHHOLDING = JOIN + '[fields.open]\ntable = "makers"\n[[withhold]]\nfield = "open"\nis = ["no"]\n'


def test_a_last_good_version_follows_its_second_table(site, tmp_path):
    define(site, WITHHOLDING, creator="p:name")
    makers = put(tmp_path / "m.csv", "id,name,open\n7,Ash,yes\n8,Birch,yes\n")
    Site(site).load("p", [put(tmp_path / "o.csv", "id,title,maker_id\nA,a,7\nB,b,8\n"), makers])
    Site(site).load("p", put(tmp_path / "o.csv", "id,title,maker_id\nA,,8\n"))
    assert creators(site) == {"A": ["Ash"], "B": ["Birch"]}
    Site(site).load("p", put(makers, "id,name,open\n7,Ash,no\n"))
    assert creators(site) == {"B": ["Birch"]}


def test_replacing_a_table_with_a_part_of_it_is_guarded(site, tmp_path):
    define(site, WITHHOLDING, creator="p:name")
    makers = put(tmp_path / "m.csv", "id,name,open\n7,Ash,yes\n8,Birch,yes\n")
    Site(site).load("p", [OBJECTS, makers])
    with pytest.raises(DuizhaoError, match="2 of the 2 published"):
        Site(site).load("p", put(makers, "id,name,open\n9,Cedar,yes\n"), replace=True)
    result = Site(site).load("p", makers, replace=True, yes=True)
    assert result.withheld == 2
    assert any("no sound row" in str(finding) for finding in result.findings)


def test_hiding_the_id_hides_the_row_that_it_joins(site):
    guarded = 'json = true\nprivate_if = { field = "anon", is = ["yes"] }\n[fields.anon]'
    define(site, JOIN.replace("json = true", guarded), creator="p:name")
    text = convert(site, "id,title,maker_id,anon\nA,a,7,no\nB,b,8,yes\n", MAKERS).text
    assert "Ash" in text
    assert "Birch" not in text


BY_STATUS = '[[withhold]]\nfield = "status"\nis = "secret"\n' + JOIN + '[fields.status]\ntable = "makers"\n'


def test_an_id_that_cannot_be_read_passes_no_test_that_withholds(site, tmp_path):
    define(site, BY_STATUS)
    book = openpyxl.Workbook()
    for row in (["id", "title", "maker_id"], ["A", "a", 7], ["B", "b", "#N/A"], ["C", "c", None]):
        book.active.append(row)
    book.save(tmp_path / "o.xlsx")
    parts = put(tmp_path / "o.json", '[{"id": "D", "title": "d", "maker_id": {"ref": 8}}]')

    result = convert(site, tmp_path / "o.xlsx", parts, "id,name,status\n7,Ash,\n8,Birch,secret\n")
    assert ([key for key in "ABCD" if key in result.graph], result.withheld) == (["A", "C"], 2)


@pytest.mark.parametrize(
    ("column", "secret"),
    [('note[@type="access"]', '<note type="access">secret</note>'), ("status", "<status><v>secret</v></status>")],
)
def test_a_test_reads_a_second_table_in_xml_as_it_does_a_record(site, tmp_path, column, secret):
    define(site, f"{BY_STATUS}column = '{column}'")
    makers = f"<makers><m><id>7</id><name>Ash</name></m><m><id>8</id><name>Birch</name>{secret}</m></makers>"
    result = convert(site, OBJECTS, put(tmp_path / "m.xml", makers))
    assert "A1" in result.graph
    assert result.withheld == 1


def test_what_a_second_table_in_xml_marks_as_private_stays_so(site, tmp_path):
    marks = """[fields.real]\ntable = "makers"\ncolumn = 'name[@type="real"]'\nprivate = true\n"""
    define(site, f'{JOIN}{marks}[fields.mark]\ncolumn = "@audience"', creator="p:name")
    makers = """<makers><m><id>7</id><name>Ash</name><name type="real">SECRET</name></m>
        <m audience="internal"><id>8</id><name>SECRET</name></m></makers>"""
    result = convert(site, OBJECTS, put(tmp_path / "m.xml", makers))
    assert result.graph["A1"]["dc:creator"] == ["Ash"]
    assert "SECRET" not in result.text


def test_a_joined_field_may_have_ditto_marks(site):
    define(site, JOIN + 'ditto = ["同上"]', creator="p:name")
    assert convert(site, OBJECTS, "id,name\n7,Ash\n8,同上\n").graph["A2"]["dc:creator"] == ["Ash"]


def test_the_records_are_not_taken_for_a_table_after_which_their_workbook_is_named(site, tmp_path):
    define(site, JOIN.replace("[fields.maker_id]", 'file = "makers*"\n[fields.maker_id]'), creator="p:name")
    save_both_tables(tmp_path / "makers-and-objects.xlsx")
    assert convert(site, tmp_path / "makers-and-objects.xlsx").graph["A2"]["dc:creator"] == ["Birch"]
