"""Every route of a shared desk, tried by a stranger, the wrong curator, the right one and an administrator."""

import time

import pytest
from support.desk import DEFAULTS, MENDED, ROWS, csv
from support.shared_desk import Visitor

from duizhao import Site
from duizhao.desk import jobs
from duizhao.desk.access import Who
from duizhao.site.write.writer import locked

#: A route that is not here must be for a project's curators or for administrators. Add one only with care.
WIDELY_OPEN = {
    Who.ANYONE: {
        "frame.switch_language", "frame.site_style", "frame.icon", "signing_in.show", "signing_in.sign_in",
        "signing_in.sign_out", "signing_in.invitation", "signing_in.set_password",
    },
    Who.USER: {"home.home", "frame.progress", "frame.stop"},
    Who.STARTER: {"home.begin", "files.set_apart"},
    Who.LOCAL: {"quitting.quit_desk"},
}  # fmt: skip
MARKER = "祕密記號"


def audiences(app):
    views = {name: view for name, view in app.view_functions.items() if name != "static"}
    return {name: getattr(view, "open_to", None) for name, view in views.items()}


def requests(app, project="lanterns"):
    """The audience, method and path of every route that needs a user."""
    for rule in app.url_map.iter_rules():
        who = audiences(app).get(rule.endpoint, Who.ANYONE)
        for method in sorted(rule.methods & {"GET", "POST"}) if who is not Who.ANYONE else ():
            yield who, method, rule.rule.replace("<name>", project)


def answer(visitor, secret, method, path, **fields):
    if method == "POST":
        return visitor.client.post(path, data={"secret": secret, **fields})
    return visitor.client.get(path, query_string=fields)


@pytest.fixture
def mei(join):
    """The curator of `lanterns`, with a marker in a withheld row, a private column, a hold and unpublished work."""
    mei = join("mei", "lanterns")
    rows = [[*row[:6], MARKER, row[7]] for row in ROWS] + [[MARKER, MARKER, *ROWS[2][2:]]]
    mei.begin({f"{MARKER}.csv": csv(rows)}).edit(DEFAULTS)
    mei.publish().open("/p/lanterns/record?key=A2").press("撤下這筆紀錄", {"reason": MARKER})
    mei.open("/p/lanterns/").drop("新的清冊", {f"{MARKER}2.csv": csv(rows)})
    return mei


def test_every_route_says_who_may_use_it(app):
    found = audiences(app)
    assert [name for name, who in found.items() if who is None] == []
    assert {who: {name for name in found if found[name] is who} for who in WIDELY_OPEN} == WIDELY_OPEN
    for rule in app.url_map.iter_rules():
        assert found.get(rule.endpoint) is not Who.CURATOR or "name" in rule.arguments, rule


def test_a_route_that_does_not_say_is_closed(app, join):
    app.add_url_rule("/forgotten", "forgotten", lambda: "open")
    assert join("館長", admin=True).client.get("/forgotten").status_code == 403


@pytest.mark.slow
def test_each_kind_of_user_gets_just_her_own_routes(app, site, join, mei):
    stranger, wen, admin = Visitor(app), join("wen", "kites"), join("館長", admin=True)
    secrets = {visitor: visitor.secret() for visitor in (stranger, wen, mei, admin)}
    before = Site(site).version()
    routes = list(requests(app))
    assert len(routes) > 50

    for who, method, path in routes:
        turned_away = answer(stranger, secrets[stranger], method, path, key="A1", sure="on")
        assert turned_away.status_code == 401 or turned_away.location == "/sign-in", path
        if who is not Who.USER:
            refusal = answer(wen, secrets[wen], method, path, key="A1", sure="on")
            assert refusal.status_code == (404 if "lanterns" in path else 403), path
        if who in (Who.ADMIN, Who.STARTER, Who.LOCAL):
            assert answer(mei, secrets[mei], method, path).status_code == 403, path
    assert Site(site).version() == before

    # A form with no fields is refused as a bad request, which is past the door. What would discard work comes last.
    for who, method, path in sorted(routes, key=lambda route: route[1]):
        for visitor in {Who.CURATOR: (mei, admin), Who.USER: (wen, mei, admin), Who.LOCAL: ()}.get(who, (admin,)):
            response = answer(visitor, secrets[visitor], method, path, key="A1")
            is_not_made_yet = path in ("/backups/download", "/backups/restore", "/website/download")
            assert response.status_code not in (401, 403, 404, 500) or is_not_made_yet, (method, path)
            visitor.open("/")  # waits for any job that it began


@pytest.mark.slow
def test_nothing_private_of_one_curator_reaches_another(app, site, join, mei):
    wen = join("wen", may_start=True)
    wen.open().drop("把清冊拖到這裡", {"kites.csv": csv(MENDED)})
    assert "燈籠」" not in wen.text  # her columns are those of the other project, which is not offered
    assert wen.send("/p/kites/hand-over", project="lanterns").status == 404
    assert wen.open("/p/kites/file").press("下一步：對照欄位", {"name": "Lanterns"}).status == 422
    wen.open("/p/kites/file").press("下一步：對照欄位", {"name": "paper", "title": "風箏"}).edit(DEFAULTS)
    wen.publish("paper")
    assert Site(site).find_user("wen").projects == ["paper"]

    for project in ("paper", "lanterns"):
        for _, method, path in requests(app, project):
            if method == "GET":
                text = wen.client.get(path, query_string={"key": "A2", "q": "祕密"}).get_data().decode(errors="replace")
                assert MARKER not in text, path
    assert "lanterns" not in wen.client.get("/").text
    assert MARKER in mei.open("/p/lanterns/holds").text


def test_a_curator_who_may_not_start_projects_keeps_the_name_that_she_was_given(join):
    mei = join("mei", "lanterns")
    assert mei.begin(name="other").status == 422
    assert mei.open().page.xpath("//form[contains(@action, '/new')]") == []


def test_a_name_is_free_again_once_its_work_is_discarded(site, join):
    wen = join("wen", may_start=True)
    wen.open().drop("把清冊拖到這裡", {"kites.csv": csv(ROWS)})
    assert Site(site).find_user("wen").projects == ["kites"]
    wen.press("捨棄尚未發布的檔案與修改")
    assert Site(site).find_user("wen").projects == []


def test_two_who_publish_at_once_take_turns_and_the_history_says_who(site, join, monkeypatch):
    curators = {"lanterns": join("mei", "lanterns"), "kites": join("wen", "kites")}
    for name, curator in curators.items():
        curator.begin(name=name).edit(DEFAULTS)
        curator.open(f"/p/{name}/publish")

    monkeypatch.setattr(jobs, "PATIENCE", 0.05)
    with locked(site):
        for name, curator in curators.items():
            form = dict(curator.page.get_element_by_id("publish").getparent().getparent().form_values())
            curator.client.post(f"/p/{name}/publish", data=form)
            while "排隊" not in curator.client.get("/job").json["stage"]:
                time.sleep(0.01)
    for name, curator in curators.items():
        assert "已發布：新增 2 筆" in curator.open(f"/p/{name}/").text
    assert curators["kites"].follow("歷程與復原").page.xpath("//tbody/tr/td[2]/text()") == ["wen"]
