"""What a developer reads first: the OpenAPI description, and the context and schema of plain JSON-LD."""

from __future__ import annotations

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from flask import Blueprint, Response

from duizhao.formats import plain_json
from duizhao.formats.registry import DOCUMENTS, OAI_FORMATS
from duizhao.model import to_json
from duizhao.web.context import catalogue, runtime
from duizhao.web.linked_data.signposting import LINKSET, LINKSET_TYPE
from duizhao.web.responses import local, send

blueprint = Blueprint("openapi", __name__)


@blueprint.get(f"/{plain_json.CONTEXT_PATH}")
def context() -> Response:
    return send(to_json(plain_json.context(catalogue().state.base)), "application/ld+json")


@blueprint.get(f"/{plain_json.SCHEMA_PATH}")
def schema() -> Response:
    identity = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": catalogue().state.base + plain_json.SCHEMA_PATH,
    }
    return send(to_json(identity | plain_json.record_schema()), "application/schema+json")


@blueprint.get("/openapi.json")
def description() -> Response:
    from duizhao import __version__

    settings, routes = runtime().settings, _routes()
    body = {
        "openapi": "3.1.0",
        "info": {"title": settings.name, "version": __version__, "contact": {"email": settings.admin_email}},
        "servers": [{"url": local(catalogue().state.base).rstrip("/") or "/"}],
        "paths": routes["paths"],
        "components": {
            "parameters": routes["parameters"],
            "responses": routes["responses"],
            "schemas": routes["schemas"] | {"Record": plain_json.record_schema()},
        },
    }
    return send(to_json(body), "application/json")


@cache
def _routes() -> dict[str, Any]:
    """Read openapi.toml, and fill in the output formats. Plain JSON has a path of its own there."""
    routes = tomllib.loads((files(__package__) / "openapi.toml").read_text(encoding="utf-8"))
    paths = routes["paths"]
    others = {end: row.media_type for end, row in DOCUMENTS.items() if f"/doc/{{project}}/{{key}}.{end}" not in paths}
    types = {"html": "text/html", **others, LINKSET: LINKSET_TYPE}

    document = paths["/doc/{project}/{key}.{format}"]["get"]
    document["responses"]["200"]["content"] = {media_type: {} for media_type in types.values()}
    choices = {"format": list(types), "metadataPrefix": list(OAI_FORMATS)}
    for parameter in (*document["parameters"], *paths["/oai"]["get"]["parameters"]):
        if parameter.get("name") in choices:
            parameter["schema"] = {"enum": choices[parameter["name"]]}
    return routes
