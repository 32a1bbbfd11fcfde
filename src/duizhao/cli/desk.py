"""The command that opens the curator's desk."""

from __future__ import annotations

import threading
import webbrowser
from pathlib import Path

import click

from duizhao.cli import options as opt
from duizhao.cli.console import say
from duizhao.cli.language import named_language
from duizhao.messages import Message


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="The port to listen on. [default: any free one]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@opt.site
def desk(port: int, no_browser: bool, site: Path) -> None:
    """Open the curator's desk: from a spreadsheet to a published collection, in a browser."""
    from duizhao.desk import create_desk, server
    from duizhao.web.server import address, listen

    app = create_desk(site, named_language())
    guard = app.extensions["guard"]
    with listen(server.HOST, port) as listener:
        say(Message("desk.open", site=site, url=f"{address(listener)}{guard.token}/"), err=True)
        if not no_browser:
            # In a thread, because some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address(listener) + guard.ticket()], daemon=True).start()
        server.run(app, listener)
