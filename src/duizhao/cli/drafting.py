"""The command that drafts a project: new."""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import describe, say, table
from duizhao.draft import Choices, Draft
from duizhao.errors import DuizhaoError
from duizhao.readers import ReadOptions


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
