"""What the parts share: the records, the builds of duizhao, and the sites that they load."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import generate
from benchmarks.measure import Cost, Milestone, in_turn, run
from benchmarks.results import Row, compared

ROOT = Path(__file__).parent.parent
#: The exit statuses of a command that did its work, with or without rejecting records.
_DONE = (0, 1)
#: Room for the largest answers, so that a question is timed and not refused.
_LIMITS = "query_timeout = 600\nquery_memory_mb = 8000\nresult_size_mb = 512\n"


class Build(NamedTuple):
    """A duizhao, by the folder of its source. All run with this Python and its libraries."""

    name: str
    root: Path

    @property
    def command(self) -> list[str]:
        return ["env", f"PYTHONPATH={self.root / 'src'}", sys.executable, "-m", "duizhao"]


OURS = Build("ours", ROOT)


class Bench:
    def __init__(self, work: Path, count: int, seed: int, rounds: int = 3, against: str = "") -> None:
        """Keep files under `work`, and load `count` records. `against` names a commit to measure in turn with ours."""
        self.work, self.count, self.seed, self.rounds = work, count, seed, rounds
        #: Sites and results are only comparable for one size and seed.
        self.folder = work / f"{count}-{seed}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.builds = [OURS, self._checked_out(against)] if against else [OURS]

    def _checked_out(self, commit: str) -> Build:
        root = self.work / commit
        if not root.exists():
            source = subprocess.run(["git", "-C", ROOT, "archive", commit], check=True, capture_output=True).stdout
            root.mkdir()
            subprocess.run(["tar", "-x", "-C", root], input=source, check=True)
        return Build(commit, root)

    def each_build(self, timing: Callable[[Build], Cost], rounds: int = 0) -> list[Cost]:
        """Return the median cost of the same work in each build, ours first."""
        return in_turn(rounds or self.rounds, *(partial(timing, build) for build in self.builds))

    def row(self, work: str, costs: list[Cost]) -> Row:
        """Return the row for what `each_build` measured."""
        return compared(work, costs[0], self.builds[1].name, costs[1]) if costs[1:] else Row(work, str(costs[0]))

    def amounts(self, work: str, unit: str, amounts: list[float]) -> Row:
        """Return the row for a size or a rate, given for each build."""
        ours, *others = (f"{amount:,.0f} {unit}" for amount in amounts)
        if not others:
            return Row(work, ours)
        return Row(work, ours, f"{self.builds[1].name}: {others[0]}", f"{amounts[0] / amounts[1]:.2f}")

    def source(self, count: int = 0, edited: bool = False, project: str = "lanyang") -> Path:
        """Return a CSV file of records. In the `edited` file, one in a hundred differs."""
        path = self.folder / f"{project}-{count or self.count}{'-edited' * edited}.csv"
        if not path.exists():
            generate.write(path.with_suffix(".new"), project, count or self.count, self.seed, edited).rename(path)
        return path

    def convert(self, project: str, source: Path, build: Build = OURS, options: Sequence[str] = ()) -> Cost:
        """Convert a file, and leave the output in the file `ours`."""
        command = [*build.command, "convert", project, str(source), "--site", str(self.folder / "none"), *options]
        return run(command, self.folder / "ours", _DONE)

    def site(self, build: Build) -> Path:
        return self.folder / f"site-{build.name}"

    def first_load(
        self, build: Build, site: Path, count: int = 0, settings: str = "", milestone: Milestone | None = None
    ) -> Cost:
        shutil.rmtree(site, ignore_errors=True)
        site.mkdir()
        (site / "site.toml").write_text(_LIMITS + settings, encoding="utf-8")
        cost, counts = self._load(build, site, self.source(count), milestone)
        assert counts["added"] == generate.valid(count or self.count), counts
        return cost

    def reload(self, build: Build, site: Path, count: int = 0) -> Cost:
        """Change one record in a hundred, by loading the edited file, or the first one if the site has the edits."""
        mark = site / "edited"
        cost, counts = self._load(build, site, self.source(count, edited=not mark.exists()))
        if mark.exists():
            mark.unlink()
        else:
            mark.touch()
        assert counts["changed"] == len(range(5, count or self.count, 100)), counts
        return cost

    def _load(
        self, build: Build, site: Path, source: Path, milestone: Milestone | None = None
    ) -> tuple[Cost, dict[str, int]]:
        result = self.folder / "result"
        cost = run(
            [*build.command, "load", "lanyang", str(source), "--site", str(site), "--json"], result, _DONE, milestone
        )
        counts = json.loads(result.read_text(encoding="utf-8"))
        del counts["findings"]
        return cost, counts

    def loaded(self, build: Build) -> Path:
        """Return a site that an earlier part has left, or else a new one."""
        site = self.site(build)
        if not (site / "ledger.sqlite").exists():
            self.first_load(build, site)
        return site


def megabytes(*paths: Path) -> float:
    """The size of files and folders. Snapshots share files by hard links, which count once."""
    files = [file for path in paths for file in (path, *path.rglob("*")) if file.is_file()]
    return sum({file.stat().st_ino: file.stat().st_size for file in files}.values()) / 1e6
