"""The command that asks questions of what is published: query."""

from __future__ import annotations

import re
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.querying import GRAPHS, SLOT, TABLES
from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say, table, write
from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message, bilingual
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import QueryError


@click.command()
@click.argument("text", metavar="[SPARQL|@FILE|NAME]", required=False)
@click.option("--set", "settings", multiple=True, metavar="VARIABLE=VALUE", help="Fill a blank, or bind any variable.")
@click.option("--format", "form", type=click.Choice(["table", *TABLES, *GRAPHS]), default="table", show_default=True)
@click.option("--list", "listing", is_flag=True, help="List the questions that can be run by name.")
@redirected
@opt.site
def query(text: str | None, settings: tuple[str, ...], form: str, listing: bool, site: Path) -> None:
    """Run SPARQL, a file or a named question on all projects."""
    if listing or not text:
        _list_questions(Site(site))
        return

    origin, sparql = _find_query(text, Site(site))
    values, console = _values(settings), Console()
    asked = Site(site, progress=console)
    try:
        result = asked.query(sparql, values) if form == "table" else asked.query_as(sparql, form, values)
    except QueryError as error:
        raise DuizhaoError(_placed(error, origin, form)) from None
    finally:
        console.finish()

    if isinstance(result, bytes):
        write(result if result.endswith(b"\n") else result + b"\n")
    else:
        table(result.columns, [[cell.text if cell else "" for cell in row] for row in result.rows])
    for hint in Site(site).query_hints(sparql):
        say(hint, err=True)


def _list_questions(site: Site) -> None:
    rows = []
    for saved in site.saved_questions().values():
        title = bilingual(SLOT.sub("___", saved.summary), SLOT.sub("___", saved.summary_zh))
        rows.append((saved.name, title, " ".join(f"{blank.variable}=…" for blank in saved.blanks)))
    table([Message("query.name-heading"), Message("query.question-heading"), "--set"], rows)


def _find_query(text: str, site: Site) -> tuple[str, str]:
    """Return where the query comes from, and its text."""
    saved, name = site.saved_questions(every=True), text.removeprefix("@")
    if text.startswith("@") and (name not in saved or Path(name).is_file()):
        return name, read_text(Path(name))
    if name in saved:
        return f"queries/{name}.rq", saved[name].text
    if re.fullmatch(r"[\w./-]+", text):
        raise DuizhaoError(Message("query.no-question", name=text, hint=nearest(text, saved)))
    return Message("query.the-query"), text


def _values(settings: tuple[str, ...]) -> dict[str, str]:
    """Return each variable's value. One that is set to nothing is left open, as an empty blank is."""
    values: dict[str, str] = {}
    for setting in settings:
        variable, equals, value = setting.partition("=")
        variable = variable.strip().lstrip("?$")
        if not (variable and equals):
            raise DuizhaoError(Message("blanks.bad-setting", text=setting))
        if variable in values:
            raise DuizhaoError(Message("blanks.set-twice", name=variable))
        values[variable] = value
    return {variable: value for variable, value in values.items() if value}


def _placed(error: QueryError, origin: str, form: str) -> Message:
    if error.status == 406:
        return Message("query.unsuited-format", name=form, tables=list(TABLES), graphs=list(GRAPHS))
    return Message("query.in", origin=origin, problem=error.message) if error.line else at(origin, error.message)
