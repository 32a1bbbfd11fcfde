"""Backing a site up, and restoring it."""

import json
import os
import re
import zipfile

import pytest
from support.samples import costume, put, write

from duizhao import DuizhaoError, Progress, Site, create_app

LIST = "/oai?verb=ListRecords&metadataPrefix=oai_rdf"


def feed(site):
    app = create_app(site)
    try:
        return re.sub("<responseDate>.*?</responseDate>", "", app.test_client().get(LIST).text)
    finally:
        app.extensions["duizhao"].close()


def identifiers(site):
    return sorted(row[0].text for row in Site(site).query("SELECT ?id { ?r dc:identifier ?id }").rows)


@pytest.fixture
def saved(site, load, cli, tmp_path):
    load(costume("A"), costume("B"), costume("gone"))
    Site(site).delete("lanyang", "gone")
    put(site / "queries" / "mine.rq", "ASK {}")
    assert cli("backup", tmp_path / "site.zip").status == 0
    return tmp_path / "site.zip"


def test_a_restored_site_has_the_same_feed_graph_and_files(site, saved, cli, tmp_path):
    other = tmp_path / "server" / "site"
    assert cli("restore", saved, "--site", other).status == 0
    assert 'status="deleted"' in feed(other)
    assert feed(other) == feed(site)
    assert identifiers(other) == ["A", "B"]
    assert (other / "queries" / "mine.rq").read_text() == "ASK {}"


def test_restoring_over_a_newer_site_says_what_returns_and_needs_yes(site, saved, load, cli, browse):
    then, client = feed(site), browse()
    Site(site).delete("lanyang", "A")
    load(costume("B", role="改過"), costume("C"))
    now = feed(site)

    refused = cli("restore", saved)
    assert refused.status == 2
    assert "1 record that is now hidden or deleted would be public again: A" in refused.err
    assert "values that were since changed or hidden would be public again: B" in refused.err
    assert "would go: C" in refused.err
    assert feed(site) == now

    assert client.get("/doc/lanyang/A.ttl").status_code == 410
    assert cli("restore", saved, "--yes").status == 0
    assert feed(site) == then
    assert client.get("/doc/lanyang/A.ttl").status_code == 200
    assert identifiers(site) == ["A", "B"]
    assert load(costume("D")).added == 1


def test_an_unchanged_site_needs_no_yes(saved, cli):
    assert cli("restore", saved).status == 0


def test_a_damaged_site_can_be_restored(site, saved, cli):
    then = feed(site)
    (site / "ledger.sqlite").write_bytes(b"not a database" * 100)
    assert cli("restore", saved).status == 2
    assert cli("restore", saved, "--yes").status == 0
    assert feed(site) == then


def test_a_laptops_backup_takes_the_servers_address(saved, tmp_path):
    server = Site(tmp_path / "server")
    server.init("https://archive.example.org/")
    server.restore(saved)
    assert "oai:archive.example.org:lanyang/A" in feed(server.path)
    rows = server.query("SELECT ?r { ?r dc:identifier 'A' }").rows
    assert [row[0].text for row in rows] == ["https://archive.example.org/id/lanyang/A"]


def test_a_backup_during_a_load_holds_the_site_before_it(site, load, tmp_path):
    class Meanwhile(Progress):
        def start(self, stage, total=None):
            if stage.code == "site.committing":
                Site(site).backup(tmp_path / "during.zip")

    load(costume("A"))
    Site(site, progress=Meanwhile()).load("lanyang", write(tmp_path / "more.csv", [costume("B")]))
    Site(tmp_path / "other").restore(tmp_path / "during.zip")
    assert identifiers(tmp_path / "other") == ["A"]


def rewritten(saved, change):
    with zipfile.ZipFile(saved) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["duizhao-backup.json"])
    change(members, manifest["files"])
    with zipfile.ZipFile(saved, "w") as archive:
        for name, data in (members | {"duizhao-backup.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)


def outside(members, digests):
    members["../out.rq"], digests["../out.rq"] = members["queries/mine.rq"], digests["queries/mine.rq"]


DAMAGE = {
    "cut short": lambda saved: saved.write_bytes(saved.read_bytes()[:5000]),
    "changed": lambda saved: rewritten(saved, lambda members, _: members.update({"site.toml": b""})),
    "lacking": lambda saved: rewritten(saved, lambda members, _: members.pop("queries/mine.rq")),
    "outside": lambda saved: rewritten(saved, outside),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_backup_restores_nothing(saved, tmp_path, damage):
    DAMAGE[damage](saved)
    before = set(tmp_path.iterdir())
    with pytest.raises(DuizhaoError, match="not a whole duizhao backup"):
        Site(tmp_path / "other").restore(saved)
    assert set(tmp_path.iterdir()) == before


def test_a_backup_goes_neither_into_the_site_nor_over_another_file(site, saved, cli, tmp_path):
    put(tmp_path / "thesis.docx", "mine")
    assert "inside the site" in cli("backup", site / "b.zip").err
    assert "is not a backup" in cli("backup", tmp_path / "thesis.docx").err
    assert cli("backup", saved).status == 0
    assert os.name == "nt" or saved.stat().st_mode & 0o077 == 0


def test_a_folder_keeps_its_newest_backups_and_other_files(site, saved, tmp_path):
    folder = tmp_path / "nightly"
    put(folder / "duizhao-20000101-000000.zip", "not ours")
    for day in "123":
        (folder / f"duizhao-2020010{day}-000000.zip").write_bytes(saved.read_bytes())
    newest = Site(site).backup(folder, keep=2)
    kept = ["duizhao-20000101-000000.zip", "duizhao-20200103-000000.zip", newest.name]
    assert sorted(path.name for path in folder.iterdir()) == kept
