"""A site in format 1 opens whole, whoever opens it first and however that ends. tests/test_released.py reads it."""

import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from support.samples import ROOT

from duizhao import Site
from duizhao.ledger import connection, migrations, schema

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


@pytest.fixture(autouse=True)
def released(site):
    with zipfile.ZipFile(ROOT / "tests" / "released" / "site.zip") as archive:
        archive.extractall(site.parent)


def ask(site, query):
    with closing(sqlite3.connect(site / "ledger.sqlite")) as db:
        return db.execute(query).fetchall()


def what_harvesters_know(site):
    return ask(site, "SELECT items.id, project, key, live, stamp FROM items JOIN commits ON commits.id = commit_id")


def test_there_is_a_step_for_each_format():
    assert list(migrations.STEPS) == list(range(2, schema.FORMAT + 1))


def test_a_migrated_ledger_has_the_tables_of_a_new_one(site, tmp_path):
    Site(tmp_path / "new").init()
    connection.connect(site).close()
    query = "SELECT m.type, m.name, c.* FROM sqlite_master m LEFT JOIN pragma_table_info(m.name) c ORDER BY 1, 2, 3"
    assert ask(site, query) == ask(tmp_path / "new", query)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_migration_leaves_the_old_format_whole(site):
    before = what_harvesters_know(site)
    for point in ("_copy_sources", "_copy_items", "set_format", "set_stats"):
        assert subprocess.run([sys.executable, "-c", KILLED, site, point]).returncode == -9
        assert (ask(site, "PRAGMA user_version"), ask(site, "PRAGMA integrity_check")) == ([(1,)], [("ok",)])
    connection.connect(site).close()
    assert (ask(site, "PRAGMA user_version"), what_harvesters_know(site)) == ([(schema.FORMAT,)], before)


def test_several_may_open_it_at_once(site):
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: Site(site).report(), range(4))
    assert len(first) == 6
    assert others == [first] * 3


@pytest.mark.parametrize(
    "command", [["report"], ["query", "ASK { ?record dc:title ?title }"], ["rebuild"], ["compact"], ["history"]]
)
def test_any_command_may_be_the_first(cli, site, command):
    assert cli(*command).status in (0, 1)
    assert ask(site, "PRAGMA user_version") == [(schema.FORMAT,)]


def test_a_read_only_copy_is_served_and_left_as_it_is(site, browse, monkeypatch):
    before = (site / "ledger.sqlite").read_bytes()
    monkeypatch.setattr(connection.os, "access", lambda path, _: not str(path).startswith(str(site)))
    harvest = browse().get("/oai?verb=ListRecords&metadataPrefix=oai_dc")
    assert "<dc:title>" in harvest.text
    assert (site / "ledger.sqlite").read_bytes() == before
