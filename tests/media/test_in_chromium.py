"""Players, the picture viewer and IIIF in headless Chromium, against `duizhao serve`."""

from types import SimpleNamespace

import pytest
from flask import Flask, send_file
from selenium.webdriver.common.by import By
from support import album
from support.chromium import axe_violations, chromium
from support.outside import npm_package
from support.photos import colour_of, draw
from support.recordings import document, record
from support.servers import DUIZHAO, free_port, serving, wait_for
from support.threaded import hosting

from duizhao import Site

pytestmark = pytest.mark.slow
FILMS, SOUNDS = ("mp4", "webm", "wmv", "flv", "mpg", "mov"), ("mp3", "ogg", "wav", "wma")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Another host, which has a film and Mirador."""
    app, asked = Flask("archive"), []
    film = record(tmp_path_factory.mktemp("far") / "far.mp4")

    @app.get("/far.mp4")
    def far():
        asked.append(True)
        return send_file(film)

    app.add_url_rule("/mirador.js", "script", lambda: send_file(npm_package("mirador") / "dist/mirador.min.js"))
    app.add_url_rule(
        "/", "page", lambda: '<div id="viewer" style="position:fixed;inset:0"></div><script src="mirador.js"></script>'
    )
    with hosting(app) as url:
        yield SimpleNamespace(url=url, asked=asked)


@pytest.fixture(scope="module")
def public(tmp_path_factory, archive):
    site, folder, port = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("files"), free_port()
    records = {kind: {"image": record(folder / f"{kind}.{kind}", 6).name} for kind in (*FILMS, *SOUNDS)}
    draw(folder / "a.jpg", "red", (1500, 1000)), draw(folder / "b.jpg", "blue", (800, 600)), document(folder / "a.pdf")
    records |= {"photos": {"image": "a.jpg; b.jpg"}, "paper": {"image": "a.pdf"}, "bare": {"kind": "錄音"}}
    records |= {"far": {"image": f"{archive.url}far.mp4"}, "mentioned": {"text": f"{archive.url}far.mp4"}}
    url = f"http://127.0.0.1:{port}/"
    Site(site).init(url)
    assert album.load(site, records, media=folder).findings == []
    with serving([*DUIZHAO, "serve", "--site", site], port=port):
        yield SimpleNamespace(url=url, site=site)


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        driver.set_window_size(1200, 900)
        yield driver


@pytest.fixture
def visit(driver, public):
    def open_page(key, selector):
        driver.get(f"{public.url}doc/album/{key}.html")
        driver.find_element(By.TAG_NAME, "h1").click()  # a page may play only once it has been used
        return driver.find_element(By.CSS_SELECTOR, selector)

    driver.get_log("browser")
    yield open_page
    assert [entry["message"] for entry in driver.get_log("browser") if entry["source"] != "network"] == []


def play(driver, player):
    start = player.get_property("currentTime")
    driver.execute_script("arguments[0].play()", player)
    wait_for(lambda: player.get_property("error") or player.get_property("currentTime") > start + 0.1)
    driver.execute_script("arguments[0].pause()", player)
    assert player.get_property("error") is None


@pytest.mark.parametrize("kind", [*FILMS, *SOUNDS])
def test_it_plays_and_seeks(driver, visit, kind):
    player = visit(kind, "video" if kind in FILMS else "audio")
    play(driver, player)
    assert player.get_property("duration") == pytest.approx(6, abs=0.2)
    driver.execute_script("arguments[0].currentTime = 4", player)
    play(driver, player)
    assert 4 < player.get_property("currentTime") < 6.2
    if kind in FILMS:
        assert colour_of(player.screenshot_as_png, (0.5, 0.2)) == "blue"


@pytest.mark.parametrize("key", ["far", "mentioned"])
def test_another_host_hears_nothing_until_the_visitor_asks(driver, visit, archive, key):
    archive.asked.clear()
    player = visit(key, "video")
    assert axe_violations(driver) == {}
    assert archive.asked == []
    play(driver, player)


def test_a_picture_zooms_and_pages_in_place(driver, visit):
    image = visit("photos", ".large img")
    wait_for(lambda: image.get_property("naturalWidth"))
    address, fitted = driver.current_url, image.size["width"]
    driver.find_element(By.CSS_SELECTOR, '[data-zoom="1"]').click()
    assert image.size["width"] == pytest.approx(2 * fitted, abs=2)
    driver.find_element(By.CSS_SELECTOR, '[data-turn="1"]').click()
    wait_for(lambda: image.get_property("naturalWidth") == 800)
    assert (driver.current_url, driver.find_element(By.TAG_NAME, "output").text) == (address, "2 / 2")
    assert axe_violations(driver) == {}


def test_a_record_with_nothing_to_show_says_what_it_is(visit):
    assert visit("bare", "p.kind:has(svg)").text == "聲音"


def test_a_pdf_opens(driver, visit):
    visit("paper", ".files .button").click()
    wait_for(lambda: colour_of(driver.get_screenshot_as_png(), (0.63, 0.35)) == "lime")


@pytest.mark.parametrize(("key", "selector"), [("photos", "canvas"), ("wmv", "video"), ("mp3", "audio")])
def test_a_manifest_opens_in_mirador(driver, public, archive, key, selector):
    npm_package("mirador")
    driver.get(archive.url)
    manifest = f"{public.url}iiif/album/{key}/manifest.json"
    driver.execute_script("Mirador.viewer({id: 'viewer', windows: [{manifestId: arguments[0]}]})", manifest)
    shown = wait_for(lambda: driver.find_elements(By.CSS_SELECTOR, f".mirador-window {selector}"))[0]
    driver.find_element(By.CSS_SELECTOR, ".mirador-window h2").click()
    if key == "photos":
        wait_for(lambda: colour_of(shown.screenshot_as_png) == "red")
    else:
        play(driver, shown)
