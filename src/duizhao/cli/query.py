"""The command that asks questions of what is published: query."""

from __future__ import annotations

import re
from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli.console import Console, redirected, say, table, write
from duizhao.errors import DuizhaoError, at, nearest
from duizhao.graph.engine import GRAPHS, TABLES, Answer, Cell, Rows
from duizhao.messages import Message, bilingual
from duizhao.project.files import saved_queries
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import QueryError
from duizhao.site import queries
from duizhao.site.catalogue import viewing


@click.command()
@click.argument("text", metavar="[SPARQL|@FILE|NAME]", required=False)
@click.option("--format", "form", type=click.Choice(["table", *TABLES, *GRAPHS]), default="table", show_default=True)
@click.option("--list", "listing", is_flag=True, help="List the questions that can be run by name.")
@redirected
@opt.site
def query(text: str | None, form: str, listing: bool, site: Path) -> None:
    """Run SPARQL, a file or a named question on all projects."""
    if listing or not text:
        headings = [Message("query.name-heading"), Message("query.question-heading")]
        table(
            headings,
            [(saved.name, bilingual(saved.summary, saved.summary_zh)) for saved in saved_queries(site).values()],
        )
        return

    origin, sparql = _find_query(text, site)
    result = _ask(site, origin, sparql, form)
    if isinstance(result, Answer):
        write(result.body if result.body.endswith(b"\n") else result.body + b"\n")
    else:
        table(result.columns, [_texts(row) for row in result.rows])
    _show_hints(site, sparql)


def _find_query(text: str, site: Path) -> tuple[str, str]:
    """Where the query comes from, and its text."""
    saved, name = saved_queries(site), text.removeprefix("@")
    if text.startswith("@") and (name not in saved or Path(name).is_file()):
        return name, read_text(Path(name))
    if name in saved:
        return f"queries/{name}.rq", saved[name].text
    if re.fullmatch(r"[\w./-]+", text):
        raise DuizhaoError(Message("query.no-question", name=text, hint=nearest(text, saved)))
    return Message("query.the-query"), text


def _ask(site: Path, origin: str, sparql: str, form: str) -> Answer | Rows:
    table_format = form if form in TABLES else ""
    graph_format = form if form in GRAPHS else ""
    if form == "table":
        table_format = graph_format = "rows"
    elif form == "json":
        graph_format = "jsonld"

    console = Console()
    try:
        return queries.ask(site, sparql, table_format, graph_format, console)
    except QueryError as error:
        if error.status == 406:
            problem = Message("query.unsuited-format", name=form, tables=list(TABLES), graphs=list(GRAPHS))
        elif error.line:
            problem = Message("query.in", origin=origin, problem=error.message)
        else:
            problem = at(origin, error.message)
        raise DuizhaoError(problem) from None
    finally:
        console.finish()


def _texts(row: list[Cell | None]) -> list[str]:
    return [cell.text if cell else "" for cell in row]


def _show_hints(site: Path, sparql: str) -> None:
    from duizhao.site.queries import Terms

    with viewing(site) as catalogue:
        state = catalogue.state
    for hint in Terms(state.base, state.prefixes, state.projects.values()).hints(sparql):
        say(hint, err=True)
