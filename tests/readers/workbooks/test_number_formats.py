"""Numbers, dates and times as a workbook shows them."""

import pytest
from support.reading import opened
from support.tiny import CASES

from duizhao.readers.workbooks.number_formats import EPOCH_1904, shown
from duizhao.readers.workbooks.ods import shown_time

DAY = 36328  # 1999-06-17


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1002, r"000\-000", "001-002"), (12345002, "000-000", "12345-002"), (7, '"No."0000', "No.0007"),
        (1234567.891, "#,##0.00_);[Red](#,##0.00)", "1,234,567.89"), (-5, "0.0", "-5.0"), (0.5, "0.0##", "0.5"),
        (23456789, r"[<=9999999]000\-0000;0000\-0000", "2345-6789"), (30, 'General"cm"', "30cm"),
        (1955, '0"年"', "1955年"), (1955, "0年", "1955年"), (12, "G/通用格式", "12"), (12, "@", "12"),
        (123456789012, "0.00E+00", "123456789012"), (1.5, "# ?/?", "1.5"), (1500, "#,##0,", "1500"),
        (DAY, '[$-404]e"年"m"月"', "1999-06"), (DAY, '[$-404]gge"年"', "1999"), (DAY, "[$-404]e/m/d;@", "1999-06-17"),
        (DAY, 'm"月"d"日"', "6月17日"), (DAY, "d-mmm", "17-Jun"),
        (DAY, r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy", "1999-06-17"),
        (DAY + 0.5, "yyyy/m/d", "1999-06-17"), (DAY + 0.5, "yyyy/m/d h:mm AM/PM", "1999-06-17 12:00:00"),
        (59, "yyyy/m/d", "1900-02-28"), (-1, "yyyy/m/d", "-1"), (20050805, "yyyy/m/d", "20050805"),
        (477 / 1440, "h:mm", "7:57"), (477 / 86400, "mm:ss.0", "07:57"), (5400 / 86400, "[mm]:ss", "90:00"),
        (1.0625, "[h]:mm", "25:30"), (477 / 86400, "h:mm:ss", "00:07:57"),
    ],
)  # fmt: skip
def test_a_format(value, code, text):
    assert shown(value, code) == text


def test_a_workbook_from_an_old_mac():
    assert shown(DAY - 1462, "yyyy/m/d", EPOCH_1904) == "1999-06-17"


@pytest.mark.parametrize(
    ("value", "text", "right"), [("PT58H54M00S", "10:54:00", "58:54:00"), ("PT07H57M00S", "7:57", "7:57")]
)
def test_an_ods_time(value, text, right):
    assert shown_time(value, text) == right


def test_the_formats_of_excel_in_taiwan():
    rows = opened(CASES / "files" / "duration-mmss.xlsx").rows
    assert [row.values[2] for row in rows[:4]] == ["58:54:00", "7:57", "07:57", "07:57"]
    assert [row.values[5] for row in rows] == ["1999-06-17", "1999-06", "6月17日", "1905-06-21", *["1999-06-17"] * 9]
