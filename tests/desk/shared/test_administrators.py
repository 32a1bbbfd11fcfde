"""The pages for users and for backups."""

import io
import zipfile

import pytest
from support import samples
from support.desk import Curator
from support.shared_desk import Visitor

from duizhao import Site


@pytest.fixture
def admin(join):
    return join("館長", admin=True).open("/users/")


def identifiers(site):
    return {row[0].text for row in Site(site).query("SELECT ?id { ?r dc:identifier ?id }").rows}


def link_of(admin):
    return admin.page.get_element_by_id("link").value


def test_an_administrator_invites_a_curator(app, site, admin):
    admin.press("產生連結", {"user": "美惠", "unmade": "lanterns、kites", "may_start": "on"})
    Visitor(app).accept(link_of(admin))
    account = Site(site).authenticate("美惠", "元宵節的燈籠真好看呀")
    assert account.projects == ["kites", "lanterns"]
    assert account.may_start
    assert not account.admin
    assert "/invitation/" not in admin.client.get("/users/").text


@pytest.mark.parametrize("fields", [{"user": "MEI"}, {"user": "a b"}, {"user": "wen", "unmade": "../x"}])
def test_a_taken_or_bad_name_invites_nobody(site, admin, join, fields):
    join("mei")
    assert admin.press("產生連結", fields).status == 422
    assert [(user.name, user.has_open_link) for user in Site(site).users()] == [("mei", False), ("館長", False)]


def test_rights_change_from_the_next_click(site, admin, join):
    mei = join("mei", "lanterns", "kites")
    assert mei.open("/users/").status == 403
    admin.send("/users/rights", user="mei", offered=["lanterns", "kites"], project="kites", admin="on")
    assert Site(site).find_user("mei").projects == ["kites"]
    assert mei.open("/users/").status == 200


def test_a_project_that_was_started_after_the_form_was_shown_is_kept(site, admin, join):
    join("mei", "lanterns", may_start=True)
    Site(site, user="mei").claim_project("kites")
    admin.send("/users/rights", user="mei", offered="lanterns")
    assert Site(site).find_user("mei").projects == ["kites"]


def test_an_administrator_resets_a_password_and_removes_a_user(app, admin, join):
    join("mei")
    mei = Visitor(app).accept(link_of(admin.send("/users/link", user="mei")), "a wholly new password")
    assert admin.send("/users/remove", user="mei").status == 422
    assert mei.open("/job").status == 200
    assert "已移除 mei" in admin.send("/users/remove", user="mei", sure="on").text
    assert mei.open("/job").status == 401


@pytest.mark.parametrize("path", ["/users/remove", "/users/rights"])
def test_the_desk_keeps_an_administrator(site, admin, path):
    assert admin.send(path, user="館長", sure="on").status == 422
    assert Site(site).find_user("館長").admin


def test_the_button_makes_a_backup_and_restoring_it_first_says_what_returns(site, admin):
    Site(site).load("lanyang", [samples.examples("lanyang")])
    backup = admin.open("/backups/").press("建立備份").download(".zip")
    assert "ledger.sqlite" in zipfile.ZipFile(io.BytesIO(backup)).namelist()
    assert "no-backup" not in [obstacle.code for obstacle in Site(site).check()]

    key = samples.CLAM
    Site(site).delete("lanyang", [key])
    admin.open("/backups/").drop("把備份檔拖到這裡", {"備份.zip": backup})
    assert key in admin.text
    assert "請先勾選" in admin.press("還原").text
    assert key not in identifiers(site)
    assert "備份已還原" in admin.press("還原", {"sure": "on"}).text
    assert key in identifiers(site)


def test_a_file_that_is_no_backup_is_named_and_no_folder_is(admin):
    admin.open("/backups/").drop("把備份檔拖到這裡", {"照片.zip": b"PK not a zip"})
    assert admin.status == 422
    assert "照片.zip" in admin.text
    assert "duizhao-desk-" not in admin.text


def test_a_local_desk_with_no_site_takes_a_backup_from_another_computer(tmp_path):
    other = tmp_path / "other"
    Site(other).load("lanyang", [samples.examples("lanyang")])
    backup = Site(other).backup(tmp_path / "site.zip").read_bytes()
    curator = Curator(tmp_path / "new").open("/backups/")
    assert "還沒有需要備份" in curator.text
    assert "備份已還原" in curator.drop("把備份檔拖到這裡", {"site.zip": backup}).press("還原").text
    assert identifiers(tmp_path / "new") == {samples.CLAM, samples.PORK}


def test_the_local_desk_has_no_users_and_no_sign_in(site):
    curator = Curator(site)
    assert [curator.open(path).status for path in ("/users/", "/sign-in", "/invitation/x")] == [404] * 3
