"""A shared desk and its public site as the generated files run them: behind Caddy, over HTTPS, in Chromium."""

import os
import re
import shlex
import socket
import ssl
import subprocess
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection

import pytest
from support.chromium import chromium
from support.desk import DEFAULTS, MENDED, csv
from support.desk_browser import Sitting
from support.outside import program
from support.samples import put
from support.servers import fetch, free_port, running, wait_for
from support.shared_desk import PASSWORD

from duizhao import Site, create_app
from duizhao.api.hosting import Server

pytestmark = pytest.mark.slow
HOST = "archive.localhost"
#: These keep Caddy on loopback, with certificates of its own that nothing else is asked to trust.
_CONFINED = """{
	admin off
	local_certs
	skip_install_trust
	auto_https disable_redirects
	default_bind 127.0.0.1
}
"""
FEED = "/oai?verb=ListRecords&metadataPrefix=oai_dc"


@pytest.fixture
def server(site, tmp_path):
    """Gives a function that fetches a path of the public site through Caddy, checking its certificate."""
    port, ports = free_port(), Server(port=free_port(), desk_port=free_port())
    Site(site).init(f"https://{HOST}:{port}/")
    Site(site).server_files(tmp_path / "files", ports)
    config = put(tmp_path / "Caddyfile", _CONFINED + (tmp_path / "files" / "Caddyfile").read_text("utf-8"))
    own = os.environ | {"XDG_DATA_HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}

    def public(path):
        context = ssl.create_default_context(cafile=tmp_path / "caddy/pki/authorities/local/root.crt")
        with closing(HTTPConnection(HOST, port)) as connection, socket.create_connection(("127.0.0.1", port)) as plain:
            connection.sock = context.wrap_socket(plain, server_hostname=HOST)
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def is_up():
        with suppress(OSError):
            return fetch(f"http://127.0.0.1:{ports.desk_port}/").status and public("/health")[0] == 200

    with ExitStack() as stack:
        for unit in ("public", "desk"):
            text = (tmp_path / "files" / f"duizhao-{unit}.service").read_text("utf-8")
            stack.enter_context(running(shlex.split(re.search("ExecStart=(.*)", text)[1]), stderr=subprocess.DEVNULL))
        stack.enter_context(running([program("caddy"), "run", "--config", config], env=own, stderr=subprocess.DEVNULL))
        wait_for(is_up)
        yield public


def accept(sitting, link):
    sitting.driver.delete_all_cookies()
    sitting.driver.get(link)
    for field in ("password", "again"):
        sitting.find(f"[name={field}]").send_keys(PASSWORD)
    sitting.click("儲存並登入")


def test_two_curators_are_invited_publish_and_one_takes_a_record_down(server, site, tmp_path):
    with chromium(tmp_path / "profile", own_hosts=f"*{HOST}") as driver:
        sitting, links = Sitting(driver), {}
        accept(sitting, Site(site).add_user("館長", admin=True).link)
        for user, project in (("mei", "lanterns"), ("wen", "kites")):
            sitting.click("使用者")
            sitting.find("[name=user]").send_keys(user)
            sitting.find("[name=unmade]").send_keys(project)
            sitting.click("產生連結")
            links[project] = sitting.find("#link").get_attribute("value")
        sitting.check()

        for project, link in links.items():
            accept(sitting, link)
            sitting.check()
            sitting.drop("清冊.csv", csv(MENDED))
            sitting.click("下一步：對照欄位")
            for field, text in DEFAULTS.items():
                sitting.find(f"[name='{field}']").send_keys(text)
            for label in ("下一步：檢查紀錄", "下一步：確認要發布的內容", "發布"):
                sitting.click(label)
            assert server(f"{FEED}&set={project}")[1].count("<oai_dc:dc ") == 3
        sitting.check()

        sitting.click("查紀錄")
        sitting.click("A1")
        sitting.click("撤下這筆紀錄")
        assert server("/doc/kites/A1.html")[0] == 410
        assert server("/doc/lanterns/A1.html")[0] == 200
        (cookie,) = driver.get_cookies()
        assert [cookie["secure"], cookie["httpOnly"]] == [True, True]

    Site(tmp_path / "restored").restore(Site(site).backup(tmp_path / "backup.zip"))
    app = create_app(tmp_path / "restored")
    feeds = [server(FEED)[1], app.test_client().get(FEED).text]
    app.extensions["duizhao"].close()
    live, restored = (re.sub("<responseDate>.*?</responseDate>", "", feed) for feed in feeds)
    assert live.count('status="deleted"') == 1
    assert restored == live
