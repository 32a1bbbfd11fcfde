"""Pages in the archive's own words: its labels, its values, its facets and its About page."""

import pytest
from lxml import html
from support import museum
from support.samples import CLAM, as_csv, put

from duizhao import Site


def page(client, path, language="zh-Hant", status=200):
    response = client.get(path, headers={"Accept": "text/html", "Accept-Language": language})
    assert response.status_code == status
    assert "SECRET" not in response.text
    return html.fromstring(response.text)


def lines(root, list_id):
    terms = root.get_element_by_id(list_id).iter("dt")
    return [(term.text_content(), term.getnext().text_content().strip()) for term in terms]


def keys(client, address):
    return [hit["key"] for hit in client.get(address, headers={"Accept": "application/json"}).json["results"]]


def test_a_drafted_record_has_its_own_labels_and_values_in_order_and_dublin_core_folded(site, browse, cli, tmp_path):
    rows = [["登錄號", "品名", "尺寸", "材質", "年代", "產地"], ["A1", "蓑衣", "90公分", "棕", "民國52年", "宜蘭縣"]]
    file = put(tmp_path / "rows.csv", as_csv(rows))
    cli("new", "farm", file, "--default", "rights=x", "--default", "publisher=x", "--default", "subject=x")
    assert Site(site).load("farm", file).added == 1

    root = page(browse(), "/doc/farm/A1.html")
    assert lines(root, "fields") == list(zip(*rows, strict=True))
    assert ("日期", "1963") in lines(root, "dc")
    assert root.xpath("//details[not(@open)]/dl/@id") == ["dc"]
    assert "民國52年" in page(browse(), "/search").xpath("//ol//p/span/text()")


def test_a_bundled_archive_keeps_the_layout_of_its_report(demo):
    root = page(demo, f"/doc/lanyang/{CLAM}.html")
    assert root.xpath("//section/dl/@id")[0] == "dc"


def test_a_caption_takes_the_place_of_a_label(visitor):
    labels = [[label for label, _ in lines(page(visitor, "/doc/museum/1.html", tag), "fields")] for tag in ("zh", "en")]
    assert [shown[:3] for shown in labels] == [["登錄號", "品名", "材質"], ["登錄號", "品名", "Material"]]


def test_names_and_the_values_of_facets_are_links(visitor):
    links = {link.text: link.get("href") for link in page(visitor, "/doc/museum/2.html").xpath("//*[@id='fields']//a")}
    assert page(visitor, links["林甲"]).findtext(".//h1") == "林甲"
    assert page(visitor, links["宜蘭縣羅東鎮"]).findtext(".//h1") == "宜蘭縣羅東鎮"
    assert keys(visitor, links["竹"]) == ["1", "2"]


def test_a_field_is_a_facet_and_a_list_is_counted_by_its_items(visitor):
    facets = visitor.get("/search?museum:材質=木", headers={"Accept": "application/json"}).json["facets"]
    assert facets["museum:材質"] == {"竹": 2, "木": 1, "棕": 1}
    assert facets["museum:類別"] == {"照片": 1}
    assert "museum:產地" not in facets
    assert "材質 · 頭城文物館" in page(visitor, "/search").xpath("//*[@id='facets']/h2/text()")


@pytest.mark.parametrize(
    ("arguments", "found"),
    [
        ("museum:材質=竹", "1 2"), ("mu:材質=竹&museum:材質Item=棕", "1"), ("museum:產地=京都", "007"),
        ("museum:關鍵字=民俗", "1 2"), ("museum:關鍵字=防雨", ""), ("museum:作者=林甲", "2"),
        ("museum:修復者=林甲", "1"),
        ("without=museum:材質", "007"), ("without=county", "007"), ("township=宜蘭縣頭城鎮", "1"),
        ("decade=1940&decade=1950", "2"), ("within=24.8,121,25,122", "1"), ("name=林甲", "2 a"),
    ],
)  # fmt: skip
def test_any_public_field_filters_a_search(visitor, arguments, found):
    assert keys(visitor, f"/search?{arguments}") == found.split()


def test_a_filter_is_removed_however_it_was_spelt(visitor):
    (link,) = page(visitor, "/search?mu:材質=竹").xpath("//section/p[@class='chips']/a")
    assert link.text.strip() == "材質：竹"
    assert len(keys(visitor, "/search" + link.get("href"))) == 5


def test_a_private_field_is_as_unknown_as_one_that_does_not_exist(visitor):
    private, unknown = (visitor.get(f"/search?museum:{name}=x") for name in ("捐贈者", "無此欄"))
    assert private.status_code == 400
    assert private.text.replace("捐贈者", "無此欄") == unknown.text
    assert "museum:無此欄" in page(visitor, "/search?museum:無此欄=x", status=400).text_content()


def test_a_new_caption_and_facet_show_after_the_next_load(site, browse):
    museum.load(site)
    client = browse()
    page(client, "/search")
    museum.load(site, settings=museum.SETTINGS.replace('"產地" = {', '"產地" = { caption = "來處", facet = true,'))
    assert "來處" in page(client, "/search").xpath("//*[@id='facets']/h2/text()")


def test_a_site_has_an_about_page_once_it_has_a_text(site, browse):
    Site(site).init()
    client = browse()
    assert client.get("/about").status_code == 404
    assert page(client, "/").xpath("//header//a[@href='/about']") == []

    Site(site).configure(about="# 緣起\n<b>見https://example.org/a。\n\n第二段")
    article = page(client, page(client, "/").xpath("//header//a[.='關於']/@href")[0], "en").find(".//article")
    assert [part.text_content() for part in article] == ["About", "緣起", "<b>見https://example.org/a。", "第二段"]
    assert article.xpath(".//a/@href") == ["https://example.org/a"]


def test_rules_quality_and_sparql_are_out_of_a_visitors_way(visitor):
    root = page(visitor, "/project/museum")
    assert {"/quality", "/sparql"} <= set(root.xpath("//footer//a/@href")) - set(root.xpath("//header//a/@href"))
    assert root.xpath("//pre[not(ancestor::details[@id='crosswalk' and not(@open)])]") == []


@pytest.mark.parametrize("path", ["/", "/project/museum", "/search", "/doc/museum/1.html", "/about/name/林甲.html"])
def test_a_static_page_links_to_nothing_that_needs_a_server(visitor, monkeypatch, path):
    monkeypatch.setitem(visitor.application.config, "STATIC_SITE", True)
    needs = ("/sparql", "/oai", "/count", "/questions", "/openapi", "download=")
    assert [link for link in page(visitor, path).xpath("//@href|//@action") if any(map(link.count, needs))] == []
