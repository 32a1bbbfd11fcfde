"""What a record's page shows besides its Dublin Core."""

import pytest
from lxml import html
from support import album
from support.samples import CLAM

from duizhao import create_app

IMAGE = "https://images.example.org/1.jpg"
RECORDS = {
    "box": {"title": "第一箱"},
    "book": {"title": "相簿", "parent": "box"},
    "a": {
        "title": '龜山 "朝日"', "creator": "林甲;陳乙", "subject": "海岸;日出", "place": "宜蘭縣頭城鎮",
        "date": "1965-08-01", "text": "林甲蟲的清晨 <b>", "rights": "CC BY 4.0", "image": IMAGE,
        "page": "https://archive.example.org/a", "parent": "book",
    },
    "near": {"title": "烏石港", "creator": "不詳", "subject": "海岸;日出", "parent": "book"},
    "far": {"title": "野柳", "subject": "海岸"},
    "hidden": {"title": "SECRET", "subject": "海岸;日出", "parent": "book", "status": "secret"},
    "orphan": {"title": "散頁", "parent": "hidden"},
    "x": {"parent": "y"},
    "y": {"parent": "x"},
    "big": {"title": "大箱"},
    **{f"leaf{n}": {"parent": "big"} for n in range(21)},
}  # fmt: skip


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    site = tmp_path_factory.mktemp("records")
    album.load(site, RECORDS)
    return create_app(site).test_client()


def page(client, path, language="en"):
    response = client.get(path, headers={"Accept-Language": language})
    assert response.status_code == 200
    assert "SECRET" not in response.text
    return html.fromstring(response.text)


def record(client, key, language="en"):
    return page(client, f"/doc/album/{key}.html", language)


def texts(root, path):
    return [element.text_content() for element in root.xpath(path)]


def test_names_are_links_where_they_stand_and_not_inside_other_words(client):
    root = record(client, "a")
    links = root.xpath("//*[@id='dc']//a")
    assert sorted(link.text for link in links) == sorted(["林甲", "陳乙", "海岸", "日出", "宜蘭縣頭城鎮"])
    assert [page(client, link.get("href")).findtext(".//h1") for link in links] == [link.text for link in links]
    assert "宜蘭縣" in texts(root, "//*[@id='links']//a")


def test_a_name_is_linked_inside_a_labelled_value(demo):
    root = page(demo, f"/doc/lanyang/{CLAM}.html")
    (link,) = root.xpath("//*[@id='dc']//a[starts-with(@href, '/about/place/')]")
    assert link.text == "台北蘭陽藝術中心" != link.getparent().text_content()


def test_a_subject_with_no_page_leads_to_a_search_and_a_placeholder_nowhere(client):
    (link,) = record(client, "box").xpath("//*[@id='dc']//a")
    assert link.text == "照片"
    assert "第一箱" in texts(page(client, link.get("href")), "//h3")
    assert texts(record(client, "near"), "//*[@id='dc']//a") == ["海岸", "日出"]


def test_parents_and_parts(client):
    assert texts(record(client, "a"), "//*[@class='crumb']/a") == ["Old album", "第一箱", "相簿"]
    assert texts(record(client, "book"), "//*[@id='parts']//h3") == ['龜山 "朝日"', "烏石港"]
    assert client.get("/doc/album/orphan.html").status_code == 404  # its parent is withheld
    assert texts(record(client, "x"), "//*[@class='crumb']/a") == ["Old album", "y"]


def test_many_parts_go_on_as_a_search(client):
    (more,) = record(client, "big").xpath("//*[@id='parts']//a[@class='button']")
    listed = page(client, more.get("href"))
    assert texts(listed, "//*[@id='count']") == ["21 records"]
    assert "Parts of “大箱”" in listed.text_content()


def test_the_record_that_shares_most_is_the_most_related(client):
    assert texts(record(client, "a"), "//*[@id='related']//h3") == ["烏石港", "野柳"]
    assert not record(client, "box").xpath("//*[@id='related']")


def test_link_previews(client):
    tags = {tag.get("property", tag.get("name")): tag.get("content") for tag in record(client, "a").iter("meta")}
    assert (tags["og:title"], tags["og:image"]) == ('龜山 "朝日"', IMAGE)
    assert tags["description"] == tags["og:description"] == "林甲蟲的清晨 <b>"
    assert tags["og:url"] == "http://127.0.0.1:8000/doc/album/a.html"
    assert not record(client, "far").xpath("//meta[@property='og:image'] | //figure")


@pytest.mark.parametrize(
    ("key", "language", "start"),
    [
        ("a", "en", '林甲, 陳乙. “龜山 "朝日"”, 1965-08-01. a. Old album – 對照 duizhao. '),
        ("a", "zh", '林甲、陳乙。〈龜山 "朝日"〉，1965-08-01。a。老相簿，對照 duizhao。'),
        ("near", "zh", "〈烏石港〉。near。老相簿，對照 duizhao。"),
    ],
)
def test_the_citation(client, key, language, start):
    citation = record(client, key, language).get_element_by_id("citation").text
    assert citation == f"{start}http://127.0.0.1:8000/id/album/{key}"


def test_the_licence_and_the_archives_page(client):
    root = record(client, "a")
    (licence,) = root.xpath("//a[contains(@rel, 'license')]")
    assert licence.get("href") == "https://creativecommons.org/licenses/by/4.0/"
    assert "Attribution 4.0" in licence.text
    assert root.xpath("//a[@href='https://archive.example.org/a'][@class='button']/@target") == ["_blank"]


def test_fields_and_provenance_are_folded_away(client):
    assert texts(record(client, "a"), "//details[not(@open)]/summary") == ["Source fields", "How each value was made"]
