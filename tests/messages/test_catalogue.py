"""Every message has a template in both languages, and the code gives it the arguments that it needs."""

import ast
import pickle
import re
import tomllib
from string import Formatter

import pytest
from support.samples import ROOT

from duizhao.messages import CHINESE, ENGLISH, Message, pack, phrases, unpack, worded
from duizhao.messages.languages import translations_in
from duizhao.model import Finding, Location, pack_findings, unpack_findings

SOURCE = ROOT / "src" / "duizhao"
TEMPLATES = {
    f"{path.stem}.{name}": templates
    for path in (SOURCE / "messages" / "catalogue").glob("*.toml")
    if path.stem != "punctuation"
    for name, templates in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
#: A technician's words, and the mainland's, where a curator in Taiwan has others.
AVOIDED = re.compile("鍵值|字段|字符|默認|信息|數據|服務器|用戶|軟件|網絡|文件夾|加載|導出")


def slots(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.fixture(scope="module")
def calls():
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py")}
    return [
        (f"{path.relative_to(SOURCE)}:{node.lineno}", node)
        for path, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"
    ]


def test_every_message_is_translated():
    def translated(templates):
        has_words = re.search(r"[A-Za-z]{3}", re.sub(r"\{[^}]*\}", "", templates[ENGLISH]))
        return CHINESE in templates and (not has_words or re.search("[一-鿿]", templates[CHINESE]))

    assert [code for code, templates in TEMPLATES.items() if not translated(templates)] == []


def test_the_chinese_is_in_a_curators_words():
    texts = [*(templates[CHINESE] for templates in TEMPLATES.values()), *phrases().values()]
    assert [text for text in texts if AVOIDED.search(text)] == []


def test_every_call_gives_the_arguments_of_its_template(calls):
    wrong = []
    for place, call in calls:
        given = {keyword.arg for keyword in call.keywords}
        if isinstance(call.args[0], ast.Constant):
            templates = TEMPLATES.get(call.args[0].value)
            if not templates or (None not in given and given != set().union(*map(slots, templates.values()))):
                wrong.append(f"{place} {call.args[0].value}")
    assert len(calls) > 5
    assert wrong == []


def test_a_message_is_its_english_and_survives_storage_and_workers():
    finding = Finding(
        "warning", "odd", Message("core.nearest", name="{a}"), Location("a.xlsx", 4, "row", "S"), columns=("x", "y")
    )
    english, chinese = (
        'a.xlsx, sheet S, row 4, column "x" or "y":  Did you mean "{a}"?',
        "a.xlsx，工作表「S」，第 4 列，欄位「x」或「y」：您是指「{a}」嗎？",
    )
    (stored,) = unpack_findings(pack_findings([finding]), finding.place)
    for message in (
        stored.as_message(),
        unpack(pack(finding.as_message())),
        pickle.loads(pickle.dumps(finding)).as_message(),
    ):
        assert (message, worded(message, CHINESE)) == (english, chinese)


def test_a_finding_stored_as_english_still_shows():
    (finding,) = unpack_findings(
        '[{"severity":"warning","cause":"bad link","message":"is no URL"}]', Location("a.csv", 2)
    )
    assert worded(finding.as_message(), CHINESE) == "a.csv，第 2 列：is no URL"


def test_no_two_po_files_give_a_phrase_different_meanings():
    paths = sorted((SOURCE / "messages" / "zh_Hant").glob("*.po"))
    assert len(paths) > 1
    for path in paths:
        own = translations_in(path)
        assert {english: chinese for english, chinese in own.items() if phrases()[english] != chinese} == {}, path.name
