"""The rules that an export writes for Caddy and Apache, and its search, in the real programs."""

import os
import random
import re
import socket
import subprocess
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, urlencode

import pytest
from selenium.webdriver.support.wait import WebDriverWait
from support.chromium import axe_violations, chromium
from support.drafts import DEFAULTS
from support.outside import program
from support.samples import ROOT, put
from support.servers import fetch, free_port, running, wait_for
from support.website import crawl, followed, plainly_served

from duizhao import Choices, Site
from duizhao.rdf.iris import segment

pytestmark = pytest.mark.slow
TCMB = ROOT.parent / "shared/real/tcmb/records.jsonl"


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


def caddy(out, port, tmp_path):
    options = "{\n\tadmin off\n\tdefault_bind 127.0.0.1\n}\n"
    config = put(tmp_path / "Caddyfile", options + (out / "Caddyfile").read_text("utf-8"))
    own = {"SITE_ADDRESS": f"http://127.0.0.1:{port}", "XDG_DATA_HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    return running([program("caddy"), "run", "--config", config], cwd=out, env=os.environ | own)


def apache(out, port, tmp_path):
    binary, modules = program("apache2", "/usr/sbin/apache2"), Path("/usr/lib/apache2/modules")
    names = ["mpm_event", "authz_core", "dir", "mime", "rewrite", "headers"]
    lines = [f"LoadModule {name}_module {modules}/mod_{name}.so" for name in names]
    lines += [f"Listen 127.0.0.1:{port}", "ServerName 127.0.0.1", f"PidFile {tmp_path}/pid", "ErrorLog /dev/stderr"]
    lines += [
        "TypesConfig /dev/null",
        "AddType text/html .html",
        f"DocumentRoot {out.parent}",
        "AllowEncodedSlashes On",
    ]
    lines += [f"<Directory {out.parent}>", "AllowOverride FileInfo", "</Directory>"]
    for folder in (tmp_path, *tmp_path.parents[:2]):  # as root, Apache serves as another user
        folder.chmod(0o755)
    return running([binary, "-X", "-f", put(tmp_path / "apache.conf", "\n".join(lines))], stderr=subprocess.DEVNULL)


@pytest.mark.parametrize("host", [caddy, apache])
def test_a_host_negotiates_and_answers_410(archive, tmp_path, host):
    archive.load_rows([["G", "Gone", "", "", "", "yes"], ["去 {x}", "Gone", "", "", "", "yes"]])
    archive.hold("p", ["G", "去 {x}"], "asked")
    out, port = tmp_path / "www" / "museum", free_port()
    archive.export_site(out)
    with host(out, port, tmp_path):
        wait_for(lambda: listens(port))
        root = f"http://127.0.0.1:{port}/museum/"
        crawl(root)
        answer = fetch(f"{root}id/p/A1", headers={"Accept": "text/turtle"})
        assert answer.status == 303
        assert answer.headers["Location"].endswith("/museum/doc/p/A1.ttl")

        for key in archive.keys:
            if host is apache and key in ("x/../y", "1961/5", "what?*"):
                continue  # Apache takes these apart before any rule sees them
            iri = f"id/p/{segment(key)}"
            for media in ("text/turtle", "application/ld+json", "text/html"):
                response, _ = followed(root + iri, {"Accept": media})
                assert (key, response.status, response.headers.get_content_type()) == (key, 200, media)
                assert f"https://example.org/museum/{iri}" in response.body.decode()
        assert [fetch(f"{root}id/p/{quote(key)}").status for key in ("G", "去 {x}", "g", "W")] == [410, 410, 404, 404]


def found_in_browser(driver, url, arguments):
    driver.get(f"{url}search/index.html?{urlencode(arguments)}")
    total = WebDriverWait(driver, 30).until(
        lambda _: driver.find_element("css selector", ".hits").get_attribute("data-total")
    )
    return int(total), sorted(
        link.get_attribute("textContent") for link in driver.find_elements("css selector", ".hits h3 a")
    )


def assert_finds_what_the_server_does(site, client, tmp_path, searches):
    Site(site).export_site(tmp_path / "out")
    asked, useful = [], 0
    with plainly_served(tmp_path / "out", asked) as url, chromium(tmp_path / "profile") as driver:
        for arguments in searches:
            served = client.get("/search", query_string=arguments, headers={"Accept": "application/json"}).json
            total, titles = found_in_browser(driver, url, arguments)
            assert (arguments, total) == (arguments, served["total"])
            if served["pages"] == 1:
                assert titles == sorted(result["title"] for result in served["results"])
            useful += total > 0
            if arguments is searches[0]:
                assert 0 < sum("/tokens/" in path for path in asked) <= 2
                assert axe_violations(driver) == {}
    assert useful > len(searches) * 0.7


def test_search_in_the_browser(site, tmp_path, browse):
    for project in ("lanyang", "litienlu", "shanhai"):
        Site(site).load(project, ROOT / "mappings" / project / "examples/records.csv")
    queries = [
        "布袋",
        "布袋戏",
        "台灣原住民文學",
        "李天祿的布袋戲",
        '"亦宛然" 演出',
        "ＮＴＮＵ",
        "ntn",
        "戲",
        "無此詞彙",
        "!!",
        "<b>",
    ]
    searches = [{"q": query} for query in queries]
    searches += [{"project": "shanhai"}, {"type": "Sound", "q": "戲"}, {"name": "亦宛然"}, {"creator": "亦宛然"}]
    assert_finds_what_the_server_does(site, browse(), tmp_path, searches)


@pytest.mark.skipif(not TCMB.exists(), reason="the real catalogues are not beside this checkout")
def test_fifty_searches_of_a_real_catalogue(site, tmp_path, browse):
    Site(site).new("p", TCMB, Choices(default=DEFAULTS))
    Site(site).load("p", TCMB)
    chance, text = random.Random(0), TCMB.read_text("utf-8")
    runs, english = re.findall("[一-鿿]{9,}", text), re.findall(r"(?<=[ （])[A-Za-z]{4,}", text)
    queries = ["宜蘭", "台南庙宇", "臺南的廟宇", "日治时期 照片", "原住民傳統服飾"]
    queries += [chance.choice(runs)[: chance.randint(1, 8)] for _ in range(30)]
    queries += [chance.choice(runs)[:2] + chance.choice(["", " "]) + chance.choice(runs)[:2] for _ in range(8)]
    queries += [chance.choice(english) for _ in range(7)]
    assert_finds_what_the_server_does(site, browse(), tmp_path, [{"q": query} for query in queries])
