"""The commands that check a project or report on it: `report`, `test` and `explain`."""

from __future__ import annotations

import json
import sys
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.exporting import to_file
from duizhao.api.reporting import Origin, ProjectReport
from duizhao.cli import options as opt
from duizhao.cli.console import describe, redirected, say, table, write
from duizhao.cli.language import language, named_language
from duizhao.errors import DuizhaoError, at
from duizhao.messages import CHINESE, ENGLISH, Message
from duizhao.model import ELEMENTS, Location
from duizhao.values.text import shorten


@click.command()
@click.argument("project", required=False)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "shacl", "xlsx"]),
    default="table",
    show_default=True,
    help="xlsx is your own rows with the bad cells marked, to mend and load again.",
)
@click.option(
    "--html",
    type=opt.PATH,
    metavar="FILE",
    help="Write one self-contained page instead. It includes what is not public.",
)
@click.option(
    "--crosswalk",
    type=opt.PATH,
    metavar="FILE",
    help="Write the printable crosswalk report for the union catalog instead. It shows only what is public.",
)
@opt.site
@redirected
def report(project: str | None, form: str, html: Path | None, crosswalk: Path | None, site: Path) -> None:
    """Show fates, how full each element is, and all findings."""
    if form == "xlsx" and sys.stdout.isatty():
        raise DuizhaoError(Message("reports.needs-out"))

    folder = Site(site)
    if html or crosswalk:
        # Pages are for curators, so they are in Chinese unless a language is named.
        wanted = {path: kind for path, kind in ((html, "html"), (crosswalk, "crosswalk")) if path}
        pages = {path: folder.report_as(kind, project, named_language() or CHINESE) for path, kind in wanted.items()}
        for path, page in pages.items():
            to_file(iter([page]), path)
            say(Message("reports.wrote", path=path), err=True)
    elif form == "json":
        projects = [each.as_dict() for each in folder.report(project)]
        say(json.dumps({"projects": projects}, ensure_ascii=False, indent=2))
    elif form != "table":
        write(folder.report_as(form, project, language() if form == "xlsx" else named_language() or ENGLISH))
    elif reports := folder.report(project):
        _show_tables(reports)
    else:
        say(Message("reports.nothing-loaded"))


def _show_tables(reports: list[ProjectReport]) -> None:
    counted = [*reports[0].fates, *(f"no-{link}" for link in reports[0].without)]
    counts = [[each.project, *map("{:,}".format, [*each.fates.values(), *each.without.values()])] for each in reports]
    table([Message(f"reports.{name}") for name in ("project", *counted)], counts)

    say("")
    shares = []
    for element in ELEMENTS:
        name = Message("reports.element-name", element=element, name=Message(f"elements.{element}"))
        shares.append([name, *(_share(each, element) for each in reports)])
    table([Message("reports.element"), *(each.project for each in reports)], shares)

    for each in reports:
        if each.findings:
            say(Message("reports.findings", project=each.project, findings=list(map(describe, each.findings))))


def _share(report: ProjectReport, element: str) -> str:
    total = report.fates["published"] or 1
    share, defaults = 100 * report.elements[element] // total, report.defaults[element]
    if not defaults:
        return f"{share}%"
    if defaults == report.elements[element]:
        return Message("reports.all-default", share=share)
    return Message("reports.some-default", share=share, number=defaults)


@click.command()
@click.argument("project", required=False)
@click.option("--accept", is_flag=True, help="First write what the rules give now into PROJECT's expected.json.")
@redirected
@opt.site
def test(project: str | None, accept: bool, site: Path) -> int:
    """Check a project, or all, against its examples."""
    results = Site(site).test(project, accept=accept)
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
            _show_origin(origin, Location(row=row.place.row, unit=row.place.unit))
        say("")


def _show_origin(origin: Origin, row: Location) -> None:
    say(f"\ndc:{origin.element}  " + origin.value.replace("\n", "\n    "))
    say(Message("cli.rule", rule=at(origin.rule, origin.summary) if origin.summary else origin.rule))
    for column, text in origin.cells:
        say(Message("cli.cell", place=row, column=column, text=shorten(text)))
    if not origin.cells:
        say(Message("cli.no-cell"))
