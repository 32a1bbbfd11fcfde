"""Narrowing and ordering a search."""

import pytest
from lxml import html
from support import album

from duizhao import create_app

IMAGE, BY = "https://images.example.org/1.jpg", "https://creativecommons.org/licenses/by/4.0/"
RECORDS = {
    "a": {"title": "pond 10", "creator": "林甲", "subject": "埤塘;農業", "place": "宜蘭縣頭城鎮", "date": "1965-08"},
    "b": {"title": "“Pond” 9", "creator": "林甲;陳乙", "subject": "埤塘", "place": "頭城鎮", "date": "1965-02"},
    "c": {"title": "Éclair", "subject": "林甲", "place": "台南市", "date": "1895-1945", "image": IMAGE},
    "d": {"title": "pond 2", "creator": "陳乙", "rights": "CC BY 4.0", "image": IMAGE},
    "e": {"title": "Apple", "subject": "農業", "date": "2001"},
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("facets")
    album.load(site, RECORDS)
    return create_app(site).test_client()


def search(client, arguments):
    return client.get(f"/search?{arguments}", headers={"Accept": "application/json"}).json


def keys(client, arguments):
    return "".join(hit["key"] for hit in search(client, arguments)["results"])


@pytest.mark.parametrize(
    ("arguments", "found"),
    [
        ("creator=林甲", "ab"), ("subject=林甲", "c"), ("creator=林甲&creator=陳乙", "b"), ("place=頭城鎮", "b"),
        ("subject=埤塘&subject=農業", "a"), ("county=宜蘭縣", "ab"), ("county=臺南市", "c"), (f"licence={BY}", "d"),
        ("picture=yes", "cd"), ("picture=no&q=pond&sort=title", "ba"), ("has=date", "abce"), ("lacks=creator", "ce"),
        ("from=1940&to=1965", "abc"), ("from=1966", "e"), ("to=1900", "c"), ("from=1965&to=1940", "abc"),
        ("from=２００１", "e"), ("from=soon", "abcde"), ("decade=1910", "c"), ("creator=nobody", ""),
    ],
)  # fmt: skip
def test_filters(client, arguments, found):
    assert keys(client, arguments) == found


@pytest.mark.parametrize(
    ("order", "found"), [("date", "cbaed"), ("date-desc", "eabcd"), ("title", "ecdba"), ("newest", "edcba")]
)
def test_orders(client, order, found):
    assert keys(client, f"sort={order}") == found


def test_counts_follow_the_other_filters(client):
    facets = search(client, "creator=陳乙&picture=yes")["facets"]
    assert facets["picture"] == {"yes": 1, "no": 1}
    assert (facets["creator"], facets["licence"], facets["subject"]) == ({"陳乙": 1}, {BY: 1}, {})


def test_a_sampled_result_has_exact_counts(client, monkeypatch):
    monkeypatch.setattr("duizhao.ledger.search.query._SAMPLE", 2)
    assert search(client, "")["facets"]["creator"] == {"林甲": 2, "陳乙": 2}


def test_each_choice_on_the_page_leads_to_as_many_records_as_it_says(client):
    root = html.fromstring(client.get("/search?creator=林甲&from=1900").text)
    links = root.get_element_by_id("facets").xpath(".//li/a[not(@aria-current)]")
    assert len(links) > 5
    for link in links:
        assert search(client, link.get("href")[1:])["total"] == int(link[-1].text), link.text_content()


def test_a_result_links_to_its_json_and_its_thumbnail(client):
    (hit,) = search(client, "q=eclair")["results"]
    assert (client.get(hit["json"]).json["key"], hit["thumbnail"]) == ("c", IMAGE)
