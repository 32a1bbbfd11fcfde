"""The commands that send the graph to an outside SPARQL store: push and store."""

from __future__ import annotations

from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say
from duizhao.errors import DuizhaoError
from duizhao.messages import Message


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
    url = Site(site, progress=console).store(addresses if embedded or addresses else None, take_over=take_over)
    console.finish()
    say(Message("store.in-step", url=url) if url else Message("store.embedded"))
