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
from duizhao.messages import CHINESE, LANGUAGES, Message
from duizhao.model import Progress
from duizhao.pipeline.workers import Workers


@click.command()
@click.argument("project", required=False)
@click.option("--to", type=click.Choice([*EXPORT_FORMATS, "site"]), required=True)
@click.option(
    "--out",
    type=opt.PATH,
    required=True,
    metavar="PATH",
    help="A file, - for stdout, or a folder for dacatalog and site.",
)
@click.option(
    "--encoding", type=click.Choice(["big5", "utf-8"], case_sensitive=False), help="For dacatalog. [default: big5]"
)
@click.option(
    "--forms", metavar="LIST", help="For site: each record's files beside its page, or none. [default: ttl,jsonld,iiif]"
)
@click.option(
    "--pages-in", type=click.Choice(LANGUAGES), help="For site: the language of the pages. [default: zh-Hant]"
)
@opt.site
def export(
    project: str | None, to: str, out: Path, encoding: str | None, forms: str | None, pages_in: str | None, site: Path
) -> None:
    """Write what is published, for one project or all."""
    if to == "site":
        _export_site(site, out, project, forms, pages_in or CHINESE)
        return
    if forms is not None or pages_in:
        raise DuizhaoError(Message("website.only-for-site"))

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


def _export_site(site: Path, out: Path, project: str | None, forms: str | None, language: str) -> None:
    if project:
        raise DuizhaoError(Message("website.whole-site"))
    if str(out) == "-":
        raise DuizhaoError(Message("website.not-a-folder", out=out))

    chosen = None if forms is None else [form for form in forms.replace(",", " ").split() if form != "none"]
    console = Console()
    folder = Site(site, workers=Workers(jobs=opt.usual_jobs()), progress=console)
    website = folder.export_site(out, forms=chosen, language=language)
    console.finish()
    for note in website.notes():
        say(note)
    say(Message("reports.wrote", path=out), err=True)


class _NotesOnly(Progress):
    """A progress bar would be drawn among the results."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def note(self, message: Message) -> None:
        self._console.note(message)
