"""Commands that take records in: convert, init, load, rebuild, compact."""

from __future__ import annotations

import io
import json
import sys
from pathlib import Path

import click

from duizhao.api import Site, exporting
from duizhao.api.loading import LoadResult
from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say, summary, write
from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message, joined
from duizhao.pipeline.workers import Workers
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.readers import ReadOptions

_FILES = click.argument("files", nargs=-1, required=True, type=opt.PATH, metavar="FILE...", callback=opt.expanded)


@click.command()
@click.argument("project")
@_FILES
@click.option("--to", type=click.Choice(exporting.CONVERT_FORMATS), default="dc-xml", show_default=True)
@click.option("--no-links", is_flag=True, help="Give RDF with only the lifted fields and Dublin Core.")
@redirected
@opt.site
@opt.reading
@opt.working
def convert(
    project: str, files: list[Path], to: str, no_links: bool, site: Path, options: ReadOptions, workers: Workers
) -> int:
    """Write the publishable records to stdout; store nothing."""
    console, one_file = Console(), exporting.FORMATS[to].many
    if one_file and not one_file.is_text and sys.stdout.isatty():
        raise DuizhaoError(Message("reports.needs-out"))
    out = io.BytesIO() if sys.stdout.isatty() else sys.stdout.buffer  # a terminal gets it through `write`
    result = exporting.convert(
        project,
        files,
        out,
        to,
        site=site,
        links=not no_links,
        options=options,
        workers=workers,
        progress=console,
    )
    out.flush()
    console.finish()
    if out is not sys.stdout.buffer:
        out.seek(0)
        write(out.read())

    counts = {"converted": result.published, "withheld": result.withheld, "rejected": result.rejected}
    say(at(project, summary(counts)), err=True)
    if result.waiting:
        say(Message("review.advice-unloaded", project=project, count=result.waiting), err=True)
    return int(bool(result.rejected or result.waiting))


@click.command()
@click.option("--base-url", default=DEFAULT_BASE, show_default=True, help="Where the public will reach the site.")
@opt.site
def init(base_url: str, site: Path) -> None:
    """Create a site and its site.toml."""
    Site(site).init(base_url)
    say(Message("cli.created", site=site, settings=site / "site.toml"))


@click.command()
@click.argument("project")
@click.argument("files", nargs=-1, type=opt.PATH, metavar="FILE...", callback=opt.expanded)
@click.option(
    "--media",
    type=opt.PATH,
    multiple=True,
    metavar="DIR",
    help="A folder or zip of the photos, sound, film and PDFs that the rows name. "
    "Repeatable. With no FILE, they join the stored rows.",
)
@click.option("--replace", is_flag=True, help="Also delete the project's records that are not in the files.")
@opt.yes
@opt.dry_run
@opt.as_json
@redirected
@opt.site
@opt.reading
@opt.working
def load(
    project: str,
    files: list[Path],
    media: list[Path],
    replace: bool,
    yes: bool,
    dry_run: bool,
    as_json: bool,
    site: Path,
    options: ReadOptions,
    workers: Workers,
) -> int:
    """Add and update a project's records."""
    if not files and (replace or not media):
        raise click.MissingParameter(param_hint="'FILE...'", param_type="argument")

    console = Console()
    result = Site(site, workers=workers, progress=console).load(
        project, files, replace=replace, yes=yes, dry_run=dry_run, options=options, media=media
    )
    console.finish()
    if as_json:
        say(json.dumps(result.as_dict(), ensure_ascii=False, indent=2))
    else:
        show_result(project, result, dry_run)
    return status_of(result)


@click.command()
@opt.yes
@opt.dry_run
@redirected
@opt.site
@opt.working
def rebuild(yes: bool, dry_run: bool, site: Path, workers: Workers) -> int:
    """Apply today's rules and settings to every stored record."""
    console = Console()
    results = Site(site, workers=workers, progress=console).rebuild(yes=yes, dry_run=dry_run)
    console.finish()
    for project, result in results.items():
        show_result(project, result, dry_run)
    return max(map(status_of, results.values()), default=0)


@click.command()
@opt.site
def compact(site: Path) -> None:
    """Make SPARQL queries faster after many loads."""
    say(Message("cli.compacting"), err=True)
    Site(site).compact()


def status_of(result: LoadResult) -> int:
    """Return the exit status of a command that has done its work."""
    return int(bool(result.rejected or result.waiting))


def show_result(project: str, result: LoadResult, dry_run: bool, advise: bool = True) -> None:
    for change in result.changes:
        lines = [joined("\n  ", difference.as_message()) for difference in change.differences]
        say(joined(Message(f"cli.change-{change.kind}", key=change.key), *lines))
    say(joined(at(project, summary(result.counts())), Message("cli.dry-run") if dry_run else ""))
    if result.waiting and advise:
        for question in result.questions:
            say(question.text, err=True)
        advice = "review.advice-unloaded" if dry_run else "review.advice"
        say(Message(advice, project=project, count=result.waiting), err=True)
