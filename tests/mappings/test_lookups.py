"""Licences and places, from a cell to the graph."""

import pytest
from support.samples import BASE, costume, row

from duizhao import Site
from duizhao.pipeline.lookups import licence_of
from duizhao.project import Project

CC = "https://creativecommons.org/"
LICENCES = {
    f"{CC}licenses/by/4.0/": [
        "CC BY 4.0",
        "cc-by-4.0",
        "CCBY4.0",
        "ＣＣ ＢＹ ４．０",
        "授權方式：CC BY 4.0",
        "創用CC 姓名標示 4.0 國際",
        "姓名標示 4.0 國際 (CC BY 4.0)",
        "CC BY 4.0 / CC BY 4.0",
        "http://creativecommons.org/licenses/by/4.0",
        "https://creativecommons.org/licenses/by/4.0/deed.zh_TW",
        f"CC BY ({CC}licenses/by/4.0/legalcode)",
        "This work is licensed under a Creative Commons Attribution 4.0 International License.",
        "© 2020 The authors. CC BY 4.0",
        "版權所有：某館\nCC BY 4.0",
        "授權方式：\nCC BY 4.0",
        f"CC BY 4.0\n({CC}licenses/by/4.0/?ref=chooser-v1)",
    ],
    f"{CC}licenses/by-nc-sa/3.0/tw/": [
        "創用CC 姓名標示-非商業性-相同方式分享 3.0 台灣",
        "創用 CC 姓名標示─非商業性─相同方式分享 3.0 臺灣版",
        "CC BY-NC-SA 3.0 TW",
        "創用CC姓名標示-非商業性-相同方式分享 3.0 台灣及其後版本(CC BY-NC-SA 3.0 TW +)",
        "本著作係採用創用 CC 姓名標示-非商業性-相同方式分享 3.0 台灣 授權條款授權.",
        "CC 3.0 台灣 姓名標示-非商業性-相同方式分享",
    ],
    f"{CC}licenses/by-nc-nd/2.5/tw/": [
        "創用CC「姓名標示-非商業性-禁止改作」2.5 台灣",
        f"{CC}licenses/by-nc-nd/2.5/tw/",
    ],
    f"{CC}licenses/by-nd/3.0/": ["Creative Commons Attribution-No Derivative Works 3.0 Unported"],
    f"{CC}publicdomain/zero/1.0/": [
        "CC0",
        "CC0 1.0",
        "CC0 1.0 Universal (CC0 1.0) Public Domain Dedication",
        "CC Zero",
    ],
    f"{CC}publicdomain/mark/1.0/": ["Public Domain Mark", "公眾領域標章（PDM）", f"{CC}publicdomain/mark/1.0/"],
    "https://data.gov.tw/license": [
        "政府資料開放授權條款-第1版",
        "政府資料開放授權條款",
        "依政府資料開放授權條款第一版釋出",
    ],
    "http://rightsstatements.org/vocab/InC-EDU/1.0/": [
        "https://rightsstatements.org/page/InC-EDU/1.0/?language=en",
        "In Copyright - Educational Use Permitted. For more information, please contact the library.",
    ],
}
NONE = [
    "CC BY",
    "CC BY / CC BY",
    "創用CC 姓名標示-非商業性",
    "Creative Commons",
    "CC BY 5.0",
    "CC BY 4.0 TW",
    "Public Domain",
    "Not available under CC BY 4.0",
    "本件不適用 CC BY 4.0",
    "Metadata: CC0",
    "CC BY 4.0 (text only)",
    "Metadata:\nCC0",
    "後設資料：\nCC0",
    "本件不適用\nCC BY 4.0",
    "CC BY 4.0\n（僅限文字）",
    "CC BY 4.0?",
    "CC BY 4.0（？）",
    "Copyright",
    "CC BY 4.0 / CC BY-NC 4.0",
    "CC BY 4.0, CC BY-NC 4.0",
    f"CC BY ({CC}licenses/by-nc/4.0/)",
    "This is not\nCC BY 4.0",
    f"See {CC}licenses/by/4.0/ for what we may one day use",
    "https://example.org/creativecommons.org/licenses/by/4.0/",
    "",
]


@pytest.mark.parametrize("iri", LICENCES)
def test_any_spelling_finds_its_licence(iri):
    project = Project.find("lanyang")
    assert {text: licence_of(project, text) for text in LICENCES[iri]} == dict.fromkeys(LICENCES[iri], iri)


def test_no_version_is_guessed_and_no_mention_is_a_grant():
    project = Project.find("lanyang")
    assert [text for text in NONE if licence_of(project, text)] == []


def test_every_label_finds_its_own_licence():
    project = Project.find("lanyang")
    licences = [iri for iri in project.vocabulary.terms if project.vocabulary.values(iri, f"{BASE}ns/core#shortName")]
    assert len(licences) > 60
    for language in ("zh-Hant", "en"):
        assert [licence_of(project, project.vocabulary.label(iri, language)) for iri in licences] == licences


def answers(site, query):
    return sorted([cell.text for cell in found] for found in Site(site).query(query).rows)


def test_a_records_licence_is_in_the_graph(site, load):
    load(row("litienlu", {"權限範圍-著作權授權狀態": "CC BY-NC 3.0 TW"}), project="litienlu")
    query = "SELECT ?licence { ?record dcterms:license ?licence ; schema:license ?licence }"
    assert answers(site, query) == [[f"{CC}licenses/by-nc/3.0/tw/"]]


def test_everything_from_a_county_is_found_whatever_the_spelling(site, load):
    places = {"a": "宜兰", "b": "羅東鎮中山路1號", "c": "東區", "d": "台北市"}
    load(*(costume(key, spatial=place) for key, place in places.items()))
    assert answers(site, "SELECT ?key { ?record core:key ?key ; core:county/rdfs:label '宜蘭縣' }") == [["a"], ["b"]]

    query = """SELECT ?code ?north { ?record core:key 'b' ; schema:locationCreated ?place .
               ?place core:areaCode ?code ; core:township/schema:latitude ?north }"""
    ((code, north),) = answers(site, query)
    assert (code, round(float(north), 1)) == ("10002020", 24.7)
