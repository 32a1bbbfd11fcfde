"""A site in a released format opens whole, whoever opens it first and however that ends.

tests/test_released.py and tests/test_released_2.py compare what it then says with what its release said.
"""

import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from support.samples import ROOT

from duizhao import Site
from duizhao.ledger import connection, holds, migrations, schema

KILLED = """
import os, signal, sys
from pathlib import Path
from duizhao.ledger import connection
def watch(frame, event, _):
    if frame.f_code.co_name == sys.argv[2]:
        os.kill(os.getpid(), signal.SIGKILL)
sys.settrace(watch)
connection.connect(Path(sys.argv[1]))
"""


@pytest.fixture(params=[1, 2])
def released(site, request):
    """Unpacks the site of one release, and gives its format."""
    with zipfile.ZipFile(ROOT / "tests" / "released" / {1: "site.zip", 2: "site-2.zip"}[request.param]) as archive:
        archive.extractall(site.parent)
    assert ask(site, "PRAGMA user_version") == [(request.param,)]
    return request.param


def ask(site, query):
    with closing(sqlite3.connect(site / "ledger.sqlite")) as db:
        return db.execute(query).fetchall()


def what_harvesters_know(site):
    return ask(site, "SELECT items.id, project, key, live, stamp FROM items JOIN commits ON commits.id = commit_id")


def test_there_is_a_step_for_each_format():
    assert list(migrations.STEPS) == list(range(2, schema.FORMAT + 1))


def test_a_migrated_ledger_has_the_tables_of_a_new_one(released, site, tmp_path):
    Site(tmp_path / "new").init()
    connection.connect(site).close()
    query = "SELECT m.type, m.name, c.* FROM sqlite_master m LEFT JOIN pragma_table_info(m.name) c ORDER BY 1, 2, 3"
    assert ask(site, query) == ask(tmp_path / "new", query)


def test_a_record_that_was_deleted_before_the_upgrade_is_known_as_removed(released, site):
    gone = ask(site, "SELECT project, key FROM items WHERE NOT live EXCEPT SELECT project, key FROM sources")
    live = ask(site, "SELECT project, key FROM items WHERE live")
    assert gone
    with closing(connection.connect(site)) as db:
        assert [key for key in gone + live if holds.was_removed(db, *key)] == gone


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_migration_leaves_the_old_format_whole(released, site):
    before = what_harvesters_know(site)
    for point in [
        *(["_copy_sources", "_copy_items"] if released == 1 else []),
        "note_removed",
        "set_format",
        "set_stats",
    ]:
        assert subprocess.run([sys.executable, "-c", KILLED, site, point]).returncode == -9
        assert ask(site, "PRAGMA user_version") == [(released,)]
        assert ask(site, "PRAGMA integrity_check") == [("ok",)]
    connection.connect(site).close()
    assert ask(site, "PRAGMA user_version") == [(schema.FORMAT,)]
    assert what_harvesters_know(site) == before


def test_several_may_open_it_at_once(released, site):
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: Site(site).report(), range(4))
    assert [report.project for report in first] == [
        name for (name,) in ask(site, "SELECT name FROM projects ORDER BY 1")
    ]
    assert others == [first] * 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [["report"], ["query", "ASK { ?record dc:title ?title }"], ["rebuild"], ["compact"], ["history"]]
)
def test_any_command_may_be_the_first(released, cli, site, command):
    assert cli(*command).status in (0, 1)
    assert ask(site, "PRAGMA user_version") == [(schema.FORMAT,)]


def test_a_read_only_copy_is_served_and_left_as_it_is(released, site, browse, monkeypatch):
    before = (site / "ledger.sqlite").read_bytes()
    monkeypatch.setattr(connection.os, "access", lambda path, _: not str(path).startswith(str(site)))
    harvest = browse().get("/oai?verb=ListRecords&metadataPrefix=oai_dc")
    assert "<dc:title>" in harvest.text
    assert (site / "ledger.sqlite").read_bytes() == before
