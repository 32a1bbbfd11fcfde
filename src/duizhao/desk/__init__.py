"""The curator's desk: a web app that leads from a spreadsheet to a published collection.

It is a skin on the operations that the command line uses. Unlike `web`, it writes and it shows private data,
so it is never part of `serve`. The local desk has one user, who holds a secret address. A shared desk signs its users
in (`shared`), and runs this same app for each of them in a process of her own (`user_process`).
"""

from __future__ import annotations

from pathlib import Path

from flask import Flask

from duizhao.desk import pages, rendering
from duizhao.desk.context import Desk
from duizhao.desk.security import LocalGuard
from duizhao.desk.uploads import LIMIT_MB

__all__ = ["create_app", "create_desk"]


def create_desk(site: Path, language: str | None = None) -> Flask:
    """Create the local desk of a site, which need not exist yet. With no `language`, it speaks the browser's."""
    app = create_app(Desk(site, language))
    app.extensions["guard"] = app.wsgi_app = LocalGuard(app.wsgi_app)  # type: ignore[method-assign]
    return app


def create_app(desk: Desk) -> Flask:
    """Create the pages of this desk. The caller must put a guard in front of them."""
    app = Flask(__name__)
    app.config.update(MAX_CONTENT_LENGTH=LIMIT_MB << 20, MAX_FORM_MEMORY_SIZE=16 << 20, MAX_FORM_PARTS=20_000)
    app.extensions["desk"] = desk
    rendering.configure(app.jinja_env)
    for blueprint in pages.blueprints():
        app.register_blueprint(blueprint)
    return app
