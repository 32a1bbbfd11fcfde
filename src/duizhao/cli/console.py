"""The terminal: results on stdout; progress and findings on stderr."""

from __future__ import annotations

import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import click

from duizhao.cli.language import language
from duizhao.messages import worded
from duizhao.model import Finding
from duizhao.model.progress import Progress

_SHOWN = 20  # of one kind of warning; violations are all shown
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(message: str, err: bool = False) -> None:
    """Print text, which may quote a record, without letting it drive the terminal."""
    print(_CONTROL.sub("\ufffd", worded(message, language())), file=sys.stderr if err else sys.stdout, flush=True)


def write(data: bytes) -> None:
    click.echo(data, nl=False)


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned for Han text. Nothing is cut or wrapped, so an IRI can be copied."""
    from rich.cells import cell_len

    lines = [columns, *([cell.replace("\n", " ⏎ ") for cell in row] for row in rows)]
    widths = [min(60, max(cell_len(line[i]) for line in lines)) for i in range(len(columns))]
    lines.insert(1, ["─" * width for width in widths])
    say(
        "\n".join(
            "  ".join(c + " " * (w - cell_len(c)) for c, w in zip(line, widths, strict=True)).rstrip() for line in lines
        )
    )


def summary(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.items())


def describe(finding: Finding) -> str:
    word = {"violation": "rejected", "warning": "warning", "info": "note"}[finding.severity]
    return f"{word}: {finding}"


class Console(Progress):
    """A live bar on a terminal; elsewhere, a line every few seconds. It stops when the command ends."""

    def __init__(self) -> None:
        self._stage, self._done, self._last = "", 0, time.monotonic()
        self._total: int | None = None
        self._bar: Any = None
        self._seen: Counter[str] = Counter()
        click.get_current_context().call_on_close(self.finish)

    def start(self, stage: str, total: int | None = None) -> None:
        self._stage, self._total, self._done = stage, total, 0
        if self._bar:
            self._bar.remove_task(self._bar.task_ids[0])
            self._bar.add_task(stage, total=total)

    def advance(self, steps: int) -> None:
        self._done += steps
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done)
        elif (waited := time.monotonic() - self._last) > 0.5 and sys.stderr.isatty():
            self._open_bar()
        elif waited > 3:
            self._last = time.monotonic()
            say(f"{self._stage}: {self._done:,}" + (f" of {self._total:,}" if self._total else ""), err=True)

    def _open_bar(self) -> None:
        from rich import console, progress

        label = progress.TextColumn("{task.description}", markup=False)
        columns = label, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
        self._bar = progress.Progress(
            *columns, console=console.Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=False
        )
        self._bar.add_task(self._stage, total=self._total, completed=self._done)
        self._bar.start()

    def found(self, finding: Finding) -> None:
        if finding.severity != "violation" and finding.key:
            self._seen[finding.cause] += 1
        if self._seen[finding.cause] <= _SHOWN or finding.severity == "violation":
            say(describe(finding), err=True)

    def note(self, message: str) -> None:
        say(f"note: {message}", err=True)

    def finish(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
        for cause, count in self._seen.items():
            if count > _SHOWN:
                self.note(f"{count - _SHOWN:,} more of this kind were not shown: {cause}")
        self._seen.clear()
