"""A hold hides a record whatever its rows say, a deletion erases it, and a removal takes a whole project."""

import pytest
from support.drafts import CASES, DEFAULTS, table

from duizhao import Choices, DuizhaoError, Site
from duizhao.site.catalogue import viewing

ROWS = "id¦title¦creator\nA1¦Kite¦Ash\nA2¦zqxerased 病歷¦zqxmaker\nA3¦Drum¦Ash"


def keys(site):
    with viewing(site) as catalogue:
        return sorted(item.key for item in catalogue.published("p"))


def files_with(site, text):
    return [path for path in site.rglob("*") if path.is_file() and text.encode() in path.read_bytes()]


@pytest.fixture
def archive(site, tmp_path):
    archive = Site(site, user="mei")
    archive.new("p", table(tmp_path, ROWS), Choices(default=DEFAULTS))
    archive.load("p", tmp_path / "in.csv")
    return archive


def test_a_hold_outlasts_loads_undo_and_rebuild(cli, archive, site, tmp_path, browse):
    assert cli("hold", "p", "A2", "--reason", "the family objects").status == 0
    assert browse().get("/doc/p/A2.ttl").status_code == 410
    steps = [
        lambda: archive.load("p", table(tmp_path, ROWS.replace("病歷", "改"))),
        lambda: archive.undo("p", yes=True),
        archive.rebuild,
        lambda: archive.load("p", table(tmp_path, "id¦title¦creator\nA1¦Kite¦Ash\nA3¦Drum¦Ash"), replace=True),
        lambda: archive.load("p", table(tmp_path, ROWS.replace("A2", "a02"))),
        lambda: archive.load("p", table(tmp_path, ROWS), replace=True),
        lambda: archive.new("p", tmp_path / "in.csv", Choices(default=DEFAULTS, force=True)),
    ]
    for step in steps:
        step()
        assert keys(site) == ["A1", "A3"]
    assert files_with(site / "mappings", "zqx") == []
    assert "the family objects" in cli("hold", "p").out
    assert "a curator has put a hold on it: A2" in cli("history").out

    assert cli("hold", "p", "A2", "--lift").status == 0
    assert (keys(site), archive.holds()) == (["A1", "A2", "A3"], [])


def test_a_hold_keeps_the_photos(site, tmp_path, browse):
    archive, file = Site(site), table(tmp_path, "id¦title¦image\nA1¦Kite¦002.jpg")
    archive.new("p", file, Choices(default=DEFAULTS))
    archive.load("p", file, media=CASES / "privacy/scans/002.jpg")
    with viewing(site) as catalogue:
        (picture,) = catalogue.db.execute("SELECT id FROM pictures").fetchone()

    archive.hold("p", "A1", "asked")
    archive.load("p", file)
    assert browse().get(f"/media/{picture}.jpg").status_code == 404
    archive.lift("p", "A1")
    assert browse().get(f"/media/{picture}.jpg").status_code == 200


@pytest.mark.parametrize(
    "arguments", [["A9", "--reason", "x"], ["A1"], ["A1", "--lift"], ["A1", "A9", "--reason", "x"]]
)
def test_a_faulty_hold_changes_nothing(cli, archive, site, arguments):
    assert cli("hold", "p", *arguments).status == 2
    assert keys(site) == ["A1", "A2", "A3"]


@pytest.mark.parametrize("action", ["hold", "delete"])
def test_the_parts_of_a_record_go_and_return_with_it(site, tmp_path, action):
    archive = Site(site)
    file = table(tmp_path, "id¦title¦parentid\nF¦Papers¦\nS¦Series¦F\nI¦Item¦S\nJ¦Page¦I\nK¦Other¦F")
    archive.new("p", file, Choices(default=DEFAULTS))
    archive.load("p", file)
    archive.hold("p", "S", "asked") if action == "hold" else archive.delete("p", "S")
    archive.load("p", table(tmp_path, "id¦title¦parentid\nL¦Late¦J", "late.csv"))
    assert keys(site) == ["F", "K"]
    archive.lift("p", "S") if action == "hold" else archive.load("p", file)
    assert keys(site) == ["F", "I", "J", "K", "L", "S"]


def test_a_deleted_record_is_in_no_file_of_the_site(cli, archive, site, tmp_path):
    archive.new("p", tmp_path / "in.csv", Choices(default=DEFAULTS, force=True, title="Again"))
    archive.load("p", table(tmp_path, ROWS.replace("病歷", "改")))
    assert {path.relative_to(site).parts[0] for path in files_with(site, "zqx")} >= {"backups", "mappings", "snapshots"}
    archive.delete("p", "A2")
    assert files_with(site, "zqx") == []
    assert cli("test", "p").status == 0


def test_rows_with_no_key_and_joined_rows_can_be_erased(cli, site, tmp_path):
    works = table(tmp_path, "id¦title¦maker_id\nA1¦Kite¦m1\nA2¦Fan¦m2\n¦zqxkeyless¦m1", "works.csv")
    makers = table(tmp_path, "maker_id¦name\nm1¦Ash\nm2¦zqxjoined", "makers.csv")
    Site(site).new("p", [works, makers], Choices(default=DEFAULTS, key=["id"]))
    Site(site).load("p", [works, makers])
    assert files_with(site, "zqxjoined")

    assert cli("delete", "p", "--keyless").status == 0
    assert cli("delete", "p", "--table", "makers", "m9").status == 2
    assert cli("delete", "p", "--table", "makers", "m2").status == 0
    assert files_with(site, "zqx") == []
    assert keys(site) == ["A1", "A2"]


def test_a_removed_project_leaves_only_tombstones(cli, archive, site, browse):
    with pytest.raises(DuizhaoError, match="add --yes"):
        archive.remove("p")
    assert cli("remove", "p", "--yes").status == 0
    assert files_with(site, "zqx") == []
    assert not (site / "mappings/p").exists()
    assert list(site.glob("backups/*/mappings/p/project.toml"))

    client = browse()
    for query in ("", "&set=p"):
        assert client.get(f"/oai?verb=ListRecords&metadataPrefix=oai_dc{query}").text.count('status="deleted"') == 3
    assert client.get("/id/p/A1", follow_redirects=True).status_code == 410
    assert client.get("/feed").status_code < 400
    assert "/p" not in client.get("/sitemap.xml").text
    assert cli("rebuild").status == cli("history").status == cli("report").status == 0
