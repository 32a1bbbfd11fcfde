"""What the parts share: the records, the two builds of duizhao, and the sites that they load."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from benchmarks import generate
from benchmarks.measure import Cost, run

ROOT = Path(__file__).parent.parent
#: Release 0.1.0, which today's code is measured against.
RELEASE = "22c9679"
#: Room for the largest answers, so that a question is timed and not refused.
_LIMITS = "query_timeout = 600\nquery_memory_mb = 8000\nresult_size_mb = 512\n"


class Build(NamedTuple):
    """A duizhao, and the folder of its source."""

    command: list[str]
    root: Path


OURS = Build([sys.executable, "-m", "duizhao"], ROOT)


class Bench:
    def __init__(self, work: Path, count: int, seed: int) -> None:
        self.work, self.count, self.seed = work, count, seed
        #: Sites and results are only comparable for one size and seed.
        self.folder = work / f"{count}-{seed}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.site, self.release_site = self.folder / "site", self.folder / "release-site"

    @cached_property
    def release(self) -> Build:
        root = self.work / RELEASE
        python = root / "venv" / "bin" / "python"
        if not (root / "venv" / "bin" / "duizhao").exists():
            root.mkdir(exist_ok=True)
            source = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], check=True, capture_output=True).stdout
            subprocess.run(["tar", "-x", "-C", root], input=source, check=True)
            subprocess.run([sys.executable, "-m", "venv", root / "venv"], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", root], check=True)
        return Build([str(python), "-m", "duizhao"], root)

    def source(self, count: int = 0, edited: bool = False, project: str = "lanyang") -> Path:
        """In the `edited` file, one in a hundred differs."""
        path = self.folder / f"{project}-{count or self.count}{'-edited' * edited}.csv"
        if not path.exists():
            generate.write(path.with_suffix(".new"), project, count or self.count, self.seed, edited).rename(path)
        return path

    def convert(self, *options: str, project: str = "lanyang") -> float:
        command = [
            *OURS.command,
            "convert",
            project,
            str(self.source(project=project)),
            "--site",
            str(self.folder / "none"),
        ]
        return run([*command, *options], self.folder / "ours", status=1).seconds

    def first_load(self, build: Build, site: Path, count: int = 0, settings: str = "") -> Cost:
        shutil.rmtree(site, ignore_errors=True)
        site.mkdir()
        (site / "site.toml").write_text(_LIMITS + settings, encoding="utf-8")
        cost, counts = self._load(build, site, self.source(count))
        assert counts["added"] == generate.valid(count or self.count), counts
        return cost

    def reload(self, site: Path, count: int = 0) -> Cost:
        cost, counts = self._load(OURS, site, self.source(count, edited=True))
        assert counts["changed"] == len(range(5, count or self.count, 100)), counts
        return cost

    def _load(self, build: Build, site: Path, source: Path) -> tuple[Cost, dict[str, int]]:
        result = self.folder / "result"
        cost = run([*build.command, "load", "lanyang", str(source), "--site", str(site), "--json"], result, status=1)
        counts = json.loads(result.read_text(encoding="utf-8"))
        del counts["findings"]
        return cost, counts

    def loaded(self, build: Build, site: Path) -> Path:
        """A site that an earlier part has left, or else a new one."""
        if not (site / "ledger.sqlite").exists():
            self.first_load(build, site)
        return site


def megabytes(*paths: Path) -> float:
    """The size of files and folders. Snapshots share files by hard links, which count once."""
    files = [file for path in paths for file in (path, *path.rglob("*")) if file.is_file()]
    return sum({file.stat().st_ino: file.stat().st_size for file in files}.values()) / 1e6
