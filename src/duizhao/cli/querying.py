"""Commands for the graph: query and push."""

from __future__ import annotations

import re
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say, table, write
from duizhao.errors import DuizhaoError, nearest
from duizhao.graph.engine import GRAPHS, TABLES, Answer
from duizhao.project.questions import saved_queries
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import QueryError


@click.command()
@click.argument("text", metavar="[SPARQL|@FILE|NAME]", required=False)
@click.option("--format", "form", type=click.Choice(["table", *TABLES, *GRAPHS]), default="table", show_default=True)
@click.option("--list", "listing", is_flag=True, help="List the questions that can be run by name.")
@opt.site
def query(text: str | None, form: str, listing: bool, site: Path) -> None:
    """Run SPARQL, a file or a named question on all projects."""
    saved, origin = saved_queries(site), "the query"
    if listing or not text:
        table(["name", "question"], [(q.name, q.summary) for q in saved.values()])
        return
    if text.removeprefix("@") in saved and not Path(text[1:]).is_file():
        origin, text = f"queries/{text}.rq", saved[text.removeprefix("@")].text
    elif text.startswith("@"):
        origin, text = text[1:], read_text(Path(text[1:]))
    elif re.fullmatch(r"[\w./-]+", text):
        raise DuizhaoError(
            f'no question is named "{text}".{nearest(text, saved)} See --list; for a file, write @{text}.'
        )
    formats = {"table": ("rows", "rows"), "json": ("json", "jsonld")}
    try:
        result = Site(site)._ask(text, *formats.get(form, (form * (form in TABLES), form * (form in GRAPHS))))
    except QueryError as error:
        if error.status == 406:
            cure = f"SELECT and ASK take {', '.join(TABLES)}; CONSTRUCT and DESCRIBE take {', '.join(GRAPHS)}"
            raise DuizhaoError(f"--format {form} does not suit this query. {cure}.") from None
        raise DuizhaoError(f"{origin}{',' if error.line else ':'} {error}") from None
    if isinstance(result, Answer):
        write(result.body if result.body.endswith(b"\n") else result.body + b"\n")
    else:
        table(result.columns, [[cell.text if cell else "" for cell in row] for row in result.rows])


@click.command()
@click.argument("url")
@click.argument("project", required=False)
@opt.site
def push(url: str, project: str | None, site: Path) -> None:
    """Replace the site's graphs in a SPARQL 1.1 Graph Store.

    Credentials come from DUIZHAO_PUSH_USER and DUIZHAO_PUSH_PASSWORD, or DUIZHAO_PUSH_TOKEN.
    """
    for graph, triples in Site(site, progress=Console()).push(url, project).items():
        say(f"{graph}: {triples:,} triples")
