"""The command that reports on a site."""

from __future__ import annotations

import json
from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli.console import describe, say, table, write
from duizhao.model import ELEMENTS
from duizhao.site import report as reporting
from duizhao.site.catalogue import viewing
from duizhao.site.export import to_file


@click.command()
@click.argument("project", required=False)
@click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv", "shacl"]), default="table", show_default=True
)
@click.option(
    "--html",
    type=opt.PATH,
    metavar="FILE",
    help="Write one self-contained page instead. It includes what is not public.",
)
@click.option(
    "--language", type=click.Choice(["zh-Hant", "en"]), default="zh-Hant", show_default=True, help="Of the page."
)
@opt.site
def report(project: str | None, form: str, html: Path | None, language: str, site: Path) -> None:
    """Show fates, how full each element is, and all findings."""
    with viewing(site) as catalogue:
        reports, state = reporting.gather(catalogue, project), catalogue.state
    if html:
        from duizhao.web.quality import curators_page

        to_file(iter([curators_page(state, reports, language).encode()]), html)
        say(f"Wrote {html}", err=True)
    elif form == "json":
        say(json.dumps({"projects": [r.as_dict() for r in reports]}, ensure_ascii=False, indent=2))
    elif form == "csv":
        write(reporting.as_csv(reports))
    elif form == "shacl":
        write(reporting.as_shacl(reports, state.base, state.prefixes))
    elif not reports:
        say("Nothing is loaded yet.")
    else:
        table(["project", *reports[0].fates], [[r.project, *map("{:,}".format, r.fates.values())] for r in reports])
        say("")
        shares = [[e, *(f"{100 * r.elements[e] // (r.fates['published'] or 1)}%" for r in reports)] for e in ELEMENTS]
        table(["element", *(r.project for r in reports)], shares)
        for result in (r for r in reports if r.findings):
            say("\n".join(["", f"{result.project}:", *map(describe, result.findings)]))
