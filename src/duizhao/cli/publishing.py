"""Commands that give records out: demo, serve, query, export, push."""

from __future__ import annotations

import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say, table, write
from duizhao.errors import DuizhaoError, nearest
from duizhao.formats.stream import FORMATS
from duizhao.graph.engine import GRAPHS, TABLES, Answer
from duizhao.model.progress import Progress
from duizhao.project.files import project_names
from duizhao.project.questions import saved_queries
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import QueryError
from duizhao.site import export as exporting
from duizhao.site.catalogue import viewing
from duizhao.site.examples import example_files
from duizhao.site.settings import Settings

_PORT = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


@click.command()
@_PORT
@click.option("--site", type=opt.PATH, metavar="DIR", help="Keep the demo in this folder. [default: a temporary one]")
def demo(port: int, site: Path | None) -> None:
    """Load the bundled projects' examples and serve them."""
    from duizhao.web import create_app, server

    with ExitStack() as stack:
        listener = stack.enter_context(server.listen("127.0.0.1", port))
        site = opt.named_site(site) or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="duizhao-demo-")))
        examples = {name: example_files(None, name)[0] for name in project_names(None)}
        if not Settings.exists(site):
            Site(site).init(server.address(listener))
        with viewing(site) as catalogue:
            files = [Path(file).parts[-3:] for (file,) in catalogue.db.execute("SELECT DISTINCT file FROM sources")]
        if not set(files) <= {path.parts[-3:] for path in examples.values()}:
            raise DuizhaoError(
                f"{site} holds records of your own, and the examples would join them. Name another --site."
            )
        for name, path in examples.items():
            result = Site(site).load(name, [path])
            say(f"{name}: {result.added + result.changed + result.unchanged} example records", err=True)
        say(f"Serving {site} at {server.address(listener)} (Ctrl-C stops it)", err=True)
        server.run(create_app(site), listener)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@_PORT
@click.option(
    "--query-timeout",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="For /sparql. [default: 30, or as in site.toml]",
)
@opt.site
def serve(host: str, port: int, query_timeout: float | None, site: Path) -> None:
    """Serve the site. Finished loads show without a restart."""
    from duizhao.web import create_app, server

    app, settings = create_app(site, query_timeout=query_timeout), Settings.read(site)
    with viewing(site) as catalogue:
        state = catalogue.state
    if state.projects and (state.base, state.repeated) != (settings.base_url, settings.repeat_elements):
        say("note: base_url or repeat_elements has changed. Run `duizhao rebuild` to apply it.", err=True)
    with server.listen(host, port) as listener:
        say(f"Serving {site} at {server.address(listener)} with IRIs under {state.base} (Ctrl-C stops it)", err=True)
        server.run(app, listener)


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
@click.argument("project", required=False)
@click.option("--to", type=click.Choice([*FORMATS, "dacatalog"]), required=True)
@click.option(
    "--out", type=opt.PATH, required=True, metavar="PATH", help="A file, - for stdout, or a folder for dacatalog."
)
@click.option(
    "--encoding", type=click.Choice(["big5", "utf-8"], case_sensitive=False), help="For dacatalog. [default: big5]"
)
@opt.site
def export(project: str | None, to: str, out: Path, encoding: str | None, site: Path) -> None:
    """Write what is published, for one project or all."""
    if encoding == "big5" and to != "dacatalog":
        raise DuizhaoError(f"{to} is always UTF-8. Drop --encoding, or use --to dacatalog.")
    if str(out) == "-" and to != "dacatalog":
        with viewing(site) as catalogue:
            for data in exporting.stream(catalogue, project, to, Progress()):
                write(data)
        return
    console = Console()
    Site(site, progress=console).export(to, out, project, encoding=encoding or "big5")
    console.finish()
    say(f"Wrote {out}", err=True)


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
