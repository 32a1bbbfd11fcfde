"""Commands that serve a site: demo and serve."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.cli import options as opt
from duizhao.cli.console import Console, say
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.site import store
from duizhao.site.catalogue import viewing
from duizhao.site.examples import example_files
from duizhao.site.reports.explain import source_files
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
        site = opt.named_site(site)
        if site is None:
            folder = tempfile.TemporaryDirectory(prefix="duizhao-demo-", ignore_cleanup_errors=True)
            site = Path(stack.enter_context(folder))
        if not Settings.exists(site):
            Site(site).init(server.address(listener))
        _load_examples(site)

        app = create_app(site)
        stack.callback(app.extensions["duizhao"].close)  # Windows cannot remove the folder while its files are open
        say(Message("cli.serving-demo", site=site, address=server.address(listener)), err=True)
        server.run(app, listener)


def _load_examples(site: Path) -> None:
    """Those of the bundled archives, and not of the crosswalks for standard formats."""
    archives = [name for name in project_names(None) if not Project.find(name).definition.standard]
    examples = {name: example_files(None, name)[0] for name in archives}
    with viewing(site) as catalogue:
        loaded = {Path(file).parts[-3:] for file in source_files(catalogue)}
    if not loaded <= {path.parts[-3:] for path in examples.values()}:
        raise DuizhaoError(Message("cli.demo-in-use", site=site))

    for name, path in examples.items():
        result = Site(site).load(name, [path])
        say(Message("cli.demo-loaded", project=name, number=result.added + result.changed + result.unchanged), err=True)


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
        say(Message("cli.settings-not-applied"), err=True)
    store.catch_up_meanwhile(site, Console())
    with server.listen(host, port) as listener:
        say(Message("cli.serving", site=site, address=server.address(listener), base=state.base), err=True)
        server.run(app, listener)
