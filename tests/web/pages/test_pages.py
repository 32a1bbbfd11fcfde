"""The pages as served, which is how they work without JavaScript."""

import re

import pytest
from lxml import html
from support import album
from support.samples import CLAM, ROOT, costume

from duizhao import Site
from duizhao.messages import phrases as translations
from duizhao.names import decide
from duizhao.rdf.names import Name
from duizhao.web.pages.record_view import RELATIONS
from duizhao.web.rendering import HEADINGS

FILM = "/doc/litienlu/NTNU-LTLPT-tm_vd-129-001-t.html"


def page(client, path, language="zh-TW", status=200):
    response = client.get(path, headers={"Accept": "text/html,*/*;q=0.8", "Accept-Language": language})
    assert (response.status_code, response.mimetype) == (status, "text/html")
    return html.fromstring(response.text)


def test_the_record_page_follows_the_union_catalog(demo):
    root = page(demo, FILM)
    labels = [term.text for term in root.get_element_by_id("dc").iter("dt")]
    assert labels == [
        "資料識別",
        "資料類型",
        "著作者",
        "主題與關鍵字",
        "描述",
        "出版者",
        "日期",
        "格式",
        "語言",
        "管理權",
    ]
    for words in ("連結到原始資料", "引用資訊", "引用連結", "單皮鼓", "creator-1-performers.rq"):
        assert words in root.text_content()


def test_the_crosswalk_table_comes_from_the_mapping(demo):
    cells = page(demo, "/project/lanyang", "en").get_element_by_id("title:title.rq")
    element, fields, rule, example = (cell.text_content() for cell in cells)
    assert "dc:title" in element
    assert fields == "item code, item name"
    assert example == f"鷸蚌相爭({CLAM})"
    assert rule.startswith("品名, then 典藏品代碼 in brackets.")


@pytest.mark.parametrize(
    ("header", "language"), [("en-GB,zh;q=0.5", "en"), ("fr,zh-HK;q=0.5", "zh-Hant"), ("", "zh-Hant")]
)
def test_the_language_follows_the_browser(demo, header, language):
    assert page(demo, "/", header).get("lang") == language


def test_every_phrase_has_a_translation():
    templates = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src/duizhao/web/templates").iterdir())
    phrases = {match[1] for match in re.findall(r"""\bt\((["'])(.+?)\1[,)]""", templates)}
    assert len(phrases) > 80
    assert {*phrases, *HEADINGS.values(), *RELATIONS.values()} - set(translations()) == set()


@pytest.mark.slow
def test_every_link_works_and_nothing_is_loaded_from_outside(demo):
    """Searches and counts lead to each other without end, so only the first of each kind that says so is followed."""
    queue, seen = ["/"], {"/"}
    while queue:
        path = queue.pop()
        with demo.get(path, headers={"Accept": "text/html,*/*;q=0.8"}, follow_redirects=True) as response:
            assert response.status_code == 200, path
            root = html.fromstring(response.text) if response.mimetype == "text/html" else html.Element("html")
        assert len(root.findall(".//h1")) == (response.mimetype == "text/html"), path
        for element, _, link, _ in root.iterlinks():
            assert link.startswith(tuple("/?#")) or element.tag in ("a", "img"), path
            link = kind = link.partition("#")[0]
            if element.get("rel") == "nofollow" or path.startswith("/count"):
                kind = link.partition("?")[0], link.rpartition("&")[2].partition("=")[0], min(link.count("&"), 2)
            if link[:1] == "/" and kind not in seen:
                seen.add(kind)
                queue.append(link)
    assert len(seen) > 300


def test_missing_and_withdrawn_pages_offer_a_way_on(site, load, browse):
    load(costume("A"))
    Site(site).delete("lanyang", ["A"])
    missing, gone = page(browse(), "/doc/lanyang/B.html", "en", 404), page(browse(), "/id/lanyang/A", "en", 410)
    assert missing.forms[0].fields["q"] == "B"
    assert gone.findtext(".//h1") == "This record has been withdrawn"


@pytest.mark.parametrize("path", ["/", "/search", "/names", "/quality", "/sparql?query=ASK{}", "/ns/core"])
def test_an_empty_site_has_its_pages(site, browse, path):
    Site(site).init()
    assert page(browse(), path).findtext(".//h1")


def test_quality_counts_published_records_only(load, browse):
    load(costume("A"), costume("B", creator=""), costume("C", role=""))
    text = " ".join(page(browse(), "/quality", "en").text_content().split())
    assert "Creator 50%" in text
    assert "2010s 2" in text


def test_each_figure_on_the_quality_page_leads_to_its_records(site, browse):
    album.load(site, {"a": {"creator": "林甲", "date": "1965"}, "b": {"creator": "林甲"}, "c": "無名", "d": "無名"})
    client = browse()
    root = page(client, "/quality", "en")

    def totals(row):
        links = root.xpath(f"//tr[th[starts-with(., '{row}')]]//a")
        return [page(client, link.get("href"), "en").get_element_by_id("count").text for link in links]

    assert totals("Date") == ["1 record", "3 records"]
    assert (totals("Picture"), totals("1960s"), totals("Element")) == (["4 records"], ["1 record"], ["4 records"])


def test_lists_have_tiles_only_where_some_record_has_a_picture(site, browse):
    pictured = {"creator": "林甲", "image": "https://images.example.org/1.jpg"}
    album.load(site, {"a": pictured, "b": pictured, "c": {"creator": "林甲;陳乙"}})
    client = browse()

    def shown(path):
        (entries,) = page(client, path).find_class("entries")
        return entries.get("class").split()[1], len(entries.find_class("tile")), len(entries.findall(".//img"))

    assert shown("/") == shown("/project/album") == ("grid", 3, 2)
    assert shown("/search") == shown("/about/name/林甲.html") == ("grid", 3, 2)
    assert shown("/search?view=list") == shown("/search?q=林甲") == ("list", 3, 2)
    assert shown("/about/name/陳乙.html") == ("list", 0, 0)


def test_a_list_shortens_a_long_date_and_keeps_its_doubt(site, browse):
    album.load(site, {"a": {"date": "1965-08-01"}, "b": {"date": "民國54年至民國60年"}, "c": {"date": "ca. 1945-1955"}})
    dates = page(browse(), "/search").xpath("//ol//p/span/text()")
    assert dates == ["1965-08-01", "1965–1971", "1945–1955?"]


def test_the_names_index_is_searched_whatever_the_spelling(site, browse):
    album.load(site, {"a": {"creator": "Ash, Ann;林甲", "place": "臺南"}, "b": {"creator": "林甲"}})
    client = browse()

    def listed(arguments):
        return page(client, f"/names?{arguments}").xpath("//*[@class='index']//a/text()")

    assert (listed("q=台南"), listed("q=ann ASH"), listed("q=台南&kind=name")) == (["臺南", "臺南市"], ["Ash, Ann"], [])
    assert (listed(""), listed("sort=records")) == (["Ash, Ann", "林甲"], ["林甲", "Ash, Ann"])
    assert listed("from=林") == ["林甲"]


def test_a_merged_name_is_found_and_linked_by_its_other_spelling(site, browse):
    album.load(site, {"a": {"creator": "林甲"}, "b": {"creator": "甲伯"}})
    decide.merge(site, Name("name", "林甲"), [Name("name", "甲伯")])
    client = browse()

    (link,) = page(client, "/doc/album/b.html").xpath("//*[@id='dc']//a[starts-with(@href, '/about/')]")
    name = page(client, link.get("href"), "en")
    assert (link.text, name.findtext(".//h1"), name.get_element_by_id("count").text) == ("甲伯", "林甲", "2 records")
    assert name.xpath("//dt[.='Also written']/following-sibling::dd/text()") == ["甲伯"]
    assert page(client, "/names?q=甲伯").xpath("//*[@class='index']//a/text()") == ["林甲"]


def test_only_a_name_has_namesakes(demo):
    assert "Namesakes" in page(demo, "/about/name/亦宛然.html", "en").text_content()
    assert "Namesakes" not in page(demo, "/about/subject/蚌殼.html", "en").text_content()
