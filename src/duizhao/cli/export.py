"""The command that writes out what is published."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli.console import Console, say, write
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.site import export as exporting
from duizhao.site.catalogue import viewing


@click.command()
@click.argument("project", required=False)
@click.option("--to", type=click.Choice(exporting.FORMATS), required=True)
@click.option(
    "--out", type=opt.PATH, required=True, metavar="PATH", help="A file, - for stdout, or a folder for dacatalog."
)
@click.option(
    "--encoding", type=click.Choice(["big5", "utf-8"], case_sensitive=False), help="For dacatalog. [default: big5]"
)
@opt.site
def export(project: str | None, to: str, out: Path, encoding: str | None, site: Path) -> None:
    """Write what is published, for one project or all."""
    if encoding == "big5" and to != "dacatalog":
        raise DuizhaoError(Message("reports.always-utf8", name=to))
    to_stdout = str(out) == "-" and to != "dacatalog"
    if to_stdout and to == "xlsx" and sys.stdout.isatty():
        raise DuizhaoError(Message("reports.needs-out"))

    console = Console()
    with viewing(site) as catalogue:
        if to_stdout:
            for data in exporting.stream(catalogue, project, to, _NotesOnly(console)):
                write(data)
            return
        exporting.write(catalogue, project, to, out, encoding or "big5", console)
    console.finish()
    say(Message("reports.wrote", path=out), err=True)


class _NotesOnly(Progress):
    """A progress bar would be drawn among the results."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def note(self, message: Message) -> None:
        self._console.note(message)
