import pytest

from duizhao.values.labelled import cut_entries

CUTS = {
    "主講人：甲團長 表演者：乙老師": [("主講人", "甲團長"), ("表演者", "乙老師")],
    "主 講 人：甲乙 表 演 者：丙丁": [("主講人", "甲乙"), ("表演者", "丙丁")],
    "主講人：甲、乙，攝影：丙": [("主講人", "甲、乙"), ("攝影", "丙")],
    "表演者：\n甲\n乙\n攝影：丙\n丁": [("表演者", "甲"), ("表演者", "乙"), ("攝影", "丙"), ("", "丁")],
    "台中 錄影日期：2008/6/4 14:30": [("", "台中"), ("錄影日期", "2008/6/4 14:30")],
    "錄影地點：台中錄影日期：2008": [("錄影地點", "台中"), ("錄影日期", "2008")],
    "Sound engineer: Ash, A.; Site: http://example.org": [
        ("Sound engineer", "Ash, A."),
        ("Site", "http://example.org"),
    ],
    "標題：": [],
}


@pytest.mark.parametrize("text", CUTS)
def test_entries(text):
    assert cut_entries(text) == CUTS[text]


def test_a_label_may_run_on():
    assert cut_entries("攝影：丙\n丁", run_on=True) == [("攝影", "丙"), ("攝影", "丁")]
