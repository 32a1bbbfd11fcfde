"""Timing a command: the wait, the processor time and the peak memory of all its processes together."""

from __future__ import annotations

import os
import resource
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    """What some work took. `cpu` is the processor time of all its processes, in seconds."""

    seconds: float
    cpu: float
    megabytes: float = 0

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, CPU {duration(self.cpu)}"

    def over(self, other: Cost) -> str:
        """Return the ratio of two costs, as the table shows it."""
        return f"{self.seconds / other.seconds:.2f}, CPU {self.cpu / other.cpu:.2f}"


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.{int(seconds < 0.02)}f} ms"
    return f"{seconds:.{int(seconds < 100)}f} s"


class Milestone:
    """Something that comes true while a command runs, and what it has cost until then."""

    def __init__(self, is_reached: Callable[[], bool]) -> None:
        self.is_reached = is_reached
        self.cost: Cost | None = None


def run(
    command: list[str], out: Path | None = None, statuses: Container[int] = (0,), milestone: Milestone | None = None
) -> Cost:
    """Run a command with its output sent to `out`, and stop the benchmark unless it ends with one of `statuses`."""
    with (out or Path(os.devnull)).open("wb") as stdout, tempfile.TemporaryFile() as stderr:
        started, cpu_before, sizes, ended = time.perf_counter(), _children_cpu(), [0], threading.Event()
        process = psutil.Popen(command, stdout=stdout, stderr=stderr)

        def watch() -> None:
            while not ended.wait(0.5):
                with suppress(psutil.Error):
                    sizes.append(sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
                    if milestone and not milestone.cost and milestone.is_reached():
                        milestone.cost = Cost(time.perf_counter() - started, cpu_of(process.pid))

        threading.Thread(target=watch, daemon=True).start()
        process.communicate()
        cost = Cost(time.perf_counter() - started, _children_cpu() - cpu_before, max(sizes) / 1e6)
        ended.set()
        if process.returncode not in statuses:
            stderr.seek(0)
            raise SystemExit(f"{command} exited with {process.returncode}:\n{stderr.read()[-3000:].decode()}")
    return cost


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_of(pid: int) -> float:
    """Return the processor time that a running process and its children have used so far."""
    process = psutil.Process(pid)
    return sum(sum(each.cpu_times()[:4]) for each in [process, *process.children(recursive=True)])


def in_turn(rounds: int, *timings: Callable[[], Cost]) -> list[Cost]:
    """Return the median cost of each. They take turns, so that a slow spell of the machine falls on all alike."""
    results = [[timing() for timing in timings] for _ in range(rounds)]
    return list(map(median, zip(*results, strict=True)))


def median(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))
