"""The Flask app. It only reads."""

from __future__ import annotations

import importlib
import mimetypes
import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from flask import Blueprint, Flask
from werkzeug.routing import PathConverter

from duizhao.ledger import connection as ledger
from duizhao.site.conversion import PathLike
from duizhao.site.settings import Settings
from duizhao.web import rendering
from duizhao.web.context import Runtime, release
from duizhao.web.middleware import Middleware

# Windows takes these from its registry, where they are often wrong, and a browser then refuses the files.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")


class _KeyConverter(PathConverter):
    """Anything at all: a key may start with a slash or hold a line break."""

    regex = r"[\s\S]+"
    part_isolating = False


def _blueprints() -> Iterator[Blueprint]:
    """Any module of this package may add routes, in a `blueprint` of its own."""
    for found in pkgutil.walk_packages(__path__, f"{__name__}."):
        module = importlib.import_module(found.name)
        if hasattr(module, "blueprint"):
            yield module.blueprint


def create_app(site: PathLike, *, query_timeout: float | None = None) -> Flask:
    """Return the WSGI app of a site folder. It raises DuizhaoError if the site cannot be served."""
    folder = Path(site)
    ledger.connect(folder).close()
    settings = Settings.read(folder)
    runtime = Runtime(folder.resolve(), replace(settings, query_timeout=query_timeout or settings.query_timeout))

    app = Flask(__name__)
    app.extensions["duizhao"] = runtime
    # Percent-encoding can triple a query's size.
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = (3 * settings.query_size_kb + 16) * 1024
    app.url_map.converters["key"] = _KeyConverter
    app.url_map.merge_slashes = False
    for blueprint in _blueprints():
        app.register_blueprint(blueprint)
    app.teardown_request(release)
    rendering.configure(app.jinja_env)
    app.wsgi_app = Middleware(app.wsgi_app, runtime)  # type: ignore[method-assign]
    return app
