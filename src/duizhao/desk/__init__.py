"""The curator's desk: a local web app that leads from a spreadsheet to a published collection.

It is a skin on the operations that the command line uses. Unlike `web`, it writes and it shows private data,
so it is never part of `serve`.
"""

from __future__ import annotations

from pathlib import Path

from flask import Flask

from duizhao.desk import pages, rendering
from duizhao.desk.context import Desk
from duizhao.desk.security import Guard
from duizhao.desk.uploads import LIMIT_MB

__all__ = ["create_desk"]


def create_desk(site: Path, language: str | None = None) -> Flask:
    """The desk of a site, which need not exist yet. With no `language`, it speaks the browser's."""
    app = Flask(__name__)
    app.config.update(MAX_CONTENT_LENGTH=LIMIT_MB << 20, MAX_FORM_MEMORY_SIZE=16 << 20, MAX_FORM_PARTS=20_000)
    app.extensions["desk"] = Desk(site, language)
    rendering.configure(app.jinja_env)
    for blueprint in pages.BLUEPRINTS:
        app.register_blueprint(blueprint)

    app.extensions["guard"] = app.wsgi_app = Guard(app.wsgi_app)  # type: ignore[method-assign]
    return app
