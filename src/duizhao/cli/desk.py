"""The command that opens the curator's desk, for one user on this computer or for several behind a proxy."""

from __future__ import annotations

import threading
import webbrowser
from pathlib import Path

import click

from duizhao.api import Site
from duizhao.api.hosting import Server
from duizhao.cli import options as opt
from duizhao.cli.console import say
from duizhao.cli.language import named_language
from duizhao.messages import Message


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="The port to listen on. [default: any free one, or 8001 with --shared]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--shared", metavar="URL", help="Let users sign in, behind the HTTPS proxy that has this address.")
@opt.site
def desk(port: int | None, no_browser: bool, shared: str | None, site: Path) -> None:
    """Open the curator's desk: from a spreadsheet to a published collection, in a browser."""
    from duizhao.desk.running import RunningDesk, entrance

    if shared is not None:
        _run_shared(site, shared, Server.desk_port if port is None else port)
        return

    from duizhao.desk import create_desk, server
    from duizhao.web.server import address, listen

    running = RunningDesk(site)
    with running.claim() as found:
        if found and not port and (way_in := entrance(found)):
            say(Message("shell.already-open", site=site, url=found), err=True)
            if not no_browser:
                webbrowser.open(way_in)
            return

        app = create_desk(site, named_language())
        guard = app.extensions["guard"]
        with listen(server.HOST, port or 0) as listener:
            root = address(listener)
            running.announce(f"{root}{guard.token}/")
            say(Message("desk.open", site=site, url=f"{root}{guard.token}/"), err=True)
            if not no_browser:
                # In a thread, because some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[root + guard.ticket()], daemon=True).start()
            server.run(app, listener)


@click.command()
@click.option(
    "--site", type=opt.PATH, metavar="DIR", help="The site that it opens. [default: duizhao, in your Documents]"
)
def shortcut(site: Path | None) -> None:
    """Put an icon on the desktop that opens the desk."""
    from duizhao.desk.shortcut import create, usual_site

    folder = opt.named_site(site) or usual_site()
    say(Message("shell.shortcut", path=create(folder), site=folder.resolve()))


def _run_shared(site: Path, url: str, port: int) -> None:
    from duizhao.desk import server
    from duizhao.desk.shared import create_shared_desk
    from duizhao.web.server import address, listen

    app = create_shared_desk(site, url, named_language())
    with listen(server.HOST, port) as listener:
        url = app.extensions["desk"].shared_url
        say(Message("shell.shared-open", site=site, listening=address(listener), url=f"{url}/"), err=True)
        if not Site(site).users():
            say(Message("accounts.none"), err=True)
        server.run(app, listener)
