"""Options that several commands share."""

from __future__ import annotations

import functools
import glob
import os
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from duizhao.cli.global_options import PATH as PATH
from duizhao.cli.global_options import SITE_HELP as SITE_HELP
from duizhao.cli.global_options import language as language
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.pipeline.workers import Workers
from duizhao.readers import ReadOptions

Command = Callable[..., Any]


def named_site(given: Path | None) -> Path | None:
    """Return the site that the user named: after the command, before it, or in the environment."""
    named = given or click.get_current_context().find_root().params["site"] or os.environ.get("DUIZHAO_SITE")
    return Path(named) if named else None


site = click.option(
    "--site", type=PATH, metavar="DIR", help=SITE_HELP, callback=lambda _, __, given: named_site(given) or Path("site")
)
dry_run = click.option("--dry-run", is_flag=True, help="Show what would change, value by value, and change nothing.")
yes = click.option(
    "--yes",
    is_flag=True,
    help="Go ahead without asking, even if more than half of a project would go or hidden data would become public.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def expanded(_: click.Context, __: click.Parameter, typed: tuple[Path, ...]) -> list[Path]:
    """File names with their wildcards filled in on Windows, whose shells leave that to the program."""
    if sys.platform != "win32":
        return list(typed)
    found = []
    for path in map(Path.expanduser, typed):
        matches = [] if path.exists() else sorted(glob.glob(str(path)))  # noqa: PTH207 (it may be absolute)
        found += map(Path, matches or [str(path)])
    return found


def grouped(pairs: list[str], problem: str, flag: str) -> dict[str, list[str]]:
    """Return each `NAME=VALUE` of a repeated option, by name."""
    found: dict[str, list[str]] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise DuizhaoError(Message(problem, flag=flag, given=pair))
        found.setdefault(name, []).append(value)
    return found


def _bundle(name: str, kind: type[Any], *options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Options that reach the command as one dataclass."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(**values: Any) -> Any:
            typed = {field.name: values.pop(field.name, None) for field in fields(kind)}
            given = {option: value for option, value in typed.items() if value}
            return command(**values, **{name: kind(**given)})

        decorated: Command = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def usual_jobs() -> int:
    """Return how many worker processes to start when the user has not said."""
    return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


reading = _bundle(
    "options",
    ReadOptions,
    click.option("--encoding", help="The encoding of a file that is not Unicode: big5, gb18030, windows-1252, …"),
    click.option("--delimiter", help="What separates CSV columns: comma, tab, semicolon or another mark."),
    click.option(
        "--sheet", multiple=True, help="The workbook's sheet, by name or number. Repeat it for several; * is all."
    ),
    click.option(
        "--hidden-rows",
        type=click.Choice(["read", "skip"]),
        help="Read a sheet's hidden rows, or skip them. [default: they wait for an answer]",
    ),
    click.option("--header", metavar="ROWS", help="The header's row, or rows such as 3-4."),
    click.option("--record-path", metavar="PATH", help="Where XML or JSON records stand, such as /list/item."),
    click.option("--name-attribute", metavar="NAME", help="The XML attribute that names each field."),
    click.option(
        "--nested", metavar="NAME", multiple=True, help="An XML element or JSON key that holds records within records."
    ),
)
working = _bundle(
    "workers",
    Workers,
    click.option(
        "--jobs",
        type=click.IntRange(1, 60),
        default=usual_jobs,
        help="Worker processes. [default: the cores, up to 8]",
    ),
    click.option(
        "--batch-size",
        type=click.IntRange(1),
        default=Workers.batch_size,
        show_default=True,
        help="Records in a batch.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run the batches on this Dask scheduler."),
)
