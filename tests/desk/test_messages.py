"""The desk words messages for a curator, who has no command line and opens no settings file."""

import re
from string import Formatter

import pytest
from support.samples import ROOT

from duizhao.desk.wording import said, template_on_desk
from duizhao.messages import Message
from duizhao.messages.languages import catalogue

AREAS = [path.stem for path in (ROOT / "src" / "duizhao" / "messages" / "catalogue").glob("*.toml")]
FORMS = [
    (f"{area}.{name}", form)
    for area in AREAS
    if area not in ("on_desk", "punctuation")
    for name, entry in catalogue(area).items()
    for form in entry
]


def slots(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_the_desks_own_wording_replaces_real_messages_and_uses_their_arguments():
    for code, entry in catalogue("on_desk").items():
        area, _, name = code.partition(".")
        given = set().union(*map(slots, catalogue(area)[name].values()))
        assert set().union(*map(slots, entry.values())) <= given, code


def test_no_message_has_backticks_or_another_word_for_a_project():
    shown = {code: template_on_desk(code, form) for code, form in FORMS}
    assert [code for code, text in shown.items() if re.search("`|專案|(?<!典藏機構與)計畫", text)] == []


@pytest.mark.parametrize(
    ("language", "shown"),
    [
        ("en", "this would delete 3 of the 4 published records of a, which is more than half."),
        ("zh-Hant", "超過一半。"),
    ],
)
def test_advice_for_the_command_line_is_left_out(language, shown):
    text = said(Message("site.too-many", lost=3, total=4, project="a"), language)
    assert shown in text
    assert "--yes" not in text


def test_a_curators_own_text_is_left_alone():
    typed = "見 project.toml。`--set` 專案"
    assert typed in said(Message("core.nearest", name=typed), "zh-Hant")


def test_a_time_is_shown_as_a_clock_shows_it():
    text = said(Message("site.withdrawn-at", time="2026-12-21T09:35:01Z"), "zh-Hant")
    assert re.search(r"2026-12-2\d \d\d:\d\d ", text)
