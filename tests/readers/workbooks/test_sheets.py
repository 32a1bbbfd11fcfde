"""Several sheets, headers of several rows, what is hidden, and tables in other guises."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from support import tiny
from support.reading import opened
from support.samples import converted, expected, joined, put
from support.tiny import CASES
from support.views import public

from duizhao import DuizhaoError
from duizhao.values.notes import note_of

FILES, KINDS = CASES / "files", CASES / "privacy" / "ltl-sheet-per-kind.xlsx"


@pytest.mark.parametrize("sheets", [["*"], ["影片資料", "百年戲偶"], ["2", "1", "*"]])
def test_several_sheets_are_read(cli, sheets):
    result = cli("convert", "litienlu", KINDS, *(word for sheet in sheets for word in ("--sheet", sheet)))
    assert result.status == 0
    assert (result.out.count("<oai_dc:dc")) == (2)
    assert "not read" not in result.err


def test_an_unread_sheet_of_records_is_named_and_stops_a_replace(cli, site):
    assert cli("load", "litienlu", KINDS, "--sheet", "*").status == 0
    assert "sheet 百年戲偶: has the key column, but was not read" in cli("load", "litienlu", KINDS).err

    result = cli("load", "litienlu", KINDS, "--replace")
    assert result.status == 2
    assert '"百年戲偶" have the key column' in result.err
    assert len(public(site)["dc"]) == 2


@pytest.mark.parametrize("name", ["stray-AN1048576", "stray-BE1048576", "other-sheet-wide"])
@pytest.mark.parametrize("sheet", ["", "1"])
def test_far_off_cells_do_not_matter(name, sheet):
    (record,), result = converted("utheatre", FILES / f"{name}.xlsx", sheet=sheet)
    assert (record["identifier"], result.rejected) == ("K", 0)


@pytest.mark.parametrize(("name", "rows", "last"), [("", 5, "尺寸/寬=20"), ("-manual-example", 30, "主題/分類=玩具")])
def test_a_header_merged_downwards(name, rows, last):
    found = opened(FILES / f"two-row-header{name}.xlsx")
    assert (found.sources[0].detected["header"], len(found.rows)) == ("1-2", rows)
    assert found.cells[0][::3] == ["編號=A0", last]


def test_the_lower_row_of_a_header_is_no_record_even_if_it_names_no_field(site):
    tiny.define(site, '[fields.id]\ncolumn = "編號"\n[fields.title]\ncolumn = "題名"')
    result = tiny.convert(site, FILES / "two-row-header.xlsx")
    assert (result.published, result.rejected) == (5, 0)


def test_a_private_heading_above_the_header_is_kept(site):
    tiny.define(site, '[fields.note]\ncolumn = "備註"')
    result = tiny.convert(site, "公開,,,內部\nid,title,備註,備註\nA1,Kite,open,SECRET\n")
    assert result.published == 1
    assert "SECRET" not in result.text


def as_xlsx(path):
    book = openpyxl.Workbook()
    for cells in (["id", "title", "remark"], ["A1", "#N/A", "x"], ["A2", "Drum", "y"]):
        book.active.append(cells)
    book.active["B3"].hyperlink = "http://example.org/a"
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["C"].hidden = True
    book.save(path.with_suffix(".xlsx"))
    path.with_suffix(".xlsx").rename(path)


def as_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for r, cells in enumerate([["id", "title", "remark"], ["A1", None, "x"], ["A2", "Drum", "y"]]):
        for c, cell in enumerate(cells):
            sheet.write(r, c, cell) if cell else sheet.row(r).set_cell_error(c, 0x2A)
    sheet.row(2).hidden = sheet.col(2).hidden = True
    book.save(path)


def as_ods(path):
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="s"))
    sheet.addElement(table.TableColumn(numbercolumnsrepeated=2))
    sheet.addElement(table.TableColumn(visibility="collapse"))
    for cells in (["id", "title", "remark"], ["A1", "#N/A", "x"], ["A2", "Drum", "y"]):
        sheet.addElement(row := table.TableRow(visibility="filter" if "A2" in cells else "visible"))
        for cell in cells:
            row.addElement(element := table.TableCell(**({"formula": "of:=NA()"} if cell == "#N/A" else {})))
            element.addElement(line := text.P(text="" if cell == "Drum" else cell))
            if cell == "Drum":
                line.addElement(text.A(href="http://example.org/a", text=cell))
    book.save(str(path))


def as_excel_2003(path):
    def row(*cells, more=""):
        return f"<Row{more}>{''.join(c if c[0] == '<' else f'<Cell><Data>{c}</Data></Cell>' for c in cells)}</Row>"

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    error = '<Cell><Data ss:Type="Error">#N/A</Data><Comment><Data>SECRET</Data></Comment></Cell>'
    link = '<Cell ss:HRef="http://example.org/a"><Data>Drum</Data></Cell>'
    rows = row("id", "title", "remark") + row("A1", error, "x") + row("A2", link, "y", more=' ss:Hidden="1"')
    sheet = f'<Worksheet ss:Name="s"><Table><Column ss:Index="3" ss:Hidden="1"/>{rows}</Table></Worksheet>'
    put(path, f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>')


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods, as_excel_2003])
def test_errors_links_and_what_is_hidden(tmp_path, save):
    save(tmp_path / "in")
    found = opened(tmp_path / "in")
    assert found.cells == [["id=A1", "remark=x"], ["id=A2", "title=Drum", "remark=y"]]
    assert note_of(found.rows[0].values[1], "error") == "#N/A"
    assert note_of(found.rows[1].values[1], "link") == (None if save is as_xls else "http://example.org/a")
    assert [column.name for column in found.sources[0].hidden_columns] == ["remark"]
    assert [(w.cause, w.place.row) for w in found.warnings] == [("formula", 0), ("hidden row", 3)]


def test_hidden_rows_can_be_skipped(site):
    tiny.define(site, '[source]\nhidden_rows = "skip"\n[fields.remark]\nprivate = true')
    result = tiny.convert(site, CASES / "privacy" / "hidden.xlsx")
    assert result.published == 2
    assert result.causes == []
    assert "HIDDEN" not in result.text


def test_a_link_is_a_cells_own_or_its_formulas():
    (row,) = opened(FILES / "hyperlink.xlsx").rows
    assert [note_of(cell, "link") for cell in row.values[-2:]] == ["http://example.org/a", "http://example.org/a.jpg"]


def test_a_short_rows_lacking_cells_are_noted(tmp_path):
    (row,) = opened(put(tmp_path / "in.csv", "id,title,status\nA1,Kite\n")).rows
    assert [note_of(cell, "missing") for cell in row.values] == [None, None, ""]


@pytest.mark.parametrize("name", ["html-bare.xls", "excel2003.xml"])
def test_an_export_to_excel(name):
    (record,), result = converted("utheatre", FILES / name)
    assert (record["title"], result.findings) == ("題", [])


def test_a_web_page_in_big5_with_merged_cells(tmp_path):
    page = """<!DOCTYPE html><html><head><meta charset="big5"><style>td {}</style></head><body><h1>清冊</h1><table>
        <thead><tr><th rowspan=2>編號<th colspan=2>尺寸<th rowspan=2 style="display: none">備註<tr><th>長<th>寬</thead>
        <tr><td>007<td rowspan=2>碁 &amp;
            盤<br>二<td><a href="http://example.org/a">&nbsp;看</a><td>x
        <tr><td>008<td><b>3</b>0<td></table></body></html>"""
    (tmp_path / "in.xls").write_bytes(page.encode("cp950"))
    found = opened(tmp_path / "in.xls")
    assert found.cells == [
        ["編號=007", "尺寸/長=碁 & 盤\n二", "尺寸/寬=看", "備註=x"],
        ["編號=008", "尺寸/長=碁 & 盤\n二", "尺寸/寬=30"],
    ]
    assert note_of(found.rows[0].values[2], "link") == "http://example.org/a"
    assert [column.name for column in found.sources[0].hidden_columns] == ["備註"]


def test_a_web_page_with_no_table(tmp_path):
    with pytest.raises(DuizhaoError, match="no table in it"):
        opened(put(tmp_path / "in.xls", "<html><body>Please log in</body></html>"))


def test_fields_down_the_first_column():
    assert (
        converted("utheatre", FILES / "transposed.csv")[0] == [joined(dc) for dc in expected("utheatre").values()][:2]
    )
