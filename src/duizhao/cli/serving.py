"""Commands that serve a site: demo and serve."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import say
from duizhao.errors import DuizhaoError
from duizhao.project.files import project_names
from duizhao.site.catalogue import viewing
from duizhao.site.examples import example_files
from duizhao.site.explain import source_files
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
            files = [Path(file).parts[-3:] for file in source_files(catalogue)]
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
