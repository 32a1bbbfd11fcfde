"""Commands for working on a project: new, test, explain, report."""

from __future__ import annotations

import json
import shlex
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import describe, say, table, write
from duizhao.draft import Choices, Draft
from duizhao.errors import DuizhaoError
from duizhao.model import ELEMENTS
from duizhao.readers import ReadOptions
from duizhao.site import examples
from duizhao.site import report as reporting
from duizhao.site.catalogue import viewing
from duizhao.site.export import to_file
from duizhao.values.text import shorten


def _pairs(flag: str, given: list[str]) -> list[tuple[str, str]]:
    for pair in given:
        if "=" not in pair:
            raise DuizhaoError(f'{flag} takes an element, = and a value, as in {flag} title=…, not "{pair}".')
    return [(pair.partition("=")[0], pair.partition("=")[2]) for pair in given]


@click.command()
@click.argument("project")
@click.argument("file", type=opt.PATH)
@click.option(
    "--key", multiple=True, metavar="COLUMN", help="The column that identifies a record. Repeat it to join several."
)
@click.option(
    "--map", "maps", multiple=True, metavar="ELEMENT=COLUMN", help="Take an element from this column. Repeatable."
)
@click.option(
    "--default",
    "defaults",
    multiple=True,
    metavar="ELEMENT=TEXT",
    help="An element's text where no column gives one. Repeatable.",
)
@click.option("--private", multiple=True, metavar="COLUMN", help="Never publish this column. Repeatable.")
@click.option("--force", is_flag=True, help="Replace the project's files if it exists.")
@opt.site
@opt.reading
def new(
    project: str,
    file: Path,
    key: list[str],
    maps: list[str],
    defaults: list[str],
    private: list[str],
    force: bool,
    site: Path,
    options: ReadOptions,
) -> None:
    """Draft a project from a sample file."""
    columns: dict[str, list[str]] = {}
    for element, column in _pairs("--map", maps):
        columns.setdefault(element, []).append(column)
    texts = dict(_pairs("--default", defaults))
    if len(texts) < len(defaults):
        raise DuizhaoError("an element takes one --default. For more values, add rules to the draft afterwards.")
    draft = Site(site).new(project, file, Choices(key, columns, texts, private, force), options)
    for warning in draft.warnings:
        say(describe(warning), err=True)
    _show_draft(draft)
    where = "" if site == Path("site") else f" --site {shlex.quote(str(site))}"
    say(f"\nTo publish: duizhao load {project} {shlex.quote(str(file))}{where}")


def _show_draft(draft: Draft) -> None:
    detected = "; ".join(f"{key.replace('_', ' ')} {value}" for key, value in draft.detected.items())
    say(f"Drafted {draft.folder} from {draft.rows:,} records ({detected}).\nKey: {' + '.join(draft.key)}\n")
    rows = []
    for element, columns in draft.elements.items():
        sources = [
            c + (f" (split at {' '.join(map(repr, draft.separators[c]))})" if c in draft.separators else "")
            for c in columns
        ]
        sources += [f'default "{draft.defaults[element]}"'] if element in draft.defaults else []
        rows += [(element, ", ".join(sources))] if sources else []
    table(["element", "from"], rows)
    say(f"\nPrivate columns: {', '.join(draft.private) or 'none'}. Every other column will be public.")
    if draft.key_gaps:
        say(f"The key is empty or repeated in {draft.key_gaps:,} records. Those that differ are rejected; see --key.")
    for element, count in draft.gaps.items():
        if draft.elements[element]:
            say(f"Required but empty in {count:,} records: {element}. Add --default {element}=TEXT, or fill them in.")
        else:
            say(f"Required but still unmapped: {element}. Add --map {element}=COLUMN or --default {element}=TEXT.")
    if draft.gaps:
        say("Run `new` again with those options and --force, or edit the draft.")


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
