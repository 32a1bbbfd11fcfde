"""The marked workbook, the Dublin Core as a table, and the crosswalk report."""

import csv
import io
import json

import openpyxl
import pytest
from lxml import html
from support.samples import CLAM, PORK, PROJECTS, SHARE, costume, examples, expected, grid, joined, put, write
from support.tiny import CASES, define

from duizhao import Site

NASTY = ["=1+1", "<r><t>x</t></r>", "007", "1.10", "_x0041_", "http://example.org/", "a\nb", "𠀀"]


@pytest.fixture
def marked(cli, tmp_path):
    """Writes the report, and opens its first sheet."""

    def report(*arguments):
        result = cli("report", *arguments, "--format", "xlsx", "--out", tmp_path / "marked.xlsx")
        assert result.status == 0, result.err
        return openpyxl.load_workbook(tmp_path / "marked.xlsx").worksheets[0]

    return report


def texts(sheet):
    return [[cell or "" for cell in row] for row in sheet.iter_rows(values_only=True)]


def load_again(site, tmp_path, project, sheet=None):
    if sheet:
        sheet.parent.save(tmp_path / "marked.xlsx")
    return Site(site).load(project, [tmp_path / "marked.xlsx"], replace=True)


def test_the_rows_come_back_marked_and_load_again_once_mended(site, load, marked, tmp_path):
    rows = [costume("A"), costume("B", role=""), costume("C", {"影像網址": "here"}), costume("W", {SHARE: "否"})]
    load(*rows)
    sheet = marked("lanyang", "--language", "zh-Hant")
    assert [row[:-2] for row in texts(sheet)] == [grid("lanyang")[0], *rows]
    assert [row[-2] for row in texts(sheet)] == ["duizhao: 檢查結果", "", "退回", "警告", "不公開"]

    commented = {cell.coordinate: cell for row in sheet.iter_rows() for cell in row if cell.comment}
    assert list(commented) == ["H3", "P4", "V5"]
    assert "缺少必填的" in commented["H3"].comment.text
    assert len({cell.fill.fgColor.rgb for cell in (sheet["A2"], *commented.values())}) == 4

    sheet["H3"], sheet["P4"] = "蚌殼", "http://example.org/a.jpg"
    result = load_again(site, tmp_path, "lanyang", sheet)
    assert (result.added, result.changed, result.unchanged, result.withheld, len(result.findings)) == (1, 1, 1, 1, 1)
    assert len(texts(marked())[0]) == len(rows[0]) + 2


def test_text_stays_text(site, load, marked, cli, tmp_path):
    load(*(costume(f"k{number}", creator=text) for number, text in enumerate(NASTY)))
    cells = [row[8] for row in marked().iter_rows(min_row=2)]
    assert {(cell.data_type, cell.number_format, cell.hyperlink) for cell in cells} == {("s", "@", None)}
    assert load_again(site, tmp_path, "lanyang").unchanged == len(NASTY)

    cli("export", "--to", "xlsx", "--out", tmp_path / "dc.xlsx")
    exported = [row[3] for row in openpyxl.load_workbook(tmp_path / "dc.xlsx").active.iter_rows(min_row=2)]
    assert [(cell.data_type, cell.value) for cell in exported[:4]] == [("s", text) for text in NASTY[:4]]
    assert ",'=1+1," in cli("export", "--to", "csv", "--out", "-").out


@pytest.mark.parametrize(
    ("project", "file"), [*((name, "records.csv") for name in PROJECTS), ("shanhai", "records.xml")]
)
def test_every_example_loads_again_unchanged(site, marked, tmp_path, project, file):
    first = Site(site).load(project, [examples(project, file)])
    marked()
    again = load_again(site, tmp_path, project)
    assert (again.unchanged, len(again.findings)) == (first.added, len(first.findings))


def test_files_of_several_shapes_become_one_sheet(site, marked, tmp_path):
    group = '[groups.g]\n[fields.role]\ncolumn = "g/role"\ngroup = "g"\n[fields.name]\ncolumn = "g/name"\ngroup = "g"\n'
    define(site, f'{group}[fields.notes]\ncolumn = "備註"')
    trees = [
        {"id": "A", "title": "a", "g": [{"name": "x"}, {"role": "r", "name": ["y", "z"]}]},
        {"id": "B", "title": "b", "g": [{"role": "s", "name": ["u", "v"]}, {"role": "t"}, {"name": "w"}]},
    ]
    tables = ["title,id,其他\n,,備註\nc,C,public\n", "id,title,備註 One,備註 Two\nD,d,Zone,Ztwo\n"]
    files = [put(tmp_path / f"{number}.csv", text) for number, text in enumerate(tables)]
    Site(site).load("p", [put(tmp_path / "in.json", json.dumps(trees)), *files])
    assert {"Zone", "public"} <= {cell for row in texts(marked()) for cell in row}
    assert load_again(site, tmp_path, "p").unchanged == 4


def test_the_sheet_and_header_are_where_the_project_expects_them(site, marked, tmp_path):
    define(site, 'spread = "tag"\n[source]\nsheet = "2"\nheader = "2-3"\n[fields.tag]')
    Site(site).load("p", [put(tmp_path / "in.csv", "A list\nid,title,tag\n,,\nA,a,x\n,,y\n")])
    rows = texts(marked().parent.worksheets[1])
    assert [row[:3] for row in rows[-2:]] == [["A", "a", "x"], ["", "", "y"]]
    assert load_again(site, tmp_path, "p").unchanged == 1


def test_a_language_tag_outlasts_the_workbook_unless_its_text_is_changed(site, marked, cli, tmp_path):
    define(site, '[fields.title]\neach = "core:title"')
    Site(site).load("p", [CASES / "files" / "lang.xml"])
    sheet = marked()
    sheet.insert_cols(1)
    sheet["A1"], sheet["B3"] = "mine", "Octopus"
    result = load_again(site, tmp_path, "p", sheet)
    assert (result.unchanged, result.changed) == (1, 1)
    published = cli("export", "--to", "ntriples", "--out", "-").out
    assert '"Kite"@en' in published
    assert "@ja" not in published


def test_joined_cells_are_not_the_curators_own(site, marked, tmp_path):
    define(site, '[tables.m]\nid = "id"\non = "maker_id"\n[fields.maker_id]\n[fields.name]\ntable = "m"')
    Site(site).load("p", [CASES / "files" / "join-objects.csv", CASES / "files" / "join-makers.csv"])
    assert texts(marked())[1] == ["A1", "Kite", "7", "", ""]
    assert load_again(site, tmp_path, "p").unchanged == 2


def test_a_row_in_doubt_stays_closed_until_it_is_mended(site, marked, tmp_path):
    define(site, '[[withhold]]\nfield = "state"\nis = "no"\n[fields.state]\n[fields.phone]\nprivate = true')
    book = openpyxl.Workbook()
    for row in (["id", "title", "state", "phone"], ["E", "e", "#REF!", ""]):
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    short = put(tmp_path / "in.csv", f"id,title,state,phone\nS,s,0912-345-678\nL,l,,\nM,m,x,y,z\nT,{'長' * 40_000},,\n")
    Site(site).load("p", [tmp_path / "in.xlsx", short])

    sheet = marked()
    result = load_again(site, tmp_path, "p")
    assert (result.added, result.changed, result.withheld, result.rejected) == (0, 0, 1, 3)

    sheet["C2"], sheet["D2"], sheet["G2"] = None, "0912", None
    assert load_again(site, tmp_path, "p", sheet).added == 1


def test_the_published_dublin_core_as_a_table(cli, demo_site, tmp_path):
    assert cli("export", "--to", "xlsx", "--out", tmp_path / "dc.xlsx", "--site", demo_site).status == 0
    header, *rows = texts(openpyxl.load_workbook(tmp_path / "dc.xlsx").active)
    records = [{name: text for name, text in zip(header[2:17], row[2:], strict=False) if text} for row in rows]
    assert records == [joined(dc) for project in PROJECTS for dc in expected(project).values()]

    text = cli("export", "--to", "csv", "--out", "-", "--site", demo_site).out
    assert (text[0], list(csv.reader(io.StringIO(text[1:])))) == ("\ufeff", [header, *rows])


def test_a_value_too_long_for_a_cell_is_not_cut_in_silence(cli, load, tmp_path):
    load(costume("A", creator="長" * 40_000))
    assert "lanyang/A has a value of over 32,767" in cli("export", "--to", "xlsx", "--out", tmp_path / "dc.xlsx").err


def test_the_crosswalk_report_has_fields_rules_and_a_sample_and_nothing_private(cli, site, tmp_path):
    hidden = {"序號": "Zserial", "數位化檔案匯入聯合目錄(是/否)": "否", "影像網址": "http://example.org/Zimage"}
    rows = [costume("Zwithheld", {SHARE: "否"}), costume(CLAM, hidden, role="<b>蚌殼"), costume(PORK, creator="")]
    Site(site).load("lanyang", [write(tmp_path / "in.csv", rows)])
    assert cli("report", "lanyang", "--crosswalk", tmp_path / "out.html").status == 0

    text = (tmp_path / "out.html").read_text(encoding="utf-8")
    page = html.fromstring(text)
    fields, rules, sample, elements = (
        [[cell.text_content() for cell in row] for row in table.iterfind("tbody/tr")] for table in page.iter("table")
    )
    assert "Z" not in text
    assert list(page.iterlinks()) == []
    assert page.find(".//b") is None
    assert [row[0] for row in fields] == grid("lanyang")[0]
    assert ["spatial", "以「拍攝場地：XXX」轉出spatial。", *["拍攝場地：台北蘭陽藝術中心"] * 2] in rules
    assert ["主題與關鍵字", "<b>蚌殼"] in sample
    assert ["典藏品代碼", "Title\nIdentifier"] in elements

    cli("report", "--crosswalk", tmp_path / "out.html", "--language", "en")
    assert "Metadata crosswalk report" in (tmp_path / "out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "setting",
    [
        '[[withhold]]\nfield = "state"\nis = "no"\n[fields.donor]',
        '[fields.donor]\nprivate_if = { field = "state", is = "no" }',
    ],
)
def test_a_doubt_that_a_table_cannot_show_holds_its_row(site, marked, cli, tmp_path, setting):
    define(site, f"{setting}\n[fields.state]")
    trees = [
        {"id": "A", "title": "a", "state": "yes"},
        {"id": "B", "title": "b", "donor": "Zdonor", "state": {"value": "no"}},
    ]
    Site(site).load("p", [put(tmp_path / "in.json", json.dumps(trees))])
    assert "Zdonor" not in cli("export", "--to", "ntriples", "--out", "-").out
    marked()
    assert load_again(site, tmp_path, "p").unchanged == 1
    assert "Zdonor" not in cli("export", "--to", "ntriples", "--out", "-").out


def test_the_findings_in_a_csv_are_in_the_chosen_language(cli, load):
    load(costume("B", role=""))
    assert "缺少必填的" in cli("report", "--format", "csv", "--language", "zh-Hant").out
    assert "缺少必填的" not in cli("report", "--format", "csv").out
