"""Nothing is lost to a crash, a full disk, a second writer or a reader that lingers."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
from lxml import etree
from support.samples import costume, write
from support.servers import DUIZHAO, fetch, served
from support.views import public

from duizhao import Progress, Site
from duizhao.graph.snapshots import Reader
from duizhao.site.write import graph
from duizhao.site.write.writer import locked

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")

#: Runs the command line, and sends itself SIGKILL as the nth call of a function begins.
DOOMED = """
import os, signal, sys
from duizhao.cli import main
name, left = sys.argv.pop(1), int(sys.argv.pop(1))
def watch(frame, event, _):
    global left
    if frame.f_code.co_qualname == name and "duizhao" in frame.f_code.co_filename and not (left := left - 1):
        os.kill(os.getpid(), signal.SIGKILL)
sys.settrace(watch)
main()
"""
POINTS = [
    ("Spool.add", 1), ("Evaluation._apply", 1), ("Publisher._retract", 15), ("Publisher.publish", 30),
    ("Publisher.count_names", 1),
    ("copy", 1), ("write", 1), ("_as_updates", 2), ("_chunks", 1), ("_chunks", 2),
    ("set_stats", 1), ("commit_gate", 1), ("commit_gate", 2), ("clear_old", 2),
]  # fmt: skip
COMMITTED = POINTS[-2:]


def version(tmp_path, name, count=30):
    return write(tmp_path / f"{name}.csv", [costume(f"k{n}", role=name) for n in range(count)])


def subjects(url):
    """The subjects of all records, as a harvester and as a query see them."""
    harvest = fetch(f"{url}oai?verb=ListRecords&metadataPrefix=oai_dc")
    query = fetch(f"{url}sparql?query=SELECT+?s%7B?r+dc:subject+?s%7D")
    assert (harvest.status, query.status) == (200, 200), query.body
    return [
        [element.text for element in etree.fromstring(harvest.body).iter("{*}subject")],
        [binding["s"]["value"] for binding in json.loads(query.body)["results"]["bindings"]],
    ]


@posix
@pytest.mark.slow
def test_loads_killed_at_many_points_while_a_client_reads(site, tmp_path):
    Site(site).load("lanyang", [version(tmp_path, "first")])
    stop, current = Event(), "first"

    def read(url):
        seen = set()
        while not stop.wait(0.02):
            for values in subjects(url):
                assert values == values[:1] * 30
                seen.update(values)
        return seen

    with served(site) as server, ThreadPoolExecutor() as threads:
        reader = threads.submit(read, server.url)
        try:
            for name, nth in POINTS:
                path = version(tmp_path, f"v{POINTS.index((name, nth))}")
                killed = subprocess.run([sys.executable, "-c", DOOMED, name, str(nth), "load", "lanyang", path])
                assert killed.returncode == -9, name
                current = path.stem if (name, nth) in COMMITTED else current
                assert subjects(server.url) == [[current] * 30] * 2, name
            assert Site(site).load("lanyang", [version(tmp_path, "last")]).changed == 30
            assert subjects(server.url) == [["last"] * 30] * 2
        finally:
            stop.set()
        assert "first" in reader.result()
    assert len(public(site)["dc"]) == 30


@posix
@pytest.mark.parametrize("kilobytes", [40, 300, 900])
@pytest.mark.slow
def test_a_write_that_fails_for_space_leaves_the_previous_state(site, tmp_path, kilobytes):
    import resource

    Site(site).load("lanyang", [version(tmp_path, "first")])
    before, path = public(site), version(tmp_path, "second", 120)
    failed = subprocess.run(
        [*DUIZHAO, "load", "lanyang", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes << 10,) * 2),
        capture_output=True,
        encoding="utf-8",
    )
    assert failed.returncode == 2
    assert "free space" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert public(site) == before
    assert Site(site).load("lanyang", [path]).added == 90


def test_a_second_writer_is_told(cli, site, tmp_path):
    with locked(site):
        result = cli("load", "lanyang", version(tmp_path, "first"))
    assert result.status == 2
    assert "already running" in result.err


@pytest.mark.skipif(sys.platform == "win32", reason="files that an open snapshot shares are only cleared later there")
def test_a_snapshot_is_cleared_only_when_no_reader_holds_it(site, load):
    def snapshots():
        return sum(path.is_dir() for path in (site / "snapshots").iterdir())

    load(costume("A"))
    reader = Reader(site)
    store = reader.current()
    quads = set(store)
    load(costume("A", role="鷸"))
    load(costume("B"))
    assert snapshots() == 2
    assert set(store) == quads
    assert len(reader.current()) > len(quads)
    load(costume("B"))
    assert snapshots() == 1


def test_compacting_merges_files_and_changes_nothing_public(cli, site, load):
    for key in "ABC":
        load(costume(key))
    before, files = public(site), len(list(site.rglob("*.sst")))
    assert cli("compact").status == 0
    assert len(list(site.rglob("*.sst"))) < files
    assert public(site) == before


def test_a_load_compacts_when_it_is_a_good_part_of_the_site(site, load, monkeypatch):
    monkeypatch.setattr(graph, "_MANY", 2)
    files = []
    for keys in ("ABCDEFGHIJKL", "MNO", "PQRSTU"):
        load(*map(costume, keys))
        files.append(len(list(site.rglob("*.sst"))))
    assert files[0] < files[1] > files[2]


def test_a_large_load_is_public_before_it_is_compacted_and_stays_so_if_that_fails(cli, site, load, monkeypatch):
    monkeypatch.setattr(graph, "_MANY", 2)
    seen, notes = [], []

    def fail(folder, name):
        seen.append(public(site))
        raise OSError("No space left on device")

    monkeypatch.setattr(graph.snapshots, "merge", fail)
    monkeypatch.setattr(Progress, "note", lambda _, note: notes.append(note.code))
    assert load(*map(costume, "ABC")).added == 3
    assert seen == [public(site)]
    assert "site.not-compacted" in notes
    assert len([path for path in (site / "snapshots").iterdir() if path.is_dir()]) == 1


def test_only_a_very_large_first_load_is_served_before_its_graph_is_written(site, load, browse, monkeypatch):
    monkeypatch.setattr(graph, "_AT_ONCE", range(1))
    monkeypatch.setattr(graph, "_MANY", 2)
    seen = []

    class Meanwhile(Progress):
        def start(self, stage, total=None):
            if stage.code in ("site.writing-graph", "site.compacting"):
                paths = ["/doc/lanyang/A.html", "/doc/lanyang/D.html", "/sparql?query=ASK{}"]
                seen.append([browse().get(path).status_code for path in paths])

    for keys in ("ABC", "D"):
        Site(site, progress=Meanwhile()).load("lanyang", write(site.parent / "in.csv", map(costume, keys)))
    assert seen == [[200, 404, 503], [200, 404, 200], [200, 404, 200]]
    assert public(site)


@pytest.mark.parametrize(
    "command", [["store"], ["query", "ASK {}"], ["compact"], ["rebuild"], ["hold", "lanyang", "B", "--reason", "asked"]]
)
def test_a_first_graph_that_could_not_be_written_is_made_by_the_next_command(cli, site, tmp_path, command):
    def fail(*_):
        raise OSError("No space left on device")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "_AT_ONCE", range(1))
        patch.setattr(graph.snapshots, "_add", fail)
        said = cli("load", "lanyang", write(tmp_path / "in.csv", map(costume, "AB")))
    assert ("2 added" in said.out, "No space left" in said.err) == (True, True)

    assert cli(*command).status == 0
    assert "lanyang/A>" in str(public(site))
    assert len([path for path in (site / "snapshots").iterdir() if path.is_dir()]) == 1


def test_a_graph_that_is_written_at_once_is_the_same_and_is_not_merged(site, load, monkeypatch):
    load(costume("A"), costume("B .\n<x> ."), costume("C"))
    before = set(Reader(site).current())
    monkeypatch.setattr(graph, "_MANY", 2)
    monkeypatch.setattr(graph, "_AT_ONCE", range(10_000))
    monkeypatch.delattr(graph.snapshots, "merge")
    shutil.rmtree(site / "snapshots")
    Site(site).rebuild()
    assert set(Reader(site).current()) == before


def test_a_lost_graph_is_remade_from_the_ledger(site, load):
    load(costume("A"))
    before = public(site)
    shutil.rmtree(site / "snapshots")
    Site(site).rebuild()
    assert public(site) == before


def test_a_copy_is_a_backup_and_a_replica(site, load, tmp_path):
    load(costume("A"))
    before, copy = public(site), shutil.copytree(site, tmp_path / "copy")
    shutil.rmtree(site)
    assert public(copy) == before


@pytest.mark.parametrize("command", [["serve"], ["rebuild"], ["report"], ["query", "ASK {}"]])
def test_a_newer_format_is_refused(cli, site, load, command):
    load(costume("A"))
    with closing(sqlite3.connect(site / "ledger.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    result = cli(*command)
    assert result.status == 2
    assert "format version 99" in result.err
