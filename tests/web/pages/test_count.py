"""Counting a search by its facets and fields, drawing the figures, and taking searches and counts away."""

import csv
import io
import json
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
import rdflib
from lxml import html
from python_calamine import CalamineWorkbook
from support import museum
from support.samples import BASE

JSON = {"Accept": "application/json"}


def counted(client, arguments):
    rows = client.get(f"/count?{arguments}", headers=JSON).json["rows"]
    return [(" ".join(filter(None, (row["value"], row.get("and_value")))), row["count"]) for row in rows]


def page(client, path):
    response = client.get(path, headers={"Accept": "text/html"}, follow_redirects=True)
    assert response.status_code == 200
    assert "SECRET" not in response.text
    return html.fromstring(response.text)


def total(client, link):
    return client.get(link if link[0] != "?" else f"/search{link}", headers=JSON).json["total"]


def download(client, address):
    with client.get(address) as response:
        assert response.status_code == 200
        assert response.headers["Content-Disposition"].startswith("attachment")
        assert "Content-Length" not in response.headers
        return response.data


def csv_rows(data):
    assert data.startswith("\ufeff".encode())
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize(
    ("arguments", "figures"),
    [
        ("by=museum:材質", [("竹", 2), ("木", 1), ("棕", 1)]),
        ("by=project", [("museum", 4), ("album", 1)]),
        ("by=decade", [("1930", 1), ("1940", 2), ("1950", 1), ("1960", 2)]),
        ("by=decade&county=宜蘭縣&project=museum", [("1930", 1), ("1940", 1), ("1950", 1), ("1960", 1)]),
        ("by=decade&decade=1950", [("1930", 1), ("1940", 1), ("1950", 1)]),
        ("by=creator&and=project", [("林甲 museum", 1), ("林甲 album", 1), ("陳阿土 museum", 2)]),
        ("by=county", [("宜蘭縣", 3), ("臺南市", 1)]),
        ("by=township&q=竹籃", [("宜蘭縣羅東鎮", 1)]),
        ("by=language", [("jpn", 1)]),
        ("by=license", [("https://creativecommons.org/licenses/by/4.0/", 1)]),
        ("by=museum:用途", [("防雨", 1)]),
        ("by=museum:年代&to=1950", [("1935-1952", 1), ("1948", 1)]),
        ("by=subject&q=nothing", []),
    ],
)
def test_figures(visitor, arguments, figures):
    assert counted(visitor, arguments) == figures


@pytest.mark.parametrize(
    "arguments", ["", "by=colour", "by=museum:捐贈者", "by=decade&and=other:x", "by=decade&download=pdf", "within=1,2"]
)
def test_a_count_that_cannot_be_made_is_refused_with_its_cure(visitor, arguments):
    response = visitor.get(f"/count?{arguments}", headers=JSON)
    assert response.status_code == 400
    assert any(cure in response.text for cure in ("Use one of", "as in"))


def test_too_many_pairs_are_refused(visitor, monkeypatch):
    monkeypatch.setattr("duizhao.site.counts._MOST_PAIRS", 2)
    assert "narrow the search" in visitor.get("/count?by=subject&and=creator", headers=JSON).text


@pytest.mark.parametrize(
    "arguments", ["by=museum:材質", "by=decade&and=creator&decade=1940", "by=county", "by=township"]
)
def test_each_figure_of_the_table_and_the_drawing_leads_to_its_records(visitor, arguments):
    root = page(visitor, f"/count?{arguments}")
    in_table = {link.get("href"): int(link.text) for link in root.xpath("//*[@id='figures']//a")}
    assert {link: total(visitor, link) for link in in_table} == in_table != {}
    assert set() < set(root.xpath("//svg//a/@href")) <= set(in_table)


@pytest.mark.parametrize("by", ["decade", "subject", "creator"])
def test_the_tables_pages_have_the_figures_in_the_downloads_order(visitor, monkeypatch, by):
    monkeypatch.setattr("duizhao.web.pages.count._ROWS", 1)
    rows = visitor.get(f"/count?by={by}", headers=JSON).json["rows"]
    pages = [page(visitor, f"/count?by={by}&page={n + 1}") for n in range(len(rows))]
    links = [link for root in pages for link in root.xpath("//*[@id='figures']//a/@href")]
    assert [urlsplit(link).query for link in links] == [urlsplit(row["search"]).query for row in rows]


def test_the_records_with_no_value_are_told_apart(visitor):
    link = page(visitor, "/count?by=museum:材質").get_element_by_id("without")
    assert link.text == "沒有「材質」的有 1 筆紀錄"
    assert total(visitor, link.get("href")) == 1


def test_the_form_offers_public_fields_only_and_keeps_the_filters(visitor):
    form = page(visitor, "/count?county=宜蘭縣&by=mu:材質").forms[0]
    assert dict(form.form_values()) == {"county": "宜蘭縣", "by": "museum:材質", "and": "", "q": ""}
    assert "museum:捐贈者" not in form.inputs["by"].value_options


def test_the_map_has_every_county(visitor):
    assert len(page(visitor, "/count?by=county").xpath("//*[@id='map']//path")) == 22


@pytest.mark.parametrize(
    ("path", "rows"), [("/count?by=museum:材質", 3), ("/search?county=宜蘭縣&lacks=description", 3)]
)
def test_show_the_sparql_opens_the_editor_on_the_same_answer(visitor, path, rows):
    (link,) = page(visitor, path).xpath("//a[.='顯示 SPARQL']/@href")
    query = parse_qs(urlsplit(visitor.get(link).location).query)["query"][0]
    editor = page(visitor, link)
    assert editor.get_element_by_id("query").text.strip() == query.strip()
    assert len(editor.xpath("//*[@id='result']//tbody/tr")) == rows


def test_a_count_downloads_with_its_labels_as_text_and_its_figures_as_numbers(visitor):
    address = "/count?by=museum:品名&and=decade&from=1948&to=1948&museum:材質=木&download="
    assert csv_rows(download(visitor, f"{address}csv")) == [["品名", "年代", "紀錄數"], ["'=1+1", "1940 年代", "1"]]
    sheet = openpyxl.load_workbook(io.BytesIO(download(visitor, f"{address}xlsx"))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1", "s"), ("1940 年代", "s"), (1, "n")]


def test_one_archives_records_download_in_its_own_columns(visitor):
    data = download(visitor, "/search?project=museum&picture=no&sort=newest&download=xlsx")
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert header == ["登錄號", *museum.COLUMNS[1:-2], "IRI"]
    assert [row[:2] for row in rows] == [["007", "茶壺"], ["3", "=1+1"], ["1", "蓑衣"]]
    assert rows[1][header.index("說明")] == museum.RECORDS["3"]["說明"]
    assert rows[2][header.index("年代")] == "民國52年"


def test_several_archives_records_download_as_dublin_core(visitor):
    header, *rows = csv_rows(download(visitor, "/search?creator=林甲&lang=en&download=csv"))
    assert header[:3] == ["Project", "Key", "Title"]
    assert [row[:3] for row in rows] == [["Toucheng Museum", "2", "竹籃"], ["Old album", "a", "廟口"]]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_search_downloads_as_json_ld_with_its_points(visitor):
    graph = rdflib.Graph().parse(data=download(visitor, "/search?county=宜蘭縣&download=jsonld"), format="json-ld")
    records = set(map(str, graph.subjects(rdflib.DC.title)))
    assert records == {f"{BASE}id/museum/1", f"{BASE}id/museum/2", f"{BASE}id/album/a"}
    assert sorted(map(str, graph.objects(None, rdflib.URIRef("http://schema.org/latitude")))).count("24.86") == 1
    assert json.loads(download(visitor, "/search?q=nothing&download=jsonld"))["@graph"] == []


def test_a_download_is_of_one_moment_and_takes_its_turn(site, browse, monkeypatch):
    monkeypatch.setattr("duizhao.web.pages.downloads._BATCH", 1)
    museum.load(site)
    client = browse()
    with client.get("/search?download=csv") as first, client.get("/search?download=xlsx"):
        assert client.get("/search?download=csv").status_code == 503
        museum.load(site, {key: cells | {"品名": "新"} for key, cells in museum.RECORDS.items()})
        assert [row[1] for row in csv_rows(first.data)[1:]] == ["蓑衣", "竹籃", "'=1+1", "茶壺"]
    assert csv_rows(download(client, "/search?download=csv"))[1][1] == "新"


def test_each_circle_of_a_searchs_map_leads_to_its_records(visitor):
    figure = page(visitor, "/search?view=map").get_element_by_id("map")
    circles = {link.get("href"): int(link.get("aria-label").split()[0]) for link in figure.xpath(".//svg//a")}
    assert sum(circles.values()) == 2
    assert {link: total(visitor, link) for link in circles} == circles

    (whole,) = figure.xpath(".//figcaption/a/@href")
    assert total(visitor, whole) == 3
    assert "30°N" in page(visitor, f"/search{whole}").get_element_by_id("map").text_content()


def test_a_record_with_coordinates_has_a_map(visitor):
    assert len(page(visitor, "/doc/museum/1.html").xpath("//*[@id='map']//circle")) == 1
    assert page(visitor, "/doc/museum/3.html").xpath("//*[@id='map']") == []
