"""Batch size, processes and clusters change nothing but the time."""

import subprocess
import sys
from contextlib import ExitStack

import pytest
from support.samples import SHARE, costume, examples, write
from support.servers import running, wait_for
from support.views import public

from duizhao import Progress, Site, Workers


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
        assert others == [whole, whole]


def test_worker_processes_give_the_same_site(cli, varied, tmp_path):
    alone = cli("load", "lanyang", varied, "--json", "--site", tmp_path / "1", "--jobs", 1)
    shared = cli("load", "lanyang", varied, "--json", "--site", tmp_path / "2", "--jobs", 2, "--batch-size", 7)
    assert (alone.out, public(tmp_path / "1")) == (shared.out, public(tmp_path / "2"))


@pytest.mark.parametrize(
    "late", [[], [costume("k1", role="another")], [costume("k1")]], ids=["none", "clash", "repeat"]
)
def test_batches_begun_while_reading_give_way_to_what_is_read_later(cli, tmp_path, late):
    rows = [costume(f"k{n}") for n in range(40)]
    source = write(tmp_path / "in.csv", rows + late)
    alone, shared = (cli("convert", "lanyang", source, "--batch-size", 3, "--jobs", jobs) for jobs in (1, 2))
    assert alone.data.count(b"<oai_dc:dc ") >= 39
    assert shared == alone


def test_a_cluster_gives_the_same_site_though_a_worker_is_killed(varied, tmp_path):
    from distributed import Client

    def dask(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json", *options]
        return stack.enter_context(running(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    class Killer(Progress):
        def found(self, finding):
            if finding.key == "k8":
                workers[0].kill()

    with ExitStack() as stack:
        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for((tmp_path / "scheduler.json").exists)
        with Client(scheduler_file=tmp_path / "scheduler.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            cluster = Workers(batch_size=3, scheduler=client.scheduler.address)
            result = Site(tmp_path / "2", workers=cluster, progress=Killer()).load("lanyang", [varied])
            assert len(client.nthreads()) == 1
    assert result == Site(tmp_path / "1").load("lanyang", [varied])
    assert public(tmp_path / "1") == public(tmp_path / "2")
