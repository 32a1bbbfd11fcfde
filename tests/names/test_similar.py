"""Which spellings are proposed as one name."""

import pytest
from support import catalogue

from duizhao.names import decide
from duizhao.names.similar import proposals
from duizhao.rdf.names import Name

ALIKE = {
    "variant characters": [["台灣省文獻會", "臺灣省文獻會", "台湾省文献会"], ["José Rizal", "Jose Rizal"]],
    "spacing, case or punctuation": [
        ["王 小明", "王小明", "王　小明"],
        ["瓦歷斯．諾幹", "瓦歷斯·諾幹"],
        ["Ｅ.T.", "e. t."],
    ],
    "the order of its parts": [
        ["Ash, Anna B.", "Anna B. Ash"],
        ["Lin Hwai-min", "Hwai-min Lin"],
        ["秋生, 黃", "黃秋生"],
    ],
    "a title or role": [
        ["許王", "許王老師", "許王 先生", "已故許王藝師"],
        ["Dr. Ian Poe", "Ian Poe"],
        ["張才", "張才攝"],
    ],
    "words in brackets": [["陳達", "陳達（紅目達仔）"]],
    "an alias": [["孫大川(又名巴厄拉邦)", "巴厄拉邦"], ["艾未未 Ai Weiwei", "Ai Weiwei"]],
    "life dates": [["Oak, Tom, 1900-1980", "Oak, Tom"]],
}
UNLIKE = [
    *("林老師", "林先生", "林", "Mr. Smith", "Mrs. Smith", "李天祿", "李天福", "第1屆", "第2屆", "老師", "***", "!!"),
    *(
        "周一(攝影)",
        "吳二(攝影)",
        "鄭三(亦宛然)",
        "何四(亦宛然)",
        "亦宛然",
        "高五(1950)",
        "1950",
        "陳明華",
        "Gothic (Art) revival",
        "Art",
        "陳華明",
    ),
]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    site = tmp_path_factory.mktemp("similar") / "site"
    labels = [label for groups in ALIKE.values() for group in groups for label in group] + UNLIKE
    places = {place: {"place": place} for place in ("台南", "臺南", "東區(台南)", "台灣省文獻會")}
    catalogue.load(site, {str(number): label for number, label in enumerate(labels)} | places)
    return {frozenset(one.name.label for one in proposal.spellings): proposal for proposal in proposals(site)}


@pytest.mark.parametrize("reason", ALIKE)
def test_each_kind_of_likeness(found, reason):
    for group in ALIKE[reason]:
        assert reason in found[frozenset(group)].reasons


def test_nothing_else_is_proposed(found):
    assert found.keys() - {frozenset(group) for groups in ALIKE.values() for group in groups} == {
        frozenset(["台南", "臺南"])
    }


def test_each_spelling_comes_with_its_own_records(found):
    assert all(len(one.records) == one.uses == 1 for proposal in found.values() for one in proposal.spellings)


def test_a_later_spelling_joins_an_earlier_decision(site):
    def groups():
        return [[one.name.label for one in proposal.spellings] for proposal in proposals(site, "name")]

    catalogue.load(site, {"1": "孫大川", "2": "巴厄拉邦、孫大川", "3": "孫大川先生", "4": "孫大川"})
    name, alias, other = (Name("name", label) for label in ("孫大川", "巴厄拉邦", "孫大川先生"))
    decide.merge(site, name, [alias])
    decide.keep_apart(site, [alias, other])
    assert groups() == []

    catalogue.load(site, {"5": "巴厄拉邦老師"})
    assert groups() == [["孫大川", "巴厄拉邦老師"]]
