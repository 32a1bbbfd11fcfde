"""XLSX, XLS and ODS."""

import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from support.samples import converted, expected, grid, joined

from duizhao import DuizhaoError
from duizhao.readers import Source, read


def xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    book.save(path)
    return book


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, cells in enumerate(rows):
            for c, cell in enumerate(cells):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    book.save(path)


def ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for cells in rows:
            sheet.addElement(row := table.TableRow())
            for cell in cells:
                shown, attributes = cell if isinstance(cell, tuple) else (cell, {"valuetype": "string"})
                row.addElement(element := table.TableCell(**attributes))
                for line in shown.split("\n"):
                    element.addElement(text.P(text=line))
    book.save(path)


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_workbook_gives_what_its_csv_gives(tmp_path, save):
    path = tmp_path / f"in.{save.__name__}"
    save(path, {"說明": [["請勿更動欄位"], ["2011"]], "藏品": [["山海清冊"], [], *grid("shanhai")]})
    assert converted("shanhai", path)[0] == [joined(dc) for dc in expected("shanhai").values()]


CELLS = [
    (23, "General", "23"),
    (23.5, "General", "23.5"),
    (0.1 + 0.2, "General", "0.3"),
    (20050805001, "General", "20050805001"),
    (7, "000", "007"),
    (1.1998, "000.0000", "001.1998"),
    (1961.1, "0.000", "1961.100"),
    ("007", "@", "007"),
    (0.25, "0%", "25%"),
    (datetime.date(2024, 5, 29), "m/d/yy", "2024-05-29"),
    (datetime.date(2005, 8, 1), "yyyy/m", "2005-08"),
    (datetime.time(0, 7, 57), "hh:mm:ss", "00:07:57"),
    (1.0625, "[h]:mm:ss", "25:30:00"),
]


def second_column(path):
    return [row.values[1] for row in read(Source(path))]


def test_xlsx_cells_are_as_the_curator_sees_them(tmp_path):
    book = xlsx(tmp_path / "in.xlsx", {"s": [["id", "value"], *(["x", value] for value, _, _ in CELLS)]})
    for number, (_, code, _) in enumerate(CELLS, 2):
        book["s"].cell(number, 2).number_format = code
    book.save(tmp_path / "in.xlsx")
    assert second_column(tmp_path / "in.xlsx") == [shown for _, _, shown in CELLS]


def test_xls_cells_are_as_the_curator_sees_them(tmp_path):
    xls(tmp_path / "in.xls", {"s": [["id", "value"], *(["x", (value, code)] for value, code, _ in CELLS)]})
    assert second_column(tmp_path / "in.xls") == [shown for _, _, shown in CELLS]


def test_ods_cells_are_as_the_curator_sees_them(tmp_path):
    cells = [
        ("23", {"valuetype": "float", "value": "23"}),
        ("007", {"valuetype": "float", "value": "7", "numbercolumnsrepeated": 2}),
        ("1961.100", {"valuetype": "float", "value": "1961.1"}),
        ("2.01E+15", {"valuetype": "float", "value": "2005080500100000"}),
        ("5/29/24", {"valuetype": "date", "datevalue": "2024-05-29"}),
        ("00:07:57", {"valuetype": "time", "timevalue": "PT00H07M57S"}),
    ]
    ods(tmp_path / "in.ods", {"s": [["id", "value", "more"], [], *(["x", cell] for cell in cells)]})
    assert second_column(tmp_path / "in.ods") == ["23", "007", "1961.100", "2005080500100000", "2024-05-29", "00:07:57"]


def test_merged_headers(tmp_path):
    header, *rows = grid("shanhai")
    book = xlsx(tmp_path / "in.xlsx", {"s": [*zip(*(([*n.split("-"), ""])[:2] for n in header), strict=True), *rows]})
    for cells in ("A1:A2", "B1:B2", "C1:F1", "G1:J1"):
        book["s"].merge_cells(cells)
    book.save(tmp_path / "in.xlsx")
    assert converted("shanhai", tmp_path / "in.xlsx")[0] == [joined(dc) for dc in expected("shanhai").values()]


def test_two_likely_sheets_need_a_choice_and_findings_name_it(tmp_path):
    header, first, second = grid("lanyang")
    second[header.index("role")] = ""
    xlsx(tmp_path / "in.xlsx", {"服裝": [header, first], "道具": [[], header, second]})
    with pytest.raises(DuizhaoError, match=r"服裝, 道具\. Choose with --sheet"):
        converted("lanyang", tmp_path / "in.xlsx")
    findings = converted("lanyang", tmp_path / "in.xlsx", sheet="道具")[1].findings
    (finding,) = (finding for finding in findings if finding.cause != "unread sheet")
    assert 'in.xlsx, sheet 道具, row 3, column "role"' in str(finding)


@pytest.mark.parametrize("part", ["content.xml", "xl/workbook.xml"])
def test_a_damaged_part(tmp_path, part):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr(part, "<cut")
    with pytest.raises(DuizhaoError, match="the workbook is damaged"):
        list(read(Source(tmp_path / "in.zip")))


def test_refusals(tmp_path):
    book = xlsx(tmp_path / "far.xlsx", {"s": [["id", "title"]]})
    book["s"]["XFD1048576"] = "stray"
    book.save(tmp_path / "far.xlsx")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "far.xlsx").read_bytes()[:900])
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101 << 20))
    for name, words in [("far", "XFD1048576 is past the limit"), ("cut", "Save it again"), ("large", "unzips to 101")]:
        with pytest.raises(DuizhaoError, match=words):
            list(read(Source(tmp_path / f"{name}.xlsx")))
