"""A batch of reconciliation queries, checked."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from flask import abort

from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.values.text import clean, shorten

MOST_QUERIES = 100
PROPERTIES = ("project", *ELEMENTS)
_LONGEST = 300
_DEFAULT_LIMIT, _MOST_RESULTS = 10, 50
_MOST_VALUES = 20


class Query(NamedTuple):
    text: str
    #: Empty for any type.
    types: list[str]
    limit: int
    #: Property → values. Those that we do not know are left out.
    properties: dict[str, list[str]]


def queries(text: str) -> dict[str, Query]:
    """Answers 400 or 413 if the batch cannot be used."""
    try:
        batch = json.loads(text)
    except (ValueError, RecursionError):
        batch = None
    if not isinstance(batch, dict) or any(clean(key) != key.strip() for key in batch):
        abort(400, Message("reconcile.bad-batch"))
    if len(batch) > MOST_QUERIES:
        abort(413, Message("reconcile.big-batch", most=MOST_QUERIES))

    found = {}
    for key, query in batch.items():
        try:
            found[key] = _query(query)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            abort(400, Message("reconcile.bad-query", key=shorten(key)))
    return found


def _query(query: dict[str, Any]) -> Query:
    properties: dict[str, list[str]] = {}
    for given in query.get("properties") or []:
        if given["pid"] in PROPERTIES:
            values = properties.setdefault(given["pid"], [])
            values += map(_text, _listed(given["v"]))
            del values[_MOST_VALUES:]

    return Query(
        text=_text("" if query.get("properties") and "query" not in query else query["query"]),
        types=[_text(kind) for kind in _listed(query.get("type") or [])],
        limit=max(0, min(int(query.get("limit") or _DEFAULT_LIMIT), _MOST_RESULTS)),
        properties=properties,
    )


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _text(value: object) -> str:
    """A string, a number, or an entity that was reconciled before."""
    if isinstance(value, dict):
        value = value.get("name") or value["id"]
    if not isinstance(value, str | int | float):
        raise TypeError
    return clean(str(value))[:_LONGEST]
