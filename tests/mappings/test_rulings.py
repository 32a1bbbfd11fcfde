"""Cells and files as the reports print them, and as archives are likely to type them."""

import pytest
from support.samples import ROOT, converted, expected, joined, row, write

CASES = ROOT / "tests" / "cases"
PLACE = "影片錄影地點："


def convert(tmp_path, project, changes):
    (record,), result = converted(project, write(tmp_path / "in.csv", [row(project, changes)], project))
    return record, result.findings


@pytest.mark.parametrize(
    ("coverage", "place", "warned"),
    [
        ("錄影地點：台中", "台中", False),
        ("錄影時間：2008/6/4", None, False),
        ("拍攝日期：97年夏天", None, False),
        ("錄影時間：端午節", None, False),
        ("錄影日期：2008/6/4 下午", None, False),
        ("民國97年6月4日", None, False),
        ("日治時期", None, False),
        ("錄影地點：不詳", None, False),
        ("拍攝日期：2008/6/4；錄影地點：台中", "台中", False),
        ("錄影地點：台中 錄影時間：2008/6/4 14:30", "台中", False),
        ("錄影日期：2008/6/4 台灣民俗文物館", "台灣民俗文物館", False),
        ("錄影地點：台中市中山路 1234 號(2008/6/4)\n錄影地點：鹿港", "台中市中山路 1234 號、鹿港", False),
        ("江南", "江南", True),
        ("江南、清代", "江南", True),
        ("空間範圍：江南", "江南", True),
        ("錄影日期：2008/6/4\n台中", "台中", True),
    ],
)
def test_folklore_takes_places_and_no_dates_from_coverage(tmp_path, coverage, place, warned):
    record, findings = convert(tmp_path, "folklore", {"Coverage": coverage, "Description": "", "影片內容": ""})
    assert record.get("description") == (place and PLACE + place)
    assert [(f.severity, f.columns) for f in findings] == [("warning", ("Coverage",))] * warned


FOLKLORE = [
    ({"Date": "", "Coverage": "錄影地點：台中\n拍攝日期：2009/1/17"}, "date", "錄影日期：2009-01-17"),
    ({"Date": "2008/6/4", "Coverage": "錄影日期：2009/1/17"}, "date", "錄影日期：2008-06-04"),
    ({"Date": "", "Coverage": "時代：清代"}, "date", None),
    ({"Date": "錄影日期：約2008年"}, "date", "錄影日期：約2008年"),
    ({"Subject": "主題：揚琴，影音，民俗技藝"}, "subject", "主題：揚琴、民俗技藝"),
    ({"Creator": "創作者: 甲"}, "creator", "創作者：甲"),
    ({"Rights": "版權所有：甲"}, "rights", "版權所有：甲"),
    ({"Contributor": "主 講 人：甲乙 表 演 者：丙丁"}, "contributor", "主講人：甲乙\n表演者：丙丁"),
    ({"Contributor": "表演者：\n甲\n乙\n攝影：丙"}, "contributor", "表演者：甲\n表演者：乙\n攝影：丙"),
    ({"Format": "MPEG-4 檔，16:10，放映時間 24:54"}, "format", "檔案格式：video/mp4\n放映時間：24分54秒"),
    ({"Format": "WMV檔，畫面比例 16:10"}, "format", "檔案格式：video/x-ms-wmv"),
]


@pytest.mark.parametrize(("changes", "element", "value"), FOLKLORE)
def test_folklore_cuts_labelled_text(tmp_path, changes, element, value):
    assert convert(tmp_path, "folklore", changes)[0].get(element) == value


def test_folklores_rules_are_no_chains_of_replace():
    rules = (ROOT / "mappings" / "folklore").glob("*.rq")
    assert [rule.name for rule in rules if "REPLACE" in rule.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize(
    ("types", "dates", "lines"),
    [
        ("演出日期", "2005/8/5~8/7", ["演出日期：2005-08-05/2005-08-07"]),
        ("演出日期", "約2005年", ["演出日期：約2005年"]),
        ("演出日期", "2005年8月5日(農曆)", ["演出日期：2005年8月5日(農曆)"]),
        ("演出日期", "2005/9/1、2005/8/5", ["演出日期：2005-09-01", "演出日期：2005-08-05"]),
        ("演出日期\n拍攝日期", "2005/8/5\n2005/8/1", ["演出日期：2005-08-05", "拍攝日期：2005-08-01"]),
    ],
)
def test_utheatres_dates(tmp_path, types, dates, lines):
    record, findings = convert(tmp_path, "utheatre", {"日期類型 Date Type": types, "日期 Date": dates})
    assert (record["date"].split("\n"), findings) == (lines, [])


def test_days_that_share_a_month_stay_together(tmp_path):
    record, findings = convert(tmp_path, "utheatre", {"日期 Date": "2005年8月5日、6日"})
    assert (record["date"], len(findings)) == ("演出日期：2005年8月5日、6日", 1)


def test_each_date_type_goes_with_its_own_date(tmp_path):
    pairs = [
        ("" if year % 7 == 0 else f"類型{year}", "" if year % 11 == 0 else str(year)) for year in range(1800, 2000)
    ]
    header = ["檔案名稱", "名稱", "作品類型", "型式", "媒體類型", *["日期類型", "日期"] * len(pairs)]
    cells = ["A", "題", "戲劇", "海報", "紙本", *(cell for pair in pairs for cell in pair)]
    (record,), _ = converted("utheatre", write(tmp_path / "in.csv", [header, cells], None))
    assert record["date"].split("\n") == [f"{kind}：{year}" if kind else year for kind, year in pairs if year]


def test_a_ditto_mark_is_no_cleared_form():
    records, result = converted("utheatre", CASES / "privacy" / "ditto.csv")
    assert (records, result.withheld) == ([], 4)
    assert [f.key for f in result.findings if f.severity == "warning"] == ["B", "C", "D"]


@pytest.mark.parametrize("events", ["文學 藝術", "文學；藝術", "文學\u3000藝術", "文學、 藝術"])
def test_shanhais_kinds_of_event(tmp_path, events):
    record, _ = convert(tmp_path, "shanhai", {"描述-事件類別": events})
    assert record["description"].startswith("事件類別：文學、藝術\n")


def test_shanhais_names_may_be_parted_by_semicolons(tmp_path):
    record, _ = convert(tmp_path, "shanhai", {"著作者-姓名": "甲 乙；丙"})
    assert "\n策劃主持：甲 乙、丙\n" in record["description"]


@pytest.mark.parametrize("name", ["shanhai-continuation.csv", "shanhai-merged-roles.xlsx"])
def test_shanhais_further_roles_may_have_rows_of_their_own(name):
    (record,), result = converted("shanhai", CASES / "files" / name)
    assert (record["description"], result.findings) == ("策劃主持：孫大川\n主辦單位：山海文化雜誌社", [])


def test_shanhais_further_names_and_events_may_too(tmp_path):
    rows = [
        ["標題", "角色", "姓名", "主要主題", "事件類別", "檔案類型", "檔案名稱", "類型"],
        ["題", "策劃主持", "甲", "文學", "文學", "WAV", "TP1", "錄音類"],
        ["", "", "乙", "", "藝術", "", "", ""],
        ["", "主辦單位", "丙", "", "", "", "", ""],
    ]
    (record,), _ = converted("shanhai", write(tmp_path / "in.csv", rows, None))
    assert record["description"] == "事件類別：文學、藝術\n策劃主持：甲、乙\n主辦單位：丙"


@pytest.mark.parametrize(
    ("project", "name"),
    [
        ("litienlu", "ltl-table5-names.csv"),
        ("litienlu", "ltl-report-groups.json"),
        ("shanhai", "shanhai-report-headers-joined.csv"),
    ],
)
def test_field_names_as_the_reports_print_them(project, name):
    records, result = converted(project, CASES / "files" / name)
    assert (records, result.findings) == ([joined(next(iter(expected(project).values())))], [])
