"""Batch size, processes and clusters change nothing but the time."""

import re
import subprocess
import sys
from contextlib import ExitStack

import pytest
from support.samples import SHARE, costume, examples, write
from support.servers import running, wait_for
from support.views import public

from duizhao import DuizhaoError, Progress, Site, Workers
from duizhao.pipeline import cluster


def outcome(result):
    """All that a command gave, but for the progress lines that a slow machine adds."""
    said = [line for line in result.err.splitlines() if not re.fullmatch(r".*: [\d,]+( of [\d,]+)?", line)]
    return result.status, result.data, said


@pytest.fixture
def varied(tmp_path):
    kinds = [
        {},
        {"role": ""},
        {"designer": "甲、乙"},
        {SHARE: "否"},
        {"數位化日期": "春天"},
        {"creator": ""},
        {"spatial": "甲"},
    ]
    return write(tmp_path / "in.csv", [costume(f"k{n % 59}", kinds[n % 7]) for n in range(60)])


@pytest.mark.parametrize("to", ["dc-xml", "turtle", "jsonld", "ntriples"])
def test_any_batch_size_gives_the_same_bytes(cli, varied, to):
    for source in (["lanyang", varied], ["shanhai", examples("shanhai")]):
        whole, *others = (cli("convert", *source, "--to", to, "--jobs", 1, "--batch-size", n) for n in (1000, 1, 7))
        assert len(whole.data) > 5000
        assert list(map(outcome, others)) == [outcome(whole)] * 2


@pytest.mark.slow
def test_worker_processes_give_the_same_site(cli, varied, tmp_path):
    alone = cli("load", "lanyang", varied, "--json", "--site", tmp_path / "1", "--jobs", 1)
    shared = cli("load", "lanyang", varied, "--json", "--site", tmp_path / "2", "--jobs", 2, "--batch-size", 7)
    assert (alone.out, public(tmp_path / "1")) == (shared.out, public(tmp_path / "2"))


@pytest.mark.parametrize(
    "late", [[], [costume("k1", role="another")], [costume("k1")]], ids=["none", "clash", "repeat"]
)
@pytest.mark.slow
def test_batches_begun_while_reading_give_way_to_what_is_read_later(cli, tmp_path, late):
    rows = [costume(f"k{n}") for n in range(40)]
    source = write(tmp_path / "in.csv", rows + late)
    alone, shared = (cli("convert", "lanyang", source, "--batch-size", 3, "--jobs", jobs) for jobs in (1, 2))
    assert alone.data.count(b"<oai_dc:dc ") >= 39
    assert outcome(shared) == outcome(alone)


class Killer(Progress):
    def __init__(self, process):
        self.process = process

    def found(self, finding):
        if finding.key == "k8":
            self.process.kill()


@pytest.mark.slow
def test_a_cluster_outlives_one_worker_but_not_its_last_nor_another_version(varied, tmp_path, monkeypatch):
    from distributed import Client

    def dask(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json", *options]
        return stack.enter_context(running(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    def load(name, progress=None):
        workers = Workers(batch_size=3, scheduler=client.scheduler.address)
        return Site(tmp_path / name, workers=workers, progress=progress).load("lanyang", [varied])

    with ExitStack() as stack:
        dask("scheduler", "--port", "0")
        first, last = (dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))
        wait_for((tmp_path / "scheduler.json").exists)
        client = stack.enter_context(Client(scheduler_file=tmp_path / "scheduler.json", set_as_default=False))
        client.wait_for_workers(2, timeout=120)

        assert load("shared", Killer(first)) == Site(tmp_path / "alone").load("lanyang", [varied])
        assert public(tmp_path / "shared") == public(tmp_path / "alone")
        assert len(client.nthreads()) == 1

        with monkeypatch.context() as patch, pytest.raises(DuizhaoError, match=r"another version.*against 9\.9 here"):
            patch.setattr(cluster, "release", lambda: "9.9")
            load("refused")

        monkeypatch.setattr(cluster, "PATIENCE", 0.5)
        with pytest.raises(DuizhaoError, match="has had no worker"):
            load("refused", Killer(last))
    assert Site(tmp_path / "refused").report() == []
    assert Site(tmp_path / "refused").load("lanyang", [varied]).added
