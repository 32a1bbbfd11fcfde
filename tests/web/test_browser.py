"""A visit in headless Chromium, which can reach loopback only."""

import os

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from support.outside import program
from support.samples import CLAM
from support.servers import served, wait_for

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip


class Visit:
    def __init__(self, driver, url):
        self.driver, self.url = driver, url

    def open(self, path=""):
        self.driver.get(self.url + path)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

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
def browser(demo_site, tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in [*FLAGS, *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"intl.accept_languages": "zh-TW"})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(program("chromedriver"))
    with served(demo_site) as server, webdriver.Chrome(options, service) as driver:
        yield Visit(driver, server.url)


@pytest.fixture
def visit(browser):
    browser.driver.delete_all_cookies()
    yield browser
    complaints = [entry["message"] for entry in browser.driver.get_log("browser") if entry["source"] != "network"]
    assert complaints == []  # script errors, and anything that the Content-Security-Policy blocked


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
    visit.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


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
    visit.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
