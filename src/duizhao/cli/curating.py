"""Commands that check a project: test and explain."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import describe, say
from duizhao.errors import DuizhaoError
from duizhao.site import examples
from duizhao.values.text import shorten


@click.command()
@click.argument("project", required=False)
@click.option("--accept", is_flag=True, help="First write what the rules give now into PROJECT's expected.json.")
@opt.site
def test(project: str | None, accept: bool, site: Path) -> int:
    """Check a project, or all, against its examples."""
    if accept:
        if not project:
            raise DuizhaoError("--accept needs the project's name.")
        examples.accept(site, project)
    results = Site(site).test(project)
    for result in results:
        for failure in result.failures:
            say(failure)
        say(
            f"{result.project}: "
            + (f"FAILED ({len(result.failures)})" if result.failures else f"ok, {result.records} records")
        )
    return int(any(result.failures for result in results))


@click.command()
@click.argument("project")
@click.argument("key")
@opt.site
def explain(project: str, key: str, site: Path) -> None:
    """Show the rule and the cells behind each of a record's values."""
    for row in Site(site).explain(project, key):
        fate = "still published, as its last good version" if row.fate == "kept" else row.fate
        say(f"{project}/{key}: {fate}" + (f"\nfrom {row.place}" if row.place.file else ""))
        for finding in row.findings:
            say(describe(finding))
        for origin in row.values:
            say(f"\ndc:{origin.element}  " + origin.value.replace("\n", "\n    "))
            say(f"  rule    {origin.rule}" + (f": {origin.summary}" if origin.summary else ""))
            for column, text in origin.cells:
                say(f'  cell    {row.place.unit} {row.place.row}, column "{column}": {shorten(text)}')
            if not origin.cells:
                say("  cell    none: a fixed or default value")
        say("")
