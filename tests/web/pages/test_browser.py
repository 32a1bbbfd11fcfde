"""A visit in headless Chromium, which can reach loopback only."""

import openpyxl
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select
from support import album, museum, photos
from support.chromium import axe_violations, chromium
from support.samples import CLAM
from support.servers import served, wait_for

from duizhao.site.write.settings import change_settings

pytestmark = pytest.mark.slow


class Visit:
    def __init__(self, driver, url):
        self.driver, self.url = driver, url

    def open(self, path=""):
        self.driver.get(self.url + path)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.text for element in self.driver.find_elements(By.CSS_SELECTOR, selector)]

    def picture_width(self, selector):
        """Of the file that an image shows, once it has loaded or failed."""
        wait_for(lambda: self.find(selector).get_property("complete"))
        return self.find(selector).get_property("naturalWidth")

    def until_loaded(self, action):
        before = self.driver.current_url
        action()
        wait_for(lambda: self.driver.current_url != before)
        wait_for(lambda: self.driver.execute_script("return document.readyState") == "complete")

    def follow(self, text):
        self.until_loaded(self.driver.find_element(By.PARTIAL_LINK_TEXT, text).click)

    def type(self, selector, *keys):
        self.find(selector).clear()
        self.until_loaded(lambda: self.find(selector).send_keys(*keys))


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


@pytest.fixture(autouse=True)
def no_complaints(driver):
    driver.delete_all_cookies()
    yield
    driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    complaints = [entry["message"] for entry in driver.get_log("browser") if entry["source"] != "network"]
    assert complaints == []  # script errors, and anything that the Content-Security-Policy blocked


@pytest.fixture(scope="module")
def visit(driver, demo_site):
    with served(demo_site) as server:
        yield Visit(driver, server.url)


@pytest.fixture(scope="module")
def gallery(driver, tmp_path_factory):
    """A site of its own colour, whose records have two photos, one, a dead link and none."""
    site, folder = tmp_path_factory.mktemp("gallery"), tmp_path_factory.mktemp("photos")
    for name, colour, size in [("1", "red", (1200, 800)), ("2", "blue", (600, 900)), ("3", "lime", (900, 600))]:
        photos.draw(folder / f"{name}.jpg", colour, size)
    shared = {"creator": "林甲", "subject": "海岸", "place": "宜蘭縣頭城鎮"}
    records = {
        "two": {"title": "龜山朝日", "image": "1.jpg;2.jpg", "date": "1965", **shared},
        "one": {"title": "烏石港", "image": "3.jpg", "date": "1972", "parent": "two", **shared},
        "dead": {"title": "斷橋", "image": "https://images.invalid/gone.jpg", **shared},
        "none": {"title": "無圖", **shared},
    }
    album.load(site, records, media=folder)
    change_settings(site, colour="#e0b000", introduction="頭城的老照片")
    with served(site) as server:
        yield Visit(driver, server.url)


@pytest.mark.parametrize("scripts", [True, False], ids=["with scripts", "without"])
def test_search_filter_open_and_switch_language(visit, scripts):
    visit.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
    visit.open()
    visit.type("#q", "戏", Keys.ENTER)
    assert visit.find("mark").text == "戲"
    visit.follow("1960")
    visit.follow("唐朝儀")
    assert visit.find("#dc dt").text == "資料識別"
    visit.follow("English")
    assert (visit.find("h1").text, visit.find("#dc dt").text) == ("唐朝儀", "Identifier")
    visit.follow("亦宛然")
    assert visit.find("#count").text == "2 records"


def test_run_a_query(visit):
    visit.open("sparql")
    visit.type("#query", "SELECT *\nWHERE { ?s ?p }", Keys.CONTROL, Keys.ENTER)
    assert "第 2 行" in visit.find("[role=alert] h2").text
    visit.type("#query", 'SELECT ?r { ?r dc:subject "蚌殼" }', Keys.CONTROL, Keys.ENTER)
    assert "query=SELECT" in visit.find("#share").get_property("value")
    visit.follow(CLAM)
    assert visit.find("h1").text == f"鷸蚌相爭({CLAM})"
    visit.open("sparql")
    visit.until_loaded(visit.find(".questions a").click)
    assert "八十大壽" in visit.find(".answers").text


def test_the_keyboard_can_skip_to_the_content(visit):
    visit.open()
    for key in (Keys.TAB, Keys.ENTER, Keys.TAB):
        webdriver.ActionChains(visit.driver).send_keys(key).perform()
    assert visit.driver.switch_to.active_element == visit.find("#q")


def test_no_page_is_wider_than_a_phone(visit):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    visit.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    for path in ["", "search?q=戲", f"doc/lanyang/{CLAM}.html", "project/shanhai", "names", "name/亦宛然", "quality",
                 "sparql?query=SELECT*{?s ?p ?o}LIMIT 9", "ns/core", "nowhere"]:  # fmt: skip
        for language in ("zh-Hant", "en"):
            visit.open(f"{path}{'&' if '?' in path else '?'}lang={language}")
            assert visit.driver.execute_script("return document.documentElement.scrollWidth") <= 360, path


def test_a_grid_shows_thumbnails_and_keeps_its_shape_without_them(gallery):
    gallery.open("search")
    assert [gallery.picture_width(f".grid li:nth-child({n}) img") for n in (1, 2, 3)] == [400, 400, 0]
    tiles = gallery.driver.find_elements(By.CSS_SELECTOR, ".grid .tile")
    assert [tile.size for tile in tiles] == [tiles[0].size] * 4
    assert photos.colour_of(tiles[0].screenshot_as_png) == "red"
    assert photos.colour_of(tiles[2].screenshot_as_png, (0.05, 0.05)) == "white"  # no broken-picture icon

    gallery.until_loaded(webdriver.ActionChains(gallery.driver).move_to_element(tiles[1]).click().perform)
    assert gallery.texts(".crumb a, h1") == ["老相簿", "龜山朝日", "烏石港"]


def test_a_records_other_photo_opens_in_place(gallery):
    gallery.open("doc/album/two.html")
    assert gallery.picture_width(".large img") == 1200
    gallery.find(".strip a:last-child").send_keys(Keys.ENTER)
    wait_for(lambda: gallery.picture_width(".large img") == 600)
    assert gallery.driver.current_url.endswith("two.html")


def test_a_range_of_years_keeps_the_search(gallery):
    gallery.open("search?q=頭城海岸&view=list")
    assert len(gallery.texts(".list h3")) == 4
    gallery.type("[name=from]", "1970", Keys.ENTER)
    assert gallery.texts(".list h3, #reading strong") == ["頭城", "海岸", "烏石港"]


@pytest.mark.parametrize(
    "path", ["", "search?q=頭城海岸", "doc/album/two.html", "about/name/林甲.html", "names", "quality", "sparql"]
)
def test_pages_fit_a_phone_and_pass_axe(gallery, path):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    gallery.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    gallery.open(path)
    assert gallery.driver.execute_script("return document.documentElement.scrollWidth") <= 360
    assert axe_violations(gallery.driver) == {}


def test_the_editor_completes_terms_with_their_chinese_labels(visit):
    visit.open("sparql")
    editor = visit.find("#query")
    editor.clear()
    editor.send_keys("SELECT ?tune { ?r core:tu")
    assert visit.texts("#completions li")[0] == "core:tune 曲調 · tune"

    editor.send_keys(Keys.ENTER, " ?t", Keys.TAB, " ; dc:題名", Keys.ENTER, " ?x }", Keys.ENTER)
    assert editor.get_property("value") == "SELECT ?tune { ?r core:tune ?tune ; dc:title ?x }\n"
    assert (visit.texts("#painted .keyword"), visit.texts("#painted .term")) == (["SELECT"], ["core:tune", "dc:title"])

    editor.send_keys("dct", Keys.ENTER, Keys.ARROW_DOWN, Keys.ESCAPE, Keys.TAB)
    assert editor.get_property("value").endswith("\ndcterms:")
    assert visit.driver.switch_to.active_element != editor  # the keyboard is not trapped


def test_the_editor_marks_an_unknown_term(visit):
    visit.open("sparql?query=ASK { ?r dc:titel 'dc:x' ; dc:title ?t }")
    assert visit.texts("#painted .unknown") == ["dc:titel"]


def test_the_editor_works_without_script(visit):
    visit.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    visit.open("sparql")
    assert visit.find("#query").value_of_css_property("color") != "rgba(0, 0, 0, 0)"
    visit.find("#query").clear()
    visit.find("#query").send_keys("ASK { ?r dc:titel ?t }")
    visit.until_loaded(visit.find("#ask button").click)
    assert "您是指 dc:title 嗎" in visit.find("#hints").text


@pytest.fixture(scope="module")
def asking(driver, museum_site):
    with served(museum_site) as server:
        yield Visit(driver, server.url)


def test_objects_are_counted_by_material(asking):
    asking.open()
    asking.follow("統計")
    asking.follow("材質")
    assert asking.texts("#figures tbody tr") == ["竹 2", "木 1", "棕 1"]
    asking.until_loaded(asking.find("#chart a").click)
    assert asking.texts(".entries h3") == ["蓑衣", "竹籃"]


def test_yilans_records_are_counted_by_decade_and_the_sparql_agrees(asking):
    asking.open("search")
    asking.until_loaded(asking.find("#facets a[href^='?county=%E5%AE%9C']").click)
    asking.follow("統計這些紀錄")
    Select(asking.find("[name=by]")).select_by_value("decade")
    asking.until_loaded(asking.find(".blanks button").click)
    assert asking.texts("#figures td") == ["1", "1", "1", "2"]
    asking.follow("顯示 SPARQL")
    assert asking.texts(".answers tbody tr") == ["1930 1", "1940 1", "1950 1", "1960 2"]


def test_people_in_two_archives_are_found_and_a_blank_is_completed(asking):
    asking.open()
    asking.follow("提問")
    asking.follow("不只一個典藏")
    assert asking.texts("#answer tbody tr") == ["林甲 2 2 老相簿、頭城文物館"]

    asking.open("questions/works-by")
    asking.find("[name=name]").send_keys("陈")
    wait_for(lambda: asking.find("datalist").get_property("childElementCount") == 1)
    assert asking.find("datalist option").get_attribute("value") == "陳阿土"
    asking.type("[name=name]", "陳阿土", Keys.ENTER)
    assert len(asking.texts("#answer tbody tr")) == 2


def test_records_with_no_photo_are_saved_as_a_workbook(asking, driver, tmp_path):
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    asking.open("search?project=museum")
    asking.follow("沒有影像")
    driver.find_element(By.LINK_TEXT, "Excel").click()
    wait_for((tmp_path / "search.xlsx").exists)
    _, *rows = openpyxl.load_workbook(tmp_path / "search.xlsx").active.values
    assert [row[0] for row in rows] == [key for key in museum.RECORDS if key not in ("2", "5")]


@pytest.mark.parametrize(
    "path",
    [
        "count", "count?by=museum:材質&and=decade", "count?by=county", "count?by=township", "count?by=x", "questions",
        "questions/works-by?name=林甲", "questions/by-decade", "search?view=map", "doc/museum/1.html",
    ],
)  # fmt: skip
@pytest.mark.parametrize("width", [1280, 360])
def test_counts_maps_and_questions_pass_axe_and_fit_the_screen(asking, driver, path, width):
    size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    asking.open(path)
    assert axe_violations(driver) == {}
    assert driver.execute_script("return document.documentElement.scrollWidth") <= width
