"""Commands for the graph: query, push and store."""

from __future__ import annotations

import re
from pathlib import Path

import click

from duizhao.api import Site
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
from duizhao.site.store import move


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


@click.command()
@click.argument("url")
@click.argument("project", required=False)
@opt.site
def push(url: str, project: str | None, site: Path) -> None:
    """Replace the site's graphs in a SPARQL 1.1 Graph Store.

    Credentials come from DUIZHAO_PUSH_USER and DUIZHAO_PUSH_PASSWORD, or DUIZHAO_PUSH_TOKEN.
    """
    for graph, triples in Site(site, progress=Console()).push(url, project).items():
        say(Message("store.pushed", graph=graph, triples=triples))


@click.command()
@click.option("--query-url", metavar="URL", help="The store's SPARQL query address.")
@click.option("--update-url", metavar="URL", help="Its SPARQL Update address.")
@click.option("--graph-store-url", metavar="URL", help="Its Graph Store address.")
@click.option(
    "--embedded", is_flag=True, help="Keep the graph in the site's folder again, and take it out of the store."
)
@click.option(
    "--take-over", is_flag=True, help="Send everything again, even over another site's graphs or a later copy's."
)
@opt.site
def store(embedded: bool, take_over: bool, site: Path, **urls: str | None) -> None:
    """Move the graph to or from a SPARQL store, or catch that store up.

    Credentials come from DUIZHAO_STORE_USER and DUIZHAO_STORE_PASSWORD, or DUIZHAO_STORE_TOKEN.
    """
    addresses = {name: url for name, url in urls.items() if url}
    if embedded and addresses:
        raise DuizhaoError(Message("store.both"))

    console = Console()
    url = move(site, addresses if embedded or addresses else None, console, take_over)
    console.finish()
    say(Message("store.in-step", url=url) if url else Message("store.embedded"))
