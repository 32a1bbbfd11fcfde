"""The command that drafts a project: new."""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.drafting import Choices, Draft
from duizhao.cli import options as opt
from duizhao.cli.console import describe, say, table
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, joined
from duizhao.readers import ReadOptions
from duizhao.values.text import shorten

_SAMPLE_LENGTH = 40


def defaults_of(pairs: list[str]) -> dict[str, str]:
    """Element → its text, from the --default options."""
    texts = opt.grouped(pairs, "drafts.element-pair", "--default")
    if len(texts) < len(pairs):
        raise DuizhaoError(Message("drafts.one-default"))
    return {element: text for element, (text,) in texts.items()}


@click.command()
@click.argument("project")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=opt.PATH, callback=opt.expanded)
@click.option("--title", default="", metavar="TEXT", help="The collection's name, as its pages show it.")
@click.option(
    "--key", multiple=True, metavar="COLUMN", help="The column that identifies a record. Repeat it to join several."
)
@click.option(
    "--map", "maps", multiple=True, metavar="ELEMENT=COLUMN", help="Take an element from this column. Repeatable."
)
@click.option("--unmap", multiple=True, metavar="ELEMENT", help="Take this element from no column. Repeatable.")
@click.option(
    "--default",
    "defaults",
    multiple=True,
    metavar="ELEMENT=TEXT",
    help="An element's text where no column gives one. Repeatable.",
)
@click.option(
    "--withhold",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Keep the records that have this value from the public. Repeatable.",
)
@click.option(
    "--private",
    multiple=True,
    metavar="COLUMN",
    help="Never publish this column, or any under this heading. Repeatable.",
)
@click.option(
    "--public", multiple=True, metavar="COLUMN", help="Publish this column though it looks private. Repeatable."
)
@click.option("--only-mapped", is_flag=True, help="Make every column private that feeds no element or link.")
@click.option("--force", is_flag=True, help="Draft the project again. Privacy settings and hand-written rules stay.")
@opt.site
@opt.reading
def new(
    project: str,
    files: list[Path],
    title: str,
    key: list[str],
    maps: list[str],
    unmap: list[str],
    defaults: list[str],
    withhold: list[str],
    private: list[str],
    public: list[str],
    only_mapped: bool,
    force: bool,
    site: Path,
    options: ReadOptions,
) -> None:
    """Draft a project from sample files."""
    choices = Choices(
        key=key,
        map=opt.grouped(maps, "drafts.element-pair", "--map"),
        default=defaults_of(defaults),
        private=private,
        force=force,
        withhold=opt.grouped(withhold, "drafts.column-pair", "--withhold"),
        public=public,
        only_mapped=only_mapped,
        title=title,
        unmap=unmap,
    )
    draft = Site(site).new(project, files, choices, options)
    for warning in draft.warnings:
        say(describe(warning), err=True)

    show_draft(draft)
    where = [] if site == Path("site") else ["--site", str(site)]
    say(Message("drafts.to-publish", command=shlex.join(["duizhao", "load", project, *map(str, files), *where])))


def show_draft(draft: Draft) -> None:
    _show_mapping(draft)
    _show_privacy(draft)
    _show_what_is_left(draft)


def _show_mapping(draft: Draft) -> None:
    detected = [Message(f"drafts.detected-{name}", value=value) for name, value in draft.detected.items()]
    separated = [part for one in detected for part in (Message("drafts.semicolon"), one)][1:]
    aside = Message("drafts.aside", text=joined(*separated)) if detected else ""
    say(Message("drafts.drafted", folder=draft.folder, count=draft.rows, aside=aside, key=" + ".join(draft.key)))

    rows = []
    for element, columns in draft.elements.items():
        sources = [_source(draft, column) for column in columns]
        if element in draft.defaults:
            sources.append(Message("drafts.default", text=draft.defaults[element]))
        if sources:
            name = Message("drafts.named-element", element=element, name=Message(f"elements.{element}"))
            rows.append((name, Message("drafts.list", items=sources)))
    table([Message("drafts.element"), Message("drafts.from")], rows)


def _source(draft: Draft, column: str) -> str:
    if marks := draft.separators.get(column):
        return Message("drafts.split-at", column=column, marks=" ".join(map(repr, marks)))
    return column


def _show_privacy(draft: Draft) -> None:
    say(Message("drafts.private", columns=draft.private or [Message("drafts.none")]))
    for column, reason in draft.why_private.items():
        say(Message("drafts.private-because", column=column, reason=reason))

    say("")
    rows = [(column, shorten(value, _SAMPLE_LENGTH)) for column, value in draft.public.items()]
    table([Message("drafts.public-column"), Message("drafts.sample")], rows)
    say(Message("drafts.change-privacy"))
    if draft.values:
        say("")
        listed = [(column, _with_counts(values)) for column, values in draft.values.items()]
        table([Message("review.heading-column"), Message("review.heading-values")], listed)
        say(Message("review.few-values"))


def _with_counts(values: dict[str, int]) -> str:
    return " | ".join(f"{shorten(value, _SAMPLE_LENGTH)} ×{count}" for value, count in values.items())


def _show_what_is_left(draft: Draft) -> None:
    for note in draft.notes:
        say(note)
    for question in draft.questions:
        say(Message("review.will-ask", question=question.text))
    if draft.backup:
        say(Message("drafts.backup", folder=draft.backup))
    if draft.key_gaps:
        say(Message("drafts.key-gaps", number=draft.key_gaps))

    for element, count in draft.gaps.items():
        if draft.elements[element]:
            say(Message("drafts.required-empty", number=count, element=element))
        else:
            say(Message("drafts.required-unmapped", element=element))
    if draft.gaps:
        say(Message("drafts.run-again"))
