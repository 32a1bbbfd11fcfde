"""Search as people type: Chinese with no spaces, and English with its plurals and apostrophes."""

import json
import random
import re

import pytest
from lxml import html
from support import album
from support.outside import shared

from duizhao import create_app

RECORDS = {
    "a": {"title": "白石埤", "text": "位於桃園市大溪區的埤塘"},
    "b": {"title": "水利", "text": "一張桃園埤塘的地圖，畫了許多水圳與道路，還有聚落和廟宇"},
    "c": "桃園大廟",
    "d": "李天祿的布袋戲",
    "e": "布袋戲偶與李天祿",
    "f": "八號風球與音樂",
    "g": {"title": "廟口", "place": "臺南", "date": "1965"},
    "h": "Children's kites",
    "i": "A kite and a child",
    "j": "Georgia O’Keeffe's stories",
    "k": "T'ai-pei women, with boxes",
    "l": "New leaves",
    "m": {"title": "什麼", "text": "A party", "parent": "art"},
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("words")
    album.load(site, RECORDS)
    return create_app(site).test_client()


def search(client, q):
    return client.get("/search", query_string={"q": q}, headers={"Accept": "application/json"}).json


def keys(client, q):
    return [hit["key"] for hit in search(client, q)["results"]]


@pytest.mark.parametrize(
    ("text", "words", "found"),
    [
        ("桃園埤塘", "桃園 埤塘", "ba"),  # the exact phrase first, though the other is the shorter
        ("桃园埤塘", "桃园 埤塘", "ba"),
        ("埤塘桃園", "埤塘 桃園", "ab"),
        ('"桃園埤塘"', "桃園埤塘", "b"),
        ("桃園的埤塘", "桃園 埤塘", "ab"),
        ("布袋戲李天祿", "布袋戲 李天祿", "de"),
        ("李天祿", "李天祿", "de"),
        ("台南廟", "台南 廟", "g"),
        ("臺南1965", "臺南 1965", "g"),
        ("風球八音", "風球 八音", ""),  # a word that no record has is not taken for its characters
        ("桃園\u2f24廟埤塘", "桃園 大廟 埤塘", ""),  # the radical for 大, as pasted from a PDF, is not dropped
        ("什么", "什么", "m"),
        ("art", "art", "m"),  # in a field that is not Dublin Core, though "party" is
    ],
)
def test_an_unspaced_query_finds_what_its_words_find(client, text, words, found):
    assert (search(client, text)["words"], keys(client, text)) == (words.split(), list(found))


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("kites", "hi"), ("children", "hi"), ("child", "hi"), ("childrens", "h"), ("children's", "hi"),
        ("okeeffe", "j"), ("O'Keeffe", "j"), ("o’keeffe", "j"), ("keeffe", "j"), ("story", "j"), ("tai", "k"),
        ("taipei", "k"), ("tai-pei", "k"), ("woman", "k"), ("box", "k"), ("leaf", "l"), ("news", ""), ('"kites"', "h"),
    ],
)  # fmt: skip
def test_plurals_and_apostrophes_match_and_the_typed_form_comes_first(client, text, found):
    assert keys(client, text) == list(found)


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("埤塘桃園", ["桃園", "埤塘"] * 2),
        ("kites", ["kites", "kite"]),
        ("okeeffe", ["O’Keeffe's"]),
        ("woman", ["women"]),
    ],
)
def test_every_form_is_highlighted(client, text, marked):
    root = html.fromstring(client.get("/search", query_string={"q": text}).text)
    assert [mark.text for mark in root.iter("mark")] == marked


def test_the_page_says_how_the_query_was_read_and_offers_the_phrase(client):
    reading = html.fromstring(client.get("/search?q=桃園埤塘").text).get_element_by_id("reading")
    assert [word.text for word in reading.iter("strong")] == ["桃園", "埤塘"]

    exact = html.fromstring(client.get(f"/search{reading.find('a').get('href')}").text)
    assert (exact.get_element_by_id("count").text, exact.xpath("//*[@id='reading']")) == ("1 筆紀錄", [])


def test_an_empty_result_says_what_each_word_finds(client):
    root = html.fromstring(client.get("/search?q=桃園布袋戲").text)
    assert [link.text_content() for link in root.xpath("//*[@class='chips']/a")] == ["桃園 3", "布袋戲 2"]


@pytest.mark.slow
def test_real_keywords_run_together_find_their_record(site, browse):
    lines = shared("real/tcmb/records.jsonl").read_text(encoding="utf-8").splitlines()[::7]
    records = {}
    for row in map(json.loads, lines):
        cells = row["CustomColumns"]
        keywords = re.findall(r"\b[一-鿿]{2,6}\b", cells.get("Keywords", ""))
        if len(keywords) > 1:
            records[row["Id"]] = {"title": row["Title"], "subject": ";".join(keywords), "text": cells["Description"]}
    album.load(site, records)

    client, chance = browse(), random.Random(1)
    queries = {key: "".join(chance.sample(cells["subject"].split(";"), 2)) for key, cells in records.items()}
    answers = {key: search(client, query) for key, query in queries.items()}
    whole = {key: [hit["key"] for hit in answer["results"]] for key, answer in answers.items() if answer["pages"] < 2}
    assert len(whole) > 70
    assert [queries[key] for key, found in whole.items() if key not in found] == []
