"""Timing a command, with the peak memory of all its processes together."""

from __future__ import annotations

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: int

    def __str__(self) -> str:
        return f"{self.seconds:.0f} s, {self.megabytes} MB"


def run(command: list[str], out: Path | None = None, status: int = 0) -> Cost:
    os.sync()  # the last command's writes must not be charged to this one
    with (out or Path(os.devnull)).open("wb") as stdout, tempfile.TemporaryFile() as stderr:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=stdout, stderr=stderr)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=0.2)
        cost = Cost(time.perf_counter() - started, peak >> 20)
        if process.returncode != status:
            stderr.seek(0)
            raise SystemExit(f"{command} exited with {process.returncode}:\n{stderr.read()[-3000:].decode()}")
    return cost


def in_turn(rounds: int, *timings: Callable[[], float]) -> list[float]:
    """The median of each. They take turns, so that a slow spell of the machine falls on all alike."""
    results = [[timing() for timing in timings] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results, strict=True)]
