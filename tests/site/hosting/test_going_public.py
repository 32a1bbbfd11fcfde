"""Moving a site, checking that it is ready, and the files that put it on a server."""

import json
import shutil
import subprocess
import sys

import pytest
from support.samples import costume, put

from duizhao import Site

OLD, NEW = "https://old.example.edu/data/", "https://archive.example.org/"


def test_the_first_public_address_names_the_repository_and_later_ones_keep_it(site, load, cli, browse):
    load(costume("A"))
    client = browse()
    assert cli("move", OLD).status == 0
    assert Site(site).settings().former_urls == ()
    assert cli("move", NEW).status == 0
    assert Site(site).settings().former_urls == (OLD,)
    assert "oai:old.example.edu:lanyang/A" in client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text
    assert Site(site).move(OLD).former_urls == (NEW,)


@pytest.mark.parametrize(
    ("old", "new", "asked", "location"),
    [
        (OLD, NEW, f"{OLD}id/lanyang/a%2Fb?x=1", f"{NEW}id/lanyang/a%2Fb?x=1"),
        (OLD, NEW, "https://old.example.edu/id/lanyang/A", f"{NEW}id/lanyang/A"),
        (OLD, NEW, OLD[:-1], NEW),
        (OLD, NEW, f"{NEW}doc/lanyang/A.ttl", None),
        (OLD, NEW, "http://127.0.0.1/doc/lanyang/A.ttl", None),
        (f"{NEW}old/", NEW, f"{NEW}old/id/lanyang/A", f"{NEW}id/lanyang/A"),
        (NEW, f"{NEW}data/", f"{NEW}id/lanyang/A", f"{NEW}data/id/lanyang/A"),
        (NEW, f"{NEW}data/", f"{NEW}data/doc/lanyang/A.ttl", None),
        (NEW.replace("https", "http"), NEW, f"{NEW}doc/lanyang/A.ttl", None),
    ],
)
def test_a_former_address_is_answered_with_301(site, load, browse, old, new, asked, location):
    Site(site).init(old)
    load(costume("A"))
    client = browse()
    Site(site).move(new)
    response = client.get(asked)
    assert response.headers.get("Location") == location
    assert response.status_code == (301 if location else 200)


def test_a_bad_address_moves_nothing(site, load, cli):
    assert cli("move", NEW).status == 2
    assert not site.exists()
    load(costume("A"))
    before = (site / "site.toml").read_bytes()
    assert cli("move", "archive.example.org").status == 2
    assert (site / "site.toml").read_bytes() == before


def test_check_lists_each_obstacle_until_it_is_cured(site, load, cli, tmp_path):
    load(costume("A"))
    result = cli("check", "--json")
    assert result.status == 1
    assert [found["code"] for found in json.loads(result.out)["obstacles"]] == ["not-online", "no-contact", "no-backup"]
    assert "duizhao move URL" in cli("check").out

    Site(site).configure(base_url=NEW, admin_email="archive@museum.example.tw")
    Site(site).backup(tmp_path / "site.zip")
    assert cli("check").status == 0


def test_an_aggregators_shapes_count_records_and_reject_none(site, load, cli):
    load(costume("A"), costume("bare", {"影像網址": ""}))
    found = {obstacle.problem: obstacle for obstacle in Site(site).check("memory-bank") if obstacle.project}
    assert found.keys() == {"lanyang: 1 record has no picture.", "lanyang: 2 records have no licence."}
    assert found["lanyang: 1 record has no picture."].keys == ("bare",)
    assert "CC BY 4.0" in found["lanyang: 2 records have no licence."].cure
    assert "1 筆紀錄沒有照片或其他媒體檔案" in cli("check", "--for", "union-catalog", "--language", "zh-Hant").out
    assert 'Did you mean "memory-bank"' in cli("check", "--for", "memorybank").err


def test_a_drafted_project_lacks_the_union_catalogs_categories(site, cli, tmp_path):
    path = tmp_path / "in.csv"
    put(path, "編號,題名\n1,燈籠\n2,傘\n")
    defaults = [f"--default={element}=x" for element in ("subject", "publisher", "format", "rights")]
    cli("new", "lamps", path, *defaults)
    assert cli("load", "lamps", path).status == 0
    assert "no-categories" in [obstacle.code for obstacle in Site(site).check("union-catalog")]


@pytest.mark.skipif(sys.platform == "win32", reason="an open graph cannot be removed there")
def test_health_fails_when_the_graph_does(site, load, browse):
    load(costume("A"))
    assert browse().get("/health").json == {"status": "ok", "ledger": "ok", "graph": "ok"}
    shutil.rmtree(site / "snapshots")
    response = browse().get("/health")
    assert response.status_code == 503
    assert response.json == {"status": "failing", "ledger": "ok", "graph": "failing"}


def test_server_files_need_a_public_address_and_a_host_for_the_desk(site, load, cli, tmp_path):
    load(costume("A"))
    assert "duizhao move" in cli("server-files", "--out", tmp_path / "out").err
    Site(site).move(NEW)
    assert "host name of its own" in cli("server-files", "--out", tmp_path / "out", "--desk-url", NEW).err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("tool", ["caddy", "systemd-analyze"])
def test_the_server_files_are_accepted_by_their_readers(cli, tmp_path, tool):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    site, out = Site(tmp_path / "a 100% site"), tmp_path / "out"
    site.init(OLD)
    site.move(f"{NEW}典藏/")
    assert cli("server-files", "--out", out, "--site", site.path).status == 0

    if tool == "caddy":
        adapted = subprocess.run([tool, "adapt", "--config", out / "Caddyfile"], capture_output=True, check=True)
        (server,) = json.loads(adapted.stdout)["apps"]["http"]["servers"].values()
        hosts = {route["match"][0]["host"][0] for route in server["routes"]}
        assert hosts == {"archive.example.org", "old.example.edu", "desk.archive.example.org"}
    else:
        verified = subprocess.run([tool, "verify", *out.glob("duizhao-*")], capture_output=True, text=True)
        assert [line for line in verified.stderr.splitlines() if "duizhao" in line] == []
        assert verified.returncode == 0
