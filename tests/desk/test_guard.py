"""The desk lets no one else in."""

import io
import queue
import re
import stat
import sys
import webbrowser

import pytest
from support.desk import ROWS, Curator, csv

from duizhao.desk import server
from duizhao.desk.uploads import plain_name

PHONE = ROWS[0][5]


def routes(curator, method):
    rules = [rule.rule for rule in curator.app.url_map.iter_rules() if method in rule.methods]
    return [re.sub("<.*?>", "desk.css", rule.replace("<name>", "lanterns")) for rule in rules]


def secret_of(curator):
    return curator.open().page.xpath("//input[@name='secret']/@value")[0]


def test_no_route_answers_without_the_token(returning):
    paths = routes(returning, "GET")
    assert len(paths) > 15
    for start in ("", "/" + "A" * 32, returning.root[:-1], returning.root + "x", "/燈"):
        assert {returning.client.get(start + path).status_code for path in paths} == {403}


def test_each_desk_has_its_own_token(site):
    assert Curator(site).root != Curator(site).root


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "127.0.0.1.rebound.example:8100"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:8000"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(curator, headers):
    assert curator.client.get(f"{curator.root}/", headers=headers).status_code == 403


def test_another_computer_is_refused(curator):
    assert curator.client.get(f"{curator.root}/", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 403


def test_a_tunnel_may_end_on_another_port(curator):
    headers = {"Host": "127.0.0.1:9999", "Origin": "http://127.0.0.1:9999"}
    assert curator.client.get(f"{curator.root}/", headers=headers).status_code == 200


def test_no_form_is_taken_without_its_secret(returning):
    paths = routes(returning, "POST")
    assert len(paths) > 10
    for data in ({}, {"secret": "wrong"}, {"secret": returning.root[1:]}):
        assert {returning.client.post(returning.root + path, data=data).status_code for path in paths} == {403}


def test_an_empty_form_is_never_a_crash(returning, monkeypatch):
    monkeypatch.setattr(server, "quit_soon", lambda: None)
    data = {"secret": secret_of(returning)}
    for path in routes(returning, "POST"):
        assert returning.client.post(returning.root + path, data=data).status_code < 500, path


def test_the_browsers_ticket_works_once(curator):
    ticket = curator.app.extensions["guard"].ticket()
    assert curator.client.get(f"/{ticket}").headers["Location"] == f"{curator.root}/"
    assert curator.client.get(f"/{ticket}").status_code == 403


def test_the_command_listens_on_loopback_and_gives_the_browser_no_token(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    opened, seen = queue.Queue(), {}

    def run(app, listener):
        seen.update(host=listener.getsockname()[0], token=app.extensions["guard"].token)

    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setattr(server, "run", run)
    printed = cli("desk").err
    assert seen["host"] == "127.0.0.1"
    assert seen["token"] in printed
    assert seen["token"] not in opened.get(timeout=60)


@pytest.mark.parametrize("path", ["/", "/nowhere", "/static/desk.js"])
def test_nothing_is_cached_framed_or_shared(curator, path):
    with curator.client.get(curator.root + path) as response:
        headers = response.headers
    assert re.match("default-src 'none'.*frame-ancestors 'none'", headers["Content-Security-Policy"])
    assert (headers.getlist("Cache-Control"), headers["Referrer-Policy"]) == (["no-store"], "same-origin")
    assert "Access-Control-Allow-Origin" not in headers
    assert "Set-Cookie" not in headers


def test_an_upload_over_the_limit_is_explained_and_not_kept(curator, site):
    curator.app.config["MAX_CONTENT_LENGTH"] = 2000
    curator.open().drop("把清冊拖到這裡", {"big.csv": csv(ROWS * 50)})
    assert curator.status == 413
    assert "上限" in curator.text
    assert not site.exists()


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../site.toml", "site.toml"),
        ("C:\\Users\\a\\清冊.xlsx", "清冊.xlsx"),
        ("..", "file"),
        (".hidden.csv", "hidden.csv"),
        ("nul.csv", "_nul.csv"),
        ("a:b\x00.csv", "a_b_.csv"),
        ("長" * 200 + ".csv", "長" * 65 + ".csv"),
    ],
)
def test_a_files_name_is_no_path(given, kept):
    assert plain_name(given) == kept


def test_an_upload_stays_in_the_desks_private_folder(curator, site, tmp_path):
    data = {"secret": secret_of(curator), "files": (io.BytesIO(csv(ROWS)), "../../../up.csv")}
    curator.client.post(f"{curator.root}/new", data=data)
    assert list(tmp_path.rglob("*.csv")) == [site / "desk" / "up" / "files" / "up.csv"]
    assert sys.platform == "win32" or stat.S_IMODE((site / "desk").stat().st_mode) == 0o700


def test_a_projects_name_is_no_path(curator, site):
    curator.open().drop("把清冊拖到這裡", {"a.csv": csv(ROWS)})
    assert curator.press("下一步：對照欄位", {"name": "../b"}).status == 422
    assert [curator.open(f"/p/{name}/file").status for name in ("..", "%2e%2e", "a%00", "A")] == [404] * 4
    assert [path.name for path in site.rglob("*") if path.is_dir()] == ["desk", "a", "files"]


def test_a_files_text_stays_text(curator):
    markup = "<script>alert(1)</script>"
    header = ["編號", "題名", f"主題{markup}"]
    curator.begin({"a<b>.csv": csv([[f"A{markup}", markup, markup]], header)})
    curator.edit({f"default.{element}": markup for element in ("subject", "publisher", "format", "rights")})
    for path in ("file", "map", "mend", "publish"):
        curator.open(f"/p/lanterns/{path}")
        assert markup in curator.text
        assert curator.page.xpath("//script[not(@src)]") == []


def test_the_public_site_has_nothing_of_the_desk(returning, browse):
    returning.drop("新的清冊", {"next.csv": csv(ROWS)})
    public = browse()
    paths = ["/desk", "/desk/lanterns/files/next.csv", "/p/lanterns/map", f"{returning.root}/"]
    assert [public.get(path).status_code for path in paths] == [404] * 4
    assert PHONE not in public.get("/doc/lanterns/A1.nt").text
