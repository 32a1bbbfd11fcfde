"""Invitations, passwords, cookies, and how failed sign-ins are slowed."""

import json
import stat
import sys
import time
from email.utils import parsedate_to_datetime
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from support.shared_desk import PASSWORD, URL, Visitor, shared_desk

from duizhao import Site
from duizhao.desk import sessions
from duizhao.site import accounts

COOKIE = {"key": "__Host-desk", "domain": urlsplit(URL).hostname}


@pytest.fixture
def later(monkeypatch):
    """Moves the clock of sessions and links on by some seconds."""
    moment = SimpleNamespace(now=time.time())
    for module in (sessions, accounts):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: moment.now))
    return lambda seconds: setattr(moment, "now", moment.now + seconds)


def is_in(visitor):
    return visitor.open("/job").status == 200


def test_the_command_prints_a_link_that_works_once(app, cli):
    link = cli("users", "add", "美惠", "--project", "lanterns").out.strip()
    assert link.startswith(f"{URL}/invitation/")
    assert Visitor(app).open(urlsplit(link).path).status == 200  # as a chat program's preview would
    assert is_in(Visitor(app).accept(link))
    assert Visitor(app).open(urlsplit(link).path).status == 410
    assert Visitor(app).send(urlsplit(link).path, password="another password", again="another password").status == 410
    assert is_in(Visitor(app).sign_in("美惠"))


def test_a_link_expires_and_a_newer_one_cancels_it(app, site, later):
    first, second = (urlsplit(Site(site).add_user("mei").link).path for _ in range(2))
    assert Visitor(app).open(first).status == 410
    assert Visitor(app).open(second).status == 200
    later(3 * 24 * 3600 + 60)
    assert Visitor(app).open(second).status == 410


@pytest.mark.parametrize(("password", "again"), [("short", "short"), ("a" * 20, "a" * 20), (PASSWORD, PASSWORD + "!")])
def test_a_refused_password_does_not_use_the_link_up(app, site, password, again):
    link, mei = Site(site).add_user("mei").link, Visitor(app)
    assert mei.open(urlsplit(link).path).press("儲存並登入", {"password": password, "again": again}).status == 422
    assert is_in(mei.accept(link))


def test_a_new_link_resets_the_password_and_signs_the_old_one_out(app, site, join):
    before = join("mei", "lanterns")
    link = Site(site).add_user("mei").link
    assert is_in(before)
    Visitor(app).accept(link, "a wholly new password")
    assert not is_in(before)
    assert not is_in(Visitor(app).sign_in("mei"))
    assert is_in(Visitor(app).sign_in("mei", "a wholly new password"))
    assert Site(site).find_user("mei").projects == ["lanterns"]


def test_a_removed_user_is_out_at_once_even_if_her_name_is_given_again(cli, join):
    mei = join("mei")
    assert cli("users", "remove", "mei").status == 0
    assert not is_in(mei)
    join("mei", admin=True)
    assert not is_in(mei)


def test_signing_out_ends_every_copy_of_the_cookie(app, join):
    mei, copy = join("mei"), Visitor(app)
    copy.client.set_cookie(value=mei.client.get_cookie(**COOKIE).value, **COOKIE)
    assert is_in(copy)
    assert mei.open("/sign-in").press("登出").path == "/sign-in"
    assert not is_in(copy)


def test_a_sign_in_expires_on_the_server_too(join, later):
    mei = join("mei")
    later(sessions.LIFETIME + 60)
    assert not is_in(mei)


def test_every_cookie_is_secure_and_expires(app, join):
    join("mei")
    visitor = Visitor(app)
    first = visitor.client.get("/sign-in")
    second = visitor.client.post("/sign-in", data={"secret": visitor.secret(), "name": "mei", "password": PASSWORD})
    for response in (first, second):
        (cookie,) = SimpleCookie(response.headers["Set-Cookie"]).values()
        assert cookie["secure"]
        assert cookie["httponly"]
        assert cookie["samesite"] == "Lax"
        assert 0 < parsedate_to_datetime(cookie["expires"]).timestamp() - time.time() <= sessions.LIFETIME


def test_a_name_and_a_password_may_be_typed_in_full_width(app, site):
    Visitor(app).accept(Site(site).add_user("Mei").link, "lantern 2024")
    assert is_in(Visitor(app).sign_in(" ｍｅｉ ", "ｌａｎｔｅｒｎ ２０２４"))


def test_failed_sign_ins_are_slowed_alike_for_a_real_name_and_an_unknown_one(app, site, join, later):
    join("mei")
    Site(site).add_user("invited")
    answers = {}
    for number, name in enumerate(["mei", "invited", "nobody"]):
        visitor = Visitor(app, f"192.0.2.{number}")
        answers[name] = [(visitor.sign_in(name, "wrong").status, visitor.text) for _ in range(6)]
    assert answers["mei"] == answers["invited"] == answers["nobody"]
    assert [status for status, _ in answers["mei"]] == [403] * 4 + [429] * 2

    assert Visitor(app, "192.0.2.0").sign_in("mei").status == 429  # or the wait would tell a right guess
    assert is_in(Visitor(app, "192.0.2.99").sign_in("mei"))
    later(3)
    assert is_in(Visitor(app, "192.0.2.0").sign_in("mei"))


@pytest.mark.parametrize(
    "attempt",
    [
        lambda n: (f"name{n}", "192.0.2.1"),
        lambda n: ("mei", f"192.0.2.{n}"),
        lambda n: (f"name{n}", f"2001:db8::{n}"),
    ],
    ids=["many names", "many addresses", "one IPv6 network"],
)
def test_guesses_that_are_spread_out_are_slowed_too(attempt, later):
    throttle = sessions.Throttle()
    assert [throttle.attempt(*attempt(n)) for n in range(22)] == [0] * 20 + [2] * 2


def test_the_accounts_file_holds_neither_passwords_nor_links(site, join):
    join("mei")
    token = Site(site).add_user("wen").link.rpartition("/")[2]
    text = (site / accounts.FILE).read_text(encoding="utf-8")
    assert token not in text
    assert PASSWORD not in text
    assert json.loads(text)["users"][0]["password_hash"].startswith("$argon2id$")
    assert sys.platform == "win32" or stat.S_IMODE((site / accounts.FILE).stat().st_mode) == 0o600


@pytest.mark.parametrize(
    "headers", [{"Host": "archive.example.org"}, {"Origin": "https://archive.example.org"}, {"Origin": "null"}]
)
def test_another_host_or_origin_is_refused_even_when_signed_in(join, headers):
    assert join("mei").client.get("/job", headers=headers).status_code == 403


def test_one_users_form_secret_is_no_good_for_another(join):
    mei, wen = join("mei"), join("wen")
    assert mei.client.post("/job/stop", data={"secret": wen.secret()}).status_code == 403
    assert mei.client.post("/job/stop", data={"secret": mei.secret()}).status_code == 303


def test_each_visitor_has_her_own_language(app):
    assert "Sign in" in Visitor(app).open("/sign-in").press("English").open("/sign-in").text
    assert "Sign in" not in Visitor(app).open("/sign-in").text


def test_a_restart_keeps_the_accounts(site, join):
    join("mei")
    assert is_in(Visitor(shared_desk(site)).sign_in("mei"))


@pytest.mark.parametrize(
    "url", ["", "http://desk.example.org", "https://desk.example.org/desk/", "https://archive.example.org:8443"]
)
def test_a_shared_desk_needs_https_and_a_host_of_its_own(app, cli, url):
    refused = cli("desk", "--shared", url)
    assert refused.status == 2
    assert "host name" in refused.err
