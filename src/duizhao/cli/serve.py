"""Commands that serve a site: demo and serve."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say
from duizhao.messages import Message

_PORT = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


@click.command()
@_PORT
@click.option("--site", type=opt.PATH, metavar="DIR", help="Keep the demo in this folder. [default: a temporary one]")
def demo(port: int, site: Path | None) -> None:
    """Load the bundled projects' examples and serve them."""
    from duizhao.web import create_app, server

    with ExitStack() as stack:
        listener = stack.enter_context(server.listen("127.0.0.1", port))
        site = opt.named_site(site)
        if site is None:
            folder = tempfile.TemporaryDirectory(prefix="duizhao-demo-", ignore_cleanup_errors=True)
            site = Path(stack.enter_context(folder))
        for name, result in Site(site).load_examples(server.address(listener)).items():
            number = result.added + result.changed + result.unchanged
            say(Message("cli.demo-loaded", project=name, number=number), err=True)

        app = create_app(site)
        stack.callback(app.extensions["duizhao"].close)  # Windows cannot remove the folder while its files are open
        say(Message("cli.serving-demo", site=site, address=server.address(listener)), err=True)
        server.run(app, listener)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@_PORT
@click.option(
    "--query-timeout",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="For /sparql. [default: 30, or as in site.toml]",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 60),
    default=opt.usual_jobs,
    help="Processes that make pages while many are asked for. [default: the cores, up to 8]",
)
@opt.site
def serve(host: str, port: int, query_timeout: float | None, jobs: int, site: Path) -> None:
    """Serve the site. Finished loads show without a restart."""
    from duizhao.web import create_app, rendering, server

    app, folder = create_app(site, query_timeout=query_timeout), Site(site, progress=Console())
    if not folder.has_applied_settings():
        say(Message("cli.settings-not-applied"), err=True)
    folder.catch_up_store()
    base = app.extensions["duizhao"].base
    rendering.collect_for_pages()
    with server.listen(host, port) as listener:
        say(Message("cli.serving", site=site, address=server.address(listener), base=base), err=True)
        server.run(app, listener, jobs)
