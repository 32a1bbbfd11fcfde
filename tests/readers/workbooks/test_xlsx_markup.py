"""The shortcut through plain rows and strings reads just what the XML parser reads."""

import io
import zipfile

import pytest
import xlsxwriter

from duizhao.readers.workbooks import xlsx, xlsx_markup

TEXTS = ["風箏", "a & <b> \"c\" 'd'", " spaced ", "two\nlines", "one\r\nbreak", "_x000D_", "&amp;", "</row>", "𠮷"]


def workbook(inline):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet("S")
        styles = [book.add_format(s) for s in ({"num_format": "000"}, {"num_format": 14}, {"font_strikeout": True})]
        for row, text in enumerate(TEXTS * 2):
            sheet.set_row(row, None, None, {"hidden": row == 4})
            sheet.write_row(row, 0, [text, row / 4, None, f"{text}{row}"])
            sheet.write(row, 5, 7 + row, styles[row % 3])
            sheet.write_blank(row, 6, None, styles[0])
            sheet.write(row, 7, {6: "=1/0", 8: True}.get(row, -1e-7))
    return data


def edited(data, old, new, encoding="utf-8"):
    copy = io.BytesIO()
    with zipfile.ZipFile(data) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace(old, new).replace("UTF-8", encoding)
            target.writestr(name, text.encode(encoding, "xmlcharrefreplace"))
    return copy


def read(data):
    return xlsx.XlsxBook(zipfile.ZipFile(data)).sheet("S")


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    "edit",
    [
        ("", ""),
        ("", "", "iso-8859-1"),
        ("", "", "utf-16"),
        ("風箏", "&#39080;&#x7B8F;"),
        ("</row>", '</row><!-- </row><row r="40"><c r="A40"><v>1</v></c></row> -->'),
        ("</si>", "</si><!-- </si><si><t>no</t></si> -->"),
        ("風箏", '<![CDATA[</si></row><row r="40"></row>]]>'),
        (' r="3"', ""),
        ("><c ", ">\n <c "),
    ],
)
@pytest.mark.parametrize("chunk", [700, 1 << 18])
def test_the_shortcut_changes_nothing(monkeypatch, inline, edit, chunk):
    data = edited(workbook(inline), *edit)
    monkeypatch.setattr(xlsx_markup, "_CHUNK", chunk)
    quick = read(data)
    monkeypatch.setattr(xlsx, "plain_row", None)
    monkeypatch.setattr(xlsx, "plain_string", None)
    assert quick == read(data)
    assert len(quick.rows) == 2 * len(TEXTS)


def test_most_rows_take_the_shortcut():
    with zipfile.ZipFile(workbook(inline=False)).open("xl/worksheets/sheet1.xml") as file:
        rows = list(xlsx_markup.elements(file, ["row"], xlsx_markup.plain_row))
    assert [number for number, row in enumerate(rows) if not isinstance(row, xlsx_markup.PlainRow)] == [0, 4, 6, 8]


@pytest.mark.parametrize("damage", ["&", "&nbsp;", "&#xD800;", "&#9999999;"])
def test_a_broken_reference_is_damage(damage):
    with pytest.raises(ValueError, match=r"&|range"):
        read(edited(workbook(inline=False), "spaced", damage))
