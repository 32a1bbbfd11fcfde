"""Parting a name from its role, its codes and its other script."""

import pytest

from duizhao.values.agents import agents_in, bare_name, without_codes
from duizhao.values.splitting import Splitter


def credited(text):
    parts = Splitter(["；", ";", "、", "|"]).split(text)
    return [tuple(filter(None, agent)) for agent in agents_in(text, parts)]


CREDITS = {
    "某甲 著": [("某甲", "著")],
    "某甲撰": [("某甲", "撰")],
    "某甲／著": [("某甲", "著")],
    "某甲(攝影)": [("某甲", "攝影")],
    "某甲等著": [("某甲", "著")],
    "某甲[等]編著": [("某甲", "編著")],
    "(清)王著 撰": [("王著", "撰")],
    "甲野一 編・訳": [("甲野一", "編・訳")],
    "某某學校編": [("某某學校", "編")],
    "國立編譯館主編": [("國立編譯館", "主編")],
    "某乙著；某丙譯": [("某乙", "著"), ("某丙", "譯")],
    "某乙；某丙譯": [("某乙",), ("某丙", "譯")],
    "某甲著 某乙譯": [("某甲", "著"), ("某乙", "譯")],
    "[美]某甲 著 ; 某丙 译": [("某甲", "著"), ("某丙", "译")],
    "某甲、某乙 合著": [("某甲", "合著"), ("某乙", "合著")],
    "攝影：某甲、某乙": [("某甲", "攝影"), ("某乙", "攝影")],
    "攝影：某甲 撰文：某乙": [("某甲", "攝影"), ("某乙", "撰文")],
    "文/某甲;圖/某乙": [("某甲", "文"), ("某乙", "圖")],
    "某甲文;某乙圖": [("某甲", "文"), ("某乙", "圖")],
    "Ash, Ada (photographer)": [("Ash, Ada", "photographer")],
    "Ash, Ada, 1900-1980, photographer.": [("Ash, Ada, 1900-1980", "photographer")],
    "Ash, Ada, ed.": [("Ash, Ada", "ed")],
    "Ash, Ada et al.": [("Ash, Ada",)],
    "edited by Ada Ash": [("Ada Ash", "edited")],
    "某甲 Mou Jia": [("某甲", "Mou Jia")],
    "Mou Jia (某甲)": [("某甲", "Mou Jia")],
    "某甲(Mou Jia) 著": [("某甲", "著", "Mou Jia")],
    "Ada Ash|&|Bo Birch": [("Ada Ash",), ("Bo Birch",)],
}


@pytest.mark.parametrize("text", CREDITS)
def test_a_name_is_parted_from_its_role_and_its_other_script(text):
    assert credited(text) == CREDITS[text]


@pytest.mark.parametrize(
    "name",
    ["王著", "孫文", "錢鍾書", "王平等", "山田 修", "陳 文修", "佐藤理絵", "國立編譯館", "(傳)某甲", "IBM 台灣分公司",
     "Blue Sky 工作室", "NHK取材班", "Ash, Ed", "Ash, Painter", "Peter Singer", "Ash & Birch", "Photographer"],
)  # fmt: skip
def test_a_name_that_only_looks_like_a_credit_stays_whole(name):
    assert credited(name) == [(name,)]


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Ash, Ada::0000-0000-0000-0001::500||Birch, Bo", "Ash, Ada||Birch, Bo"),
        ("Arts::Kites::http://example.org/1::600", "Arts::Kites"),
        ("Arts::Crafts::Kites", "Arts::Crafts::Kites"),
        ("subject:Boats|geo_location:Keelung", "Boats|Keelung"),
        ("|relators:pht:person:Ash, Ada|relators:xyz:Birch, Bo", "Ash, Ada (photographer)|Birch, Bo (contributor)"),
        ("person: a study", "person: a study"),
    ],
)
def test_codes_are_cut(typed, plain):
    assert without_codes(typed) == plain


def test_the_bare_name_of_a_label():
    labels = ["某甲 著", "Ash, Ada::1::500", "subject:Boats", "某甲著 某乙譯"]
    assert list(map(bare_name, labels)) == ["某甲", "Ash, Ada", "Boats", "某甲著 某乙譯"]
