"""Commands that check a project: test and explain."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import describe, say
from duizhao.cli.output import redirected
from duizhao.errors import DuizhaoError, at
from duizhao.messages import Message
from duizhao.model import Place
from duizhao.site import examples
from duizhao.site.reports.explain import Origin
from duizhao.values.text import shorten


@click.command()
@click.argument("project", required=False)
@click.option("--accept", is_flag=True, help="First write what the rules give now into PROJECT's expected.json.")
@redirected
@opt.site
def test(project: str | None, accept: bool, site: Path) -> int:
    """Check a project, or all, against its examples."""
    if accept:
        if not project:
            raise DuizhaoError(Message("cli.accept-needs-project"))
        examples.accept(site, project)
    results = Site(site).test(project)
    for result in results:
        for failure in result.failures:
            say(failure)
        if result.failures:
            say(Message("cli.test-failed", project=result.project, number=len(result.failures)))
        else:
            say(Message("cli.test-passed", project=result.project, number=result.records))
    return int(any(result.failures for result in results))


@click.command()
@click.argument("project")
@click.argument("key")
@redirected
@opt.site
def explain(project: str, key: str, site: Path) -> None:
    """Show the rule and the cells behind each of a record's values."""
    for row in Site(site).explain(project, key):
        say(at(f"{project}/{key}", Message(f"cli.fate-{row.fate}")))
        if row.place.file:
            say(Message("cli.from", place=row.place))
        for finding in row.findings:
            say(describe(finding))
        for origin in row.values:
            _show_origin(origin, Place(row=row.place.row, unit=row.place.unit))
        say("")


def _show_origin(origin: Origin, row: Place) -> None:
    say(f"\ndc:{origin.element}  " + origin.value.replace("\n", "\n    "))
    say(Message("cli.rule", rule=at(origin.rule, origin.summary) if origin.summary else origin.rule))
    for column, text in origin.cells:
        say(Message("cli.cell", place=row, column=column, text=shorten(text)))
    if not origin.cells:
        say(Message("cli.no-cell"))
