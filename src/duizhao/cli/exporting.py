"""The command that writes out what is published."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say, write
from duizhao.errors import DuizhaoError
from duizhao.formats.stream import FORMATS
from duizhao.model.progress import Progress
from duizhao.site import export as exporting
from duizhao.site.catalogue import viewing


@click.command()
@click.argument("project", required=False)
@click.option("--to", type=click.Choice([*FORMATS, "dacatalog"]), required=True)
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
        raise DuizhaoError(f"{to} is always UTF-8. Drop --encoding, or use --to dacatalog.")
    if str(out) == "-" and to != "dacatalog":
        with viewing(site) as catalogue:
            for data in exporting.stream(catalogue, project, to, Progress()):
                write(data)
        return
    console = Console()
    Site(site, progress=console).export(to, out, project, encoding=encoding or "big5")
    console.finish()
    say(f"Wrote {out}", err=True)
