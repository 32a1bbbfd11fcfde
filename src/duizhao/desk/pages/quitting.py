"""The local desk's Quit button. A desk that was started from an icon has no terminal in which to press Ctrl-C."""

from __future__ import annotations

from flask import Blueprint

from duizhao.desk import server
from duizhao.desk.access import Who, open_to
from duizhao.desk.rendering import page

blueprint = Blueprint("quitting", __name__)


@blueprint.post("/quit")
@open_to(Who.LOCAL)
def quit_desk() -> str:
    """Stop the desk. Like any other form, this is refused while a change is being made."""
    server.quit_soon()
    return page("closed.html")
