"""The command that writes out what is published."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.exporting import EXPORT_FORMATS, FORMATS
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say, write
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress


@click.command()
@click.argument("project", required=False)
@click.option("--to", type=click.Choice(EXPORT_FORMATS), required=True)
@click.option(
    "--out", type=opt.PATH, required=True, metavar="PATH", help="A file, - for stdout, or a folder for dacatalog."
)
@click.option(
    "--encoding", type=click.Choice(["big5", "utf-8"], case_sensitive=False), help="For dacatalog. [default: big5]"
)
@opt.site
def export(project: str | None, to: str, out: Path, encoding: str | None, site: Path) -> None:
    """Write what is published, for one project or all."""
    one_file = FORMATS[to].many
    if encoding == "big5" and one_file:
        raise DuizhaoError(Message("reports.always-utf8", name=to))

    console = Console()
    if one_file and str(out) == "-":
        if not one_file.is_text and sys.stdout.isatty():
            raise DuizhaoError(Message("reports.needs-out"))
        for data in Site(site, progress=_NotesOnly(console)).exported(to, project):
            write(data)
        return
    Site(site, progress=console).export(to, out, project, encoding=encoding or "big5")
    console.finish()
    say(Message("reports.wrote", path=out), err=True)


class _NotesOnly(Progress):
    """A progress bar would be drawn among the results."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def note(self, message: Message) -> None:
        self._console.note(message)
