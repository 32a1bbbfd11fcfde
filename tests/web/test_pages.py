"""The pages as served, which is how they work without JavaScript."""

import re

import pytest
from lxml import html
from support.samples import CLAM, ROOT, costume

from duizhao import Site
from duizhao.messages import phrases as translations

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
    assert ("dc:title" in element, fields, example) == (True, "item code, item name", f"鷸蚌相爭({CLAM})")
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
    assert phrases - set(translations()) == set()


def test_every_link_works_and_nothing_is_loaded_from_outside(demo):
    queue, seen = ["/"], {"/"}
    while queue:
        path = queue.pop()
        with demo.get(path, headers={"Accept": "text/html,*/*;q=0.8"}, follow_redirects=True) as response:
            assert response.status_code == 200, path
            root = html.fromstring(response.text) if response.mimetype == "text/html" else html.Element("html")
        assert len(root.findall(".//h1")) == (response.mimetype == "text/html"), path
        for element, _, link, _ in root.iterlinks():
            assert link.startswith(tuple("/?#")) or element.tag in ("a", "img"), path
            if link[0] == "/" and (link := link.partition("#")[0]) not in seen:
                seen.add(link)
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
