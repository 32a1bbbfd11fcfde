import csv
import datetime
import json
import re

import japanera
import pytest
import sxtwl
from hypothesis import given
from hypothesis import strategies as st
from support.outside import shared
from support.samples import ROOT

from duizhao.messages import CHINESE, worded
from duizhao.values.dates import (
    ERAS,
    dates_in,
    interpret,
    interpret_span,
    read_date,
    read_duration,
    without_dates,
    years_of,
)

with (ROOT / "tests" / "cases" / "dates.tsv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file, delimiter="\t"))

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
    expected = day.isoformat() if day.day > 12 or day.day == day.month else None
    for form, numbers in (("day-first", (day.day, day.month)), ("month-first", (day.month, day.day))):
        text = mark.join(map(str, (*numbers, day.year)))
        assert (interpret(text, "民國").iso or None) == expected
        assert interpret(text, forms=frozenset([form])).iso == day.isoformat()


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
    reading, point = read_date("".join(pieces), era), r"(-?[0-9][0-9X]{3}(-\d\d){0,2}[~?%]?|\.\.)"
    assert reading is None or re.fullmatch(f"{point}(/{point})?", reading.edtf)
    assert reading is None or None in reading or reading.earliest <= reading.latest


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


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["typed"])
def test_the_table_of_cases(case):
    value, note = interpret(case["typed"]), case["note"]
    edtf, *years = value.reading or ("", None, None)
    assert years == [int(case[end]) if case[end] else None for end in ("earliest", "latest")]
    assert bool(value.problem) == note.startswith("unread")

    marks = {"approximate": "~", "uncertain": "?", "open": "..", "never": "~"}
    if mark := marks.get(note.replace(",", " ").partition(" ")[0]):
        assert mark in edtf
        assert value.text == case["typed"]
    if note[:1].isdecimal():
        assert edtf == note


#: Texts that say more than a plain date, and their EDTF.
QUALIFIED = {
    "?c.1785": "1785%",
    "c.1805-10": "1805~/1810~",
    "1794–c.1830–5": "1794/1835~",
    "?1824–7, ?c.1800–10": "1800%/1827?",
    "1794, reprinted 1831 or later": "1794/..",
    "1966年拍攝，約2000年印刷": "1966/2000~",
    "1995 (printed 2004)": "1995/2004",
    "exhibited 1906": "1906",
    "1950年春": "1950",
    "early 1950": "1950",
    "推測年代：1950": "1950?",
    "1950(待考)": "1950?",
    "not after: 1950": "../1950",
    "1950-?": "1950/..",
    "?-1950": "../1950",
    "1950-present": "1950/..",
    "1945?/1955": "1945?/1955",
    "[195-?]": "195X?",
    "19uu": "19XX",
    "[between 1906 and 1912]": "1906/1912",
    "late 19th-early 20th century": "18XX/19XX",
    "19世紀末20世紀初": "18XX/19XX",
    "1200-1100 BC": "-1199/-1099",
    "200 BC - 100 AD": "-0199/0100",
    "西元前3世紀": "-0299/-0200",
    "1950年農曆3月5日": "1950~",
    "光緒二十一年歲次乙未三月初五": "1895~",
    "光緒21年12月": "1895~/1896~",
    "明治3年5月5日": "1870~",
    "民國五十至六十年代": "1961/1980",
    "民前3年5月": "1909~",
    "大清乾隆年製": "1736/1795",
    "二十世紀五十年代": "195X",
    "late nineteenth century": "18XX",
    "不詳(約1950)": "1950%",
    "<1950": "../1950",
    "清乾隆": "1736/1795",
    "清末民初": "1644/1949",
    "清代/日治": "1644/1945",
    "日治時期 / 清領時期": "1683/1945",
    "戰後時期 (1945~)": "1945/..",
    "清朝光緒年間/臺灣的日治時期明治年間": "1895/1908",
    "出版日期 / 1979/12/15\n出版日期 / 民國/戰後時期": "1979-12-15",
}
#: Texts that ISO 8601 can say in full.
EXACT = {
    "永曆十五年": "1661",
    "光緒乙未年": "1895",
    "民94.8.5": "2005-08-05",
    "民國：94": "2005",
    "昭和12年(1937)3月5日": "1937-03-05",
    "2005/8/5(五) 10:00~12:00": "2005-08-05",
    "5th March 1950": "1950-03-05",
    "1999-00": "1999/2000",
    "1998–02": "1998/2002",
    "民國60-65年": "1971/1976",
    "明治40年-大正3年": "1907/1914",
    "2005年8月5日至7日": "2005-08-05/2005-08-07",
    "August 5-7, 2005": "2005-08-05/2005-08-07",
    "March-April 1950": "1950-03/1950-04",
}


@pytest.mark.parametrize("text", QUALIFIED)
def test_a_qualifier_is_never_dropped(text):
    value = interpret(text)
    assert (value.text, value.reading.edtf, value.iso) == (text, QUALIFIED[text], "")


@pytest.mark.parametrize("text", EXACT)
def test_exact_dates_and_spans(text):
    assert interpret(text).iso == EXACT[text]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("5/8/2005", "Put the year first, as in 2005-08-05"),
        ("1906-7", "a month or a span"),
        ("94/8/5", "too short"),
        ("0094/08/05", "too short"),
        ("200508", "a month or a day"),
        ("農曆3月5日", "no year"),
        ("45441", "spreadsheet"),
        ("2005/2/30", "no such month or day"),
        ("大正16年", "no such year"),
        ("9999", "future"),
        ("昭和12年(1938)", "not the same"),
        ("1950 (Hijri)", "words in brackets"),
        ("1960-1950", "ends before it starts"),
        ("8月5日", "no year"),
        ("康熙壬寅", "no year"),
        ("300年前", "Keep just the date"),
        ("1950 " * 100, "Keep just the date"),
    ],
)
def test_the_advice_fits_the_date(text, advice):
    value = interpret(text)
    assert (value.text, value.reading) == (text, None)
    assert advice in value.problem
    assert "請" in worded(value.problem, CHINESE)


@pytest.mark.parametrize("text", ["不詳", "創作時間 / 年代不明", "[n.d.]", "Undated", "date not known", "Unknown date"])
def test_a_date_that_is_known_to_be_unknown_is_no_problem(text):
    assert interpret(text) == (text, None, "")


@pytest.mark.parametrize("text", ["0", "0.0", "0000-00-00", "0000/00/00 00:00:00"])
def test_a_databases_zero_is_no_date(text):
    assert interpret(text) == ("", None, "")


@pytest.mark.parametrize(
    ("start", "end", "text", "edtf"),
    [
        ("1860", "1880", "1860/1880", "1860/1880"),
        ("2005/8/5", "2005年8月7日", "2005-08-05/2005-08-07", "2005-08-05/2005-08-07"),
        ("1860", "1860", "1860", "1860"),
        ("ca. 1860", "", "ca. 1860", "1860~"),
        ("1860", "0", "1860", "1860"),
        ("1860", "9999", "1860/..", "1860/.."),
        ("1860", "不詳", "1860/不詳", "1860/.."),
        ("", "1880", "../1880", "../1880"),
        ("1880", "1860", "1880/1860", None),
    ],
)
def test_a_start_and_an_end(start, end, text, edtf):
    value = interpret_span(start, end)
    assert (value.text, value.reading and value.reading.edtf, bool(value.problem)) == (text, edtf, edtf is None)


def test_the_years_of_several_dates():
    assert years_of(map(read_date, ["1960s", "1950"])) == (1950, 1969)
    assert years_of(map(read_date, ["1960-", "1950"])) == (1950, None)
    assert years_of([]) == (None, None)


@pytest.mark.parametrize(
    ("text", "dates", "rest"),
    [
        ("台灣民俗文物館2008/6/4", ["2008/6/4"], ["台灣民俗文物館"]),
        ("2008 年 6 月 4 日於台中", ["2008 年 6 月 4 日"], ["台中"]),
        ("江南、清代", ["清代"], ["江南"]),
        ("台中市(舊館) 97/6/4", ["97/6/4"], ["台中市(舊館)"]),
        ("New York, March 5, 1950", ["March 5, 1950"], ["New York"]),
        *((place, [], [place]) for place in ("中山路 1234 號", "百年老街", "日本", "清水")),
    ],
)
def test_dates_are_told_from_the_places_beside_them(text, dates, rest):
    assert (dates_in(text), without_dates(text)) == (dates, rest)


def test_japanese_reigns_agree_with_japanera():
    theirs = {era.kanji: era for era in japanera.ERA_DATA_GENERAL if era.since.year >= 1868}
    assert len(theirs) == 5
    for name, era in theirs.items():
        assert (ERAS[name].first, ERAS[name].last) == (era.since.year, era.until and era.until.year)


@pytest.mark.parametrize(
    "name", ["永曆", "順治", "康熙", "雍正", "乾隆", "嘉慶", "道光", "咸豐", "同治", "光緒", "宣統"]
)
def test_lunar_dates_lie_within_their_years_by_sxtwl(name):
    for number, year in enumerate(range(ERAS[name].first, ERAS[name].last + 1), 1):
        for month in (1, 10, 11, 12):
            day = sxtwl.fromLunar(year, month, 29)
            reading = read_date(f"{name}{number}年{month}月29日")
            assert reading.earliest <= day.getSolarYear() <= reading.latest

        cycle = sxtwl.fromLunar(year, 6, 1).getYearGZ()
        named = "甲乙丙丁戊己庚辛壬癸"[cycle.tg] + "子丑寅卯辰巳午未申酉戌亥"[cycle.dz]
        assert read_date(f"{name}{number}年歲次{named}").edtf == str(year)


def test_the_memory_banks_dates_are_read_or_known_to_be_unknown():
    lines = shared("real/tcmb/records.jsonl").read_text(encoding="utf-8").split("\n")
    records = [json.loads(line)["CustomColumns"] for line in lines if line]
    fields = ("dates", "startDate", "endDate", "historicalDates", "bornStr", "deathStr")
    cells = [record[field] for record in records for field in fields if record.get(field)]
    assert len(cells) > 700
    assert [cell for cell in cells if interpret(cell).problem] == []


LENGTHS = {
    "01:46:47": 6407,
    "7:57": 477,
    "16:10": 970,
    "wmv 檔，放映時間 24 分 54 秒。": 1494,
    "wmv，16:10，放映時間：24:54": 1494,
    "14時30分錄製，長 00:07:57": 477,
    "1.5小時": 5400,
    "1小時半": 5400,
    "一個半小時": 5400,
    "1分30": 90,
    "二十四分鐘": 1440,
    "1 hr., 30 min.": 5400,
    "PT1H2M3S": 3723,
    "24'54\"": 1494,
    **dict.fromkeys(["一卷", "共3分冊", "wmv 16:10", "下午2時30分", "1960s", "1:75:00", "上集30分，下集25分"]),
}


@pytest.mark.parametrize("text", LENGTHS)
def test_durations(text):
    assert read_duration(text) == LENGTHS[text]


@pytest.mark.parametrize(
    ("text", "edtf"),
    [
        ("神宗熙寧五年（1072）", "1072"),
        ("康德5年(1938)", "1938"),
        ("Edo period (1615–1868)", "1615/1868"),
        ("約熙寧五年（1072）", None),
        ("熙寧五年以後（1072）", None),
        ("光緒40年（1914）", None),
        ("after Edo period (1615–1868)", None),
        ("熙寧五年（12）", None),
    ],
)
def test_western_years_beside_an_era_that_the_tables_lack(text, edtf):
    reading = read_date(text)
    assert (reading and reading.edtf) == edtf
