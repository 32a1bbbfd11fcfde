"""The command that pulls another repository's records in: harvest."""

from __future__ import annotations

import json
import shlex
from dataclasses import replace
from pathlib import Path

import click

from duizhao import Workers
from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say
from duizhao.cli.load import show_result, status_of
from duizhao.cli.new import defaults_of, show_draft
from duizhao.messages import Message


@click.command()
@click.argument("project")
@click.argument("url", default="")
@click.option("--set", "set_spec", metavar="S", help="Only this set of the repository. [default: as last time]")
@click.option("--prefix", default="", metavar="P", help="The metadata format. [default: as last time, else oai_dc]")
@click.option("--full", is_flag=True, help="Fetch everything, and delete the project's records that are not among it.")
@click.option(
    "--accept", is_flag=True, help="Take the list as complete, though it is shorter than the repository announced."
)
@click.option(
    "--default",
    "defaults",
    multiple=True,
    metavar="ELEMENT=TEXT",
    help="An element's text where a record gives none. The project keeps it. Repeatable.",
)
@opt.yes
@opt.dry_run
@opt.as_json
@redirected
@opt.site
@opt.working
def harvest(
    project: str,
    url: str,
    set_spec: str | None,
    prefix: str,
    full: bool,
    accept: bool,
    defaults: list[str],
    yes: bool,
    dry_run: bool,
    as_json: bool,
    site: Path,
    workers: Workers,
) -> int:
    """Pull an OAI-PMH repository into a project. Later runs fetch only what changed."""
    console = Console()
    harvested = Site(site, workers=workers, progress=console).harvest(
        project,
        url,
        set=set_spec,
        prefix=prefix,
        full=full,
        accept=accept,
        default=defaults_of(defaults),
        yes=yes,
        dry_run=dry_run,
    )
    console.finish()

    if as_json:
        say(json.dumps(harvested.as_dict(), ensure_ascii=False, indent=2))
    else:
        if harvested.draft and not dry_run:
            show_draft(replace(harvested.draft, gaps={}))  # its advice is for a file
        show_result(project, harvested.result, dry_run)
        if flags := " ".join(f"--default {element}=TEXT" for element in harvested.lacking):
            url = "URL " if dry_run and harvested.draft else ""
            where = "" if site == Path("site") else f" --site {shlex.quote(str(site))}"
            say(Message("harvest.give-defaults", command=f"duizhao harvest {project} {url}{flags}{where}"))
    return int(bool(status_of(harvested.result) or harvested.unreadable) or not harvested.complete)
