import datetime
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from duizhao.values.dates import read_date, read_duration

WIDE = str.maketrans("0123456789/.", "０１２３４５６７８９／．")
FORMS = ["{y}/{m}/{d}", "{y}.{m}.{d}", "{y}-{m:02}-{d:02}", "{y}{m:02}{d:02}", "{y}年{m}月{d}日", "民國{r}年{m}月{d}日",
         "{y}/{m}/{d} 00:00:00", "民國 {r}/{m}/{d}", "中華民國 {r} 年 {m} 月 {d} 日"]  # fmt: skip
DAYS = st.dates(datetime.date(1912, 1, 1), datetime.date(2099, 12, 31))


@given(DAYS, st.sampled_from(FORMS), st.booleans())
def test_any_day_in_any_form(day, form, wide):
    text = form.format(y=day.year, r=day.year - 1911, m=day.month, d=day.day)
    assert read_date(text.translate(WIDE) if wide else text) == (day.isoformat(), day.year, day.year)


@given(DAYS, st.sampled_from("/.-"))
def test_day_and_month_are_never_guessed(day, mark):
    assert read_date(mark.join(map(str, (day.day, day.month, day.year)))) is None
    assert read_date(mark.join(map(str, (day.month, day.day, day.year))), "民國") is None


@given(DAYS)
def test_a_short_year_is_read_only_in_a_declared_era(day):
    text = f"{day.year - 1911}/{day.month}/{day.day}"
    assert (read_date(text), read_date(text, "民國").edtf) == (None, day.isoformat())


@given(
    st.lists(
        st.sampled_from([*"0129-/.~()? 年月日代前後約十百廿元²٣", "1960", "民國", "昭和", "世紀", "s", "may"]),
        max_size=8,
    ),
    st.sampled_from(["", "民國"]),
)
def test_any_text_gives_edtf_or_nothing(pieces, era):
    reading, point = read_date("".join(pieces), era), r"([0-9][0-9X]{3}(-\d\d){0,2}[~?]?|\.\.)"
    assert reading is None or re.fullmatch(f"{point}(/{point})?", reading.edtf)
    assert reading is None or (reading.earliest or 0) <= (reading.latest or 9999)


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("2005/8", ("2005-08", 2005, 2005)),
        ("明治45年7月", ("1912-07", 1912, 1912)),
        ("大正元年", ("1912", 1912, 1912)),
        ("昭和十二年三月五日", ("1937-03-05", 1937, 1937)),
        ("民國前1年", ("1911", 1911, 1911)),
        ("1960年代", ("196X", 1960, 1969)),
        ("1910年代以前", ("../191X", None, 1919)),
        ("2000年後", ("2000/..", 2000, None)),
        ("ca. 1945-1955", ("1945~/1955~", 1945, 1955)),
        ("August 5, 2005", ("2005-08-05", 2005, 2005)),
        ("Early 1870s", ("187X", 1870, 1879)),
        ("1960年代末期", ("196X", 1960, 1969)),
        ("2005-08/2006", ("2005-08/2006", 2005, 2006)),
        ("2005/2/30", None),
        ("2005-13", None),
        ("大正16年", None),
        ("45441", None),
        ("暫不可考", None),
    ],
)
def test_readings(text, reading):
    assert read_date(text) == reading


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("01:46:47", 6407), ("7:57", 477), ("wmv 檔，放映時間 24 分 54 秒。", 1494), ("1.5小時", 5400), ("一卷", None)],
)
def test_durations(text, seconds):
    assert read_duration(text) == seconds
