"""`/health` tells a monitor whether the ledger and the graph answer."""

from __future__ import annotations

import json
import sqlite3

from flask import Blueprint, Response

from duizhao.errors import DuizhaoError
from duizhao.graph.engine import Question
from duizhao.rdf.sparql import QueryError
from duizhao.web.context import catalogue, release, runtime

blueprint = Blueprint("health", __name__)


@blueprint.get("/health")
def health() -> Response:
    """Answer 200 if both do, and 503 if either does not. It gives no reason, since anyone may ask."""
    parts = {"ledger": "failing", "graph": "failing"}
    try:
        view = catalogue()
        view.last_id()
        parts["ledger"] = "ok"
        question = Question("ASK { ?subject ?predicate ?object }", view.state.base, {}, "json", "")
        release()
        runtime().pool.ask(question)
        parts["graph"] = "ok"
    except (DuizhaoError, QueryError, OSError, sqlite3.Error):
        pass

    is_well = "failing" not in parts.values()
    body = json.dumps({"status": "ok" if is_well else "failing", **parts})
    return Response(body, 200 if is_well else 503, {"Cache-Control": "no-store"}, content_type="application/json")
