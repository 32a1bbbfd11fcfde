"""Commands that decide what is public: review, hold, delete and remove."""

from __future__ import annotations

import json
import shlex
import sys
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.reviewing import Question
from duizhao.cli import options as opt
from duizhao.cli.console import Console, local_time, say, table
from duizhao.cli.load import show_result
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.pipeline.workers import Workers


@click.command()
@click.argument("project")
@click.option("--approve", multiple=True, metavar="ID", help="Answer yes to this question. Repeatable.")
@click.option("--refuse", multiple=True, metavar="ID", help="Answer no to this question. Repeatable.")
@click.option("--governs", multiple=True, metavar="COLUMN", help="This column says who may see a record.")
@click.option("--ignore", multiple=True, metavar="COLUMN", help="This column has nothing to do with who may see one.")
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="The column OLD now comes under the header NEW.")
@opt.as_json
@opt.dry_run
@opt.site
@opt.working
def review(
    project: str,
    approve: list[str],
    refuse: list[str],
    governs: list[str],
    ignore: list[str],
    rename: list[str],
    as_json: bool,
    dry_run: bool,
    site: Path,
    workers: Workers,
) -> None:
    """Show and answer the questions that keep records waiting."""
    console = Console()
    folder = Site(site, workers=workers, progress=console)
    if both := set(approve) & set(refuse) or set(governs) & set(ignore):
        raise DuizhaoError(Message("review.both-answers", name=min(both)))
    answers = dict.fromkeys(approve, True) | dict.fromkeys(refuse, False)
    columns = dict.fromkeys(governs, True) | dict.fromkeys(ignore, False)
    renamed = {old: new for old, (*_, new) in opt.grouped(rename, "review.rename-pair", "--rename").items()}

    if not (answers or columns or renamed or as_json) and console.can_ask() and sys.stdout.isatty():
        answers = _ask(console, folder.review(project))
    if answers or columns or renamed:
        result = folder.answer(project, answers, governs=columns, renamed=renamed, dry_run=dry_run)
        console.finish()
        questions = result.questions
        if not as_json:
            show_result(project, result, dry_run, advise=False)
    else:
        questions = folder.review(project)

    if as_json:
        listed = [question.as_dict() for question in questions]
        say(json.dumps({"project": project, "questions": listed}, ensure_ascii=False, indent=2))
    elif questions:
        for question in questions:
            _show(question)
        where = [] if site == Path("site") else ["--site", str(site)]
        command = shlex.join(["duizhao", "review", project, *where])
        say(Message("review.how-to-answer", command=command, id=questions[0].id))
    else:
        say(Message("review.no-questions", project=project))


def _show(question: Question) -> None:
    say(Message("review.numbered", id=question.id, question=question.text))
    for key, place, text in question.examples:
        say(Message("review.example", key=key, place=place, text=text))


def _ask(console: Console, questions: list[Question]) -> dict[str, bool]:
    answers = {}
    for question in questions:
        _show(question)
        if (is_yes := console.ask(Message("review.prompt"))) is not None:
            answers[question.id] = is_yes
    return answers


@click.command()
@click.argument("project")
@click.argument("keys", nargs=-1, metavar="[KEY]...")
@click.option("--reason", default="", metavar="TEXT", help="Why the records are hidden. It is never public.")
@click.option("--lift", is_flag=True, help="Lift the holds, so that the records' rows decide again.")
@opt.dry_run
@opt.site
def hold(project: str, keys: list[str], reason: str, lift: bool, dry_run: bool, site: Path) -> None:
    """Hide records at once, whatever their rows say. With no KEY, list the holds."""
    console = Console()
    folder = Site(site, progress=console)
    if not keys:
        if lift or reason:
            raise click.MissingParameter(param_hint="'KEY...'", param_type="argument")
        folder.review(project)  # which says so if there is no such project
        headings = [Message(f"review.heading-{name}") for name in ("key", "since", "by", "reason")]
        table(headings, ([one.key, local_time(one.stamp), one.user, one.reason] for one in folder.holds(project)))
        return

    result = (
        folder.lift(project, keys, dry_run=dry_run) if lift else folder.hold(project, keys, reason, dry_run=dry_run)
    )
    console.finish()
    show_result(project, result, dry_run)


@click.command()
@click.argument("project")
@click.argument("keys", nargs=-1, metavar="KEY...")
@click.option("--table", "joined", default="", metavar="NAME", help="The keys are ids of rows in this second table.")
@click.option("--keyless", is_flag=True, help="Erase the rejected rows that have no key.")
@opt.dry_run
@opt.site
def delete(project: str, keys: list[str], joined: str, keyless: bool, dry_run: bool, site: Path) -> None:
    """Withdraw records and erase their text. Harvesters are told, and a later load brings them back."""
    if not keys and (joined or not keyless):
        raise click.MissingParameter(param_hint="'KEY...'", param_type="argument")
    console = Console()
    result = Site(site, progress=console).delete(project, keys, table=joined, keyless=keyless, dry_run=dry_run)
    console.finish()
    show_result(project, result, dry_run)


@click.command()
@click.argument("project")
@opt.yes
@opt.dry_run
@opt.site
def remove(project: str, yes: bool, dry_run: bool, site: Path) -> None:
    """Take a whole project away. Harvesters are told that its records are deleted."""
    console = Console()
    result = Site(site, progress=console).remove(project, yes=yes, dry_run=dry_run)
    console.finish()
    show_result(project, result, dry_run)
