"""The desk speaks both languages, and all of it is translated."""

import re
from string import Formatter

import lxml.html
from support.desk import Curator
from support.samples import ROOT

from duizhao.messages import phrases

SOURCE = ROOT / "src" / "duizhao"
TEMPLATES = {path.name: path.read_text(encoding="utf-8") for path in (SOURCE / "desk" / "templates").iterdir()}


def slots(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_phrase_is_translated_with_its_slots():
    used = {phrase for text in TEMPLATES.values() for _, phrase in re.findall(r"""\bt\((["'])(.*?)\1[,)]""", text)}
    assert len(used) > 200
    assert [phrase for phrase in used if phrase not in phrases() or slots(phrase) != slots(phrases()[phrase])] == []


def test_no_template_has_words_outside_a_phrase():
    for name, text in TEMPLATES.items():
        markup = re.sub(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}", "", text, flags=re.DOTALL)
        shown = lxml.html.fromstring(f"<div>{markup}</div>").text_content()
        assert set(re.findall("[A-Za-z]{2,}", shown)) <= {"DC", "XML"}, name


def test_the_language_is_the_browsers_until_it_is_switched(site):
    curator = Curator(site, language=None)
    assert "從您的清冊開始" in curator.open().text
    curator.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "fr, en-GB;q=0.8"
    assert "Start with your catalogue" in curator.open().text
    assert "從您的清冊開始" in curator.press("中文").text
