"""Keys, records of several rows, and what is said about a run's files."""

from contextlib import closing

import openpyxl
import pytest
from support.samples import converted, put
from support.tiny import CASES, convert, define

from duizhao import Progress, ReadOptions, Site
from duizhao.messages import CHINESE, worded
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.site.catalogue import viewing

ROLES = """spread = ["g"]
[groups.g]
[fields.role]
group = "g"
[fields.name]
group = "g"
[fields.open]
[[withhold]]
field = "open"
is = "no"
"""
OAI = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{}</ListRecords></OAI-PMH>'
HARVESTED = (
    "<record><header><identifier>{}</identifier></header><metadata>"
    '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/"><title xmlns="http://purl.org/dc/elements/1.1/">{}</title>'
    "</dc></metadata></record>"
)
DELETED = '<record><header status="deleted"><identifier>{}</identifier></header></record>'


def test_rows_with_one_key_are_one_record_where_the_project_says_so(site):
    define(site, "[fields.subject]")
    assert convert(site, CASES / "files" / "long-rows.csv").rejected == 2

    define(site, 'spread = "subject"\n[fields.subject]')
    result = convert(site, CASES / "files" / "long-rows.csv", CASES / "files" / "long-rows.csv")
    assert (result.graph["A1"]["p:subject"], result.graph["A1"]["dc:title"]) == (["paper", "toys"], ["Kite"])
    assert (result.published, result.rejected) == (2, 0)


def test_rows_that_differ_elsewhere_still_clash(site):
    define(site, ROLES)
    result = convert(site, "id,title,role,name,open\nA,Kite,r,x,\nB,Fan,,,\nA,Drum,s,y,\n")
    assert (list(result.graph), result.causes) == (["B"], ["duplicate key"] * 2)


def test_a_row_with_no_key_goes_on_with_the_record_above(site):
    define(site, ROLES)
    result = convert(site, "id,title,role,name,open\nA,Kite,r,x,\n,,,y,\n,Kite,s,z,\n,Lost its key,t,v,\n,,u,w,\n")
    pairs = [(node.get("p:role"), node["p:name"]) for name, node in result.graph.items() if "#g-" in name]
    assert pairs == [(["r"], ["x"]), (None, ["y"]), (["s"], ["z"])]
    assert [(f.cause, f.place.row) for f in result.findings] == [("no key", 5), ("no key", 6)]


@pytest.mark.parametrize("further", [",,,,no", "A,,s,y,no"])
def test_any_row_of_a_record_withholds_it(site, further):
    define(site, ROLES)
    result = convert(site, f"id,title,role,name,open\nA,Kite,r,x,yes\n{further}\n")
    assert (result.published, result.withheld, result.rejected) == (0, 1, 0)


def test_a_record_of_several_rows_survives_a_rebuild(site, tmp_path):
    define(site, ROLES, creator="p:g/p:name")
    path = put(tmp_path / "in.csv", "id,title,role,name,open\nA,Kite,r,x,\n,,s,y,\nA,,t,z,\n")
    Site(site).load("p", [path])
    Site(site).rebuild()
    with viewing(site) as catalogue:
        assert catalogue.item("p", "A").dc["creator"] == ["x", "y", "z"]
    assert Site(site).load("p", [path]).unchanged == 1


def test_a_ditto_mark_takes_the_cell_above(site):
    define(site, '[fields.title]\nditto = ["同上"]')
    graph = convert(site, "id,title\nA,Kite\nB,同上\nC,同 上\nD,Drum\n").graph
    assert [graph[key]["dc:title"] for key in "ABCD"] == [["Kite"], ["Kite"], ["Kite"], ["Drum"]]


def test_keys_that_a_spreadsheet_has_lost_are_rejected_with_the_cure():
    records, result = converted("utheatre", CASES / "files" / "mangled-ids.csv")
    assert ([record["identifier"] for record in records], result.rejected) == (["5-Aug"], 3)
    assert [(f.severity, "as Text" in f.message) for f in result.findings] == [("violation", True)] * 3 + [
        ("warning", True)
    ]


def test_error_texts_reject_a_key_and_are_warned_about_elsewhere():
    records, result = converted("utheatre", CASES / "files" / "errors-in-csv.csv")
    warned = [(f.key, f.value) for f in result.findings if f.cause == "spreadsheet error"]
    assert ([record["identifier"] for record in records], result.rejected) == (["A", "B"], 2)
    assert sorted(warned) == [("A", "#N/A"), ("A", "#NAME?"), ("B", "########")]


@pytest.mark.parametrize("key", ["#12", "1E5", "2005.08", "E+1", "Aug-2005", "12:30"])
def test_an_ordinary_key_is_left_alone(site, key):
    define(site, "")
    result = convert(site, f"id,title\n{key},t\n")
    assert (result.published, result.findings) == (1, [])


def test_an_unknown_field_gets_one_warning_for_a_run(site, tmp_path):
    define(site, "")
    for key in "ABC":
        put(tmp_path / "folder" / f"{key}.json", f'{{"id": "{key}", "title": "t", "extra": "x"}}')
    put(tmp_path / "folder" / "D.json", '{"id": "D", "extra": "x"}')
    result = convert(site, tmp_path / "folder", "id,title,extra\nE,t,x\n")
    assert (result.published, sorted(result.causes)) == (4, ["no dc:title", "unknown column"])

    define(site, 'unknown = "ignore"')
    assert convert(site, "id,title,extra\nE,t,x\n").findings == []


def test_a_rows_fault_keeps_its_chinese(site):
    define(site, "")
    (finding,) = convert(site, "id,title\nA,t,too many\n").findings
    assert worded(finding.message, CHINESE) != finding.message


def test_the_later_of_a_row_and_a_deletion_wins(site, tmp_path):
    define(site, 'unknown = "ignore"\n[fields.id]\ncolumn = "#id"')
    pages = [
        HARVESTED.format("a", "old") + HARVESTED.format("b", "gone") + DELETED.format("c"),
        HARVESTED.format("a", "new") + DELETED.format("b") + HARVESTED.format("c", "back"),
    ]
    with closing(Intake(Project.find("p", site))) as intake:
        intake.read(
            [put(tmp_path / f"{n}.xml", OAI.format(page)) for n, page in enumerate(pages)], ReadOptions(), Progress()
        )
        found = {record.key: record.values for record in intake.records()}
    assert list(found) == ["a", "c"]
    assert intake.deletions == {"b"}
    assert "new" in found["a"]


SEALING = """spread = "subject"
[[withhold]]
field = "status"
is = "secret"
[fields.subject]
[fields.status]
ditto = ["同上"]
"""


@pytest.mark.parametrize("further_row", [",,toys,", "A,a,toys,"])
def test_a_ditto_mark_below_a_record_of_several_rows_means_that_record(site, further_row):
    define(site, SEALING)
    rows = f"id,title,subject,status\nA,a,paper,secret\n{further_row}\nB,b,wood,同上\nC,c,tin,\nD,d,tin,同上\n"
    result = convert(site, rows)
    assert ([key for key in "ABCD" if key in result.graph], result.withheld) == (["C", "D"], 2)


def test_no_row_leans_on_the_record_above_a_skipped_one(site, tmp_path):
    define(site, SEALING)
    book = openpyxl.Workbook()
    for row in ("id,title,subject,status", "A,a,paper,", "B,b,x,secret", ",,SECRET,", "C,SECRET,x,同上", "D,d,tin,"):
        book.active.append(row.split(","))
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "in.xlsx")

    result = convert(site, tmp_path / "in.xlsx", hidden_rows="skip")
    assert result.published == 2
    assert "SECRET" not in result.text
