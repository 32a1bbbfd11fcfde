"""The terminal: results go to stdout or --out, and progress, findings and questions go to stderr."""

from __future__ import annotations

import functools
import io
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from duizhao.api.exporting import to_file
from duizhao.cli.language import language
from duizhao.cli.options import PATH
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, worded
from duizhao.model import Finding, Progress

_SHOWN = 20  # of one kind of warning; violations are all shown
_WIDEST = 60  # a table's columns are aligned up to this width
#: Control characters, and those that reverse the text after them.
_UNSAFE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u061c\u202a-\u202e\u2066-\u2069]|\r(?!\n)")
_YES = ("y", "yes", "是", "好", "要", "確定")
_NO = ("n", "no", "否", "不")


def _escaped(text: str) -> str:
    """Text that cannot drive a terminal. Inside JSON or Turtle, it still means the same."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _shown(message: str) -> str:
    return _escaped(worded(message, language()))


def say(message: str, err: bool = False) -> None:
    """Print a message in the user's language, or any other text, which may quote a record."""
    print(_shown(message), file=sys.stderr if err else sys.stdout, flush=True)


def write(data: bytes) -> None:
    """Bytes for a file or a program, exactly. Only on a terminal is anything escaped."""
    if sys.stdout.isatty():
        data = _escaped(data.decode("utf-8", "surrogateescape")).encode("utf-8", "surrogateescape")
    click.echo(data, nl=False)


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned for Han text. Nothing is cut or wrapped, so an IRI can be copied."""
    from rich.cells import cell_len

    lines = [[_shown(cell).replace("\n", " ⏎ ") for cell in row] for row in (columns, *rows)]
    widths = [min(_WIDEST, max(map(cell_len, cells))) for cells in zip(*lines, strict=True)]
    lines.insert(1, ["─" * width for width in widths])

    def aligned(cells: list[str]) -> str:
        padded = [cell + " " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)]
        return "  ".join(padded).rstrip()

    say("\n".join(map(aligned, lines)))


def summary(counts: dict[str, int]) -> Message:
    parts = [Message(f"cli.count-{what}", number=count) for what, count in counts.items()]
    return Message("core.clauses", parts=parts)


def local_time(stamp: int) -> str:
    return datetime.fromtimestamp(stamp).strftime("%Y-%m-%d %H:%M:%S")


def describe(finding: Finding) -> Message:
    return Message(f"cli.{finding.severity}", text=finding.as_message())


class Console(Progress):
    """A live bar on a terminal; elsewhere, a line every few seconds. It stops when the command ends."""

    def __init__(self) -> None:
        self._stage, self._done, self._last = "", 0, time.monotonic()
        self._total: int | None = None
        self._bar: Any = None
        self._seen: Counter[str] = Counter()
        click.get_current_context().call_on_close(self.finish)

    def start(self, stage: Message, total: int | None = None) -> None:
        self._stage, self._total, self._done = stage, total, 0
        if self._bar:
            self._bar.remove_task(self._bar.task_ids[0])
            self._bar.add_task(_shown(stage), total=total)

    def advance(self, steps: int) -> None:
        self._done += steps
        waited = time.monotonic() - self._last
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done)
        elif waited > 0.5 and sys.stderr.isatty():
            self._open_bar()
        elif waited > 3:
            self._last = time.monotonic()
            code = "cli.progress-of" if self._total else "cli.progress"
            say(Message(code, stage=self._stage, done=self._done, total=self._total or 0), err=True)

    def _open_bar(self) -> None:
        from rich import console, progress

        label = progress.TextColumn("{task.description}", markup=False)
        columns = label, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
        self._bar = progress.Progress(
            *columns, console=console.Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=False
        )
        self._bar.add_task(_shown(self._stage), total=self._total, completed=self._done)
        self._bar.start()

    def _close_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def found(self, finding: Finding) -> None:
        if finding.severity != "violation" and finding.key:
            self._seen[finding.cause] += 1
        if self._seen[finding.cause] <= _SHOWN or finding.severity == "violation":
            say(describe(finding), err=True)

    def note(self, message: Message) -> None:
        say(Message("cli.info", text=message), err=True)

    def can_ask(self) -> bool:
        return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())

    def ask(self, prompt: Message) -> bool | None:
        """Return the user's yes or no, or None for any other answer."""
        self._close_bar()
        print(_shown(prompt), end="", file=sys.stderr, flush=True)
        answer = sys.stdin.readline().strip().lower()
        return True if answer in _YES else False if answer in _NO else None

    def confirm(self, question: Message, unattended: bool) -> bool:
        return bool(self.ask(Message("cli.question", question=question))) if self.can_ask() else unattended

    def confirm_return(self, question: Message) -> bool:
        return self.confirm(question, True)

    def finish(self) -> None:
        self._close_bar()
        for cause, count in self._seen.items():
            if count > _SHOWN:
                self.note(Message("cli.not-shown", number=count - _SHOWN, cause=cause))
        self._seen.clear()


def redirected(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command --out. The file is replaced only once the command has finished."""

    @functools.wraps(command)
    def with_out(out: Path | None, **values: Any) -> Any:
        if out is None or str(out) == "-":
            return command(**values)
        _check(out, values.get("files", ()))

        with io.TextIOWrapper(tempfile.TemporaryFile(), "utf-8", "backslashreplace", newline="") as held:
            with redirect_stdout(held):
                status = command(**values)
            held.seek(0)
            to_file(iter(functools.partial(held.buffer.read, 1 << 20), b""), out)
        return status

    option = click.option("--out", type=PATH, metavar="FILE", help="Write the results to this file, in UTF-8.")
    return option(with_out)


def _check(out: Path, sources: list[Path]) -> None:
    """Before the command runs, since it may change the site."""
    if out.is_dir():
        raise DuizhaoError(Message("cli.out-is-folder", out=out))
    if out.is_file() and any(source.exists() and out.samefile(source) for source in sources):
        raise DuizhaoError(Message("cli.out-is-source", out=out))
