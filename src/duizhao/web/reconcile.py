"""A Reconciliation Service API 0.2 for the site's names and records. An entity's id is its IRI without the base."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import chain, zip_longest
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit
from weakref import WeakKeyDictionary

from flask import Blueprint, Response, abort, request

from duizhao.ledger.search.query import Search, search
from duizhao.messages import Message, worded
from duizhao.model import ELEMENTS, to_json
from duizhao.names.decide import records_of, title_of
from duizhao.names.matching import SAME_BUT_FOR_SPELLING, Match, NameIndex, record_matches
from duizhao.rdf.iris import key_of, record_iri
from duizhao.rdf.names import KINDS, Name
from duizhao.rdf.pictures import pictures_of
from duizhao.site.catalogue import Item, State
from duizhao.site.export import authorities
from duizhao.values.text import clean, shorten
from duizhao.web.context import catalogue, runtime
from duizhao.web.linked_data.name_documents import is_linked
from duizhao.web.rendering import LABELS, language, page
from duizhao.web.responses import local, see_other, send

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
    """Return a string, a number, or an entity that was reconciled before."""
    if isinstance(value, dict):
        value = value.get("name") or value["id"]
    if not isinstance(value, str | int | float):
        raise TypeError
    return clean(str(value))[:_LONGEST]


blueprint = Blueprint("reconcile", __name__, url_prefix="/reconcile")
Json = dict[str, Any]

#: In both languages, since a client keeps the manifest that it first read.
TYPES = {
    "name": "人物與團體 People and groups",
    "place": "地點 Places",
    "series": "系列 Series",
    "subject": "主題 Subjects",
    "record": "藏品紀錄 Records",
}
_PROPERTIES = {"project": "計畫 project"} | {element: f"{label} {element}" for element, label in LABELS.items()}
_SUGGESTIONS = 20
#: Any client may frame a preview. It has no script and no form.
_PREVIEW_POLICY = "default-src 'none'; style-src 'self'; img-src 'self' http: https:; form-action 'none'"

_indexes: WeakKeyDictionary[State, dict[str, NameIndex]] = WeakKeyDictionary()


@blueprint.route("", methods=["GET", "POST"], strict_slashes=False)
def service() -> Response:
    if "queries" not in request.values:
        return _send(_manifest())

    batch = queries(request.values["queries"])
    return _send({key: {"result": _candidates(query)} for key, query in batch.items()})


@blueprint.get("/suggest/entity")
def suggest_entity() -> Response:
    prefix, wanted = _prefix(), request.args.getlist("type") or TYPES
    by_type: list[Sequence[Name | Item]] = [_index(kind).completions(prefix) for kind in KINDS if kind in wanted]
    if prefix and "record" in wanted:
        by_type.append(search(catalogue(), Search(text=prefix), 0, 5 * _SUGGESTIONS).items)

    # The types take turns, so that none fills the first page alone.
    found = [entity for entity in chain.from_iterable(zip_longest(*by_type)) if entity]
    start = max(0, request.args.get("cursor", 0, type=int))
    shown = found[start : start + _SUGGESTIONS]
    return _send({"result": [_described(entity) | {"notable": _types(entity)} for entity in shown]})


@blueprint.get("/suggest/<any(type,property):what>")
def suggest_term(what: str) -> Response:
    terms, prefix = TYPES if what == "type" else _PROPERTIES, _prefix().casefold()
    found = [{"id": term, "name": name} for term, name in terms.items() if prefix in f"{term} {name}".casefold()]
    return _send({"result": found[max(0, request.args.get("cursor", 0, type=int)) :]})


@blueprint.get("/view")
def view_entity() -> Response:
    return see_other(catalogue().state.base + _id_of(_requested()))


@blueprint.get("/preview")
def preview() -> Response:
    view, entity = catalogue(), _requested()
    items = [entity] if isinstance(entity, Item) else records_of(view, entity)
    pictures = pictures_of(view.state.base, items[0].document) if items else []

    response = page(
        "reconcile_preview.html",
        entity=_described(entity),
        thumbnail=pictures[0].thumbnail if pictures else "",
        lines=entity.dc.get("description", []) if isinstance(entity, Item) else list(map(title_of, items)),
    )
    response.headers["Content-Security-Policy"] = _PREVIEW_POLICY
    return response


def _send(body: Json) -> Response:
    return send(to_json(body), "application/json", headers=[("Vary", "Accept-Language, Cookie")])


def _prefix() -> str:
    return clean(request.args.get("prefix", ""))[:100]


def _manifest() -> Json:
    from duizhao import __version__

    base = catalogue().state.base
    url = _own_address(base)
    return {
        "versions": ["0.2"],
        "name": runtime().settings.name,
        "serviceVersion": __version__,
        "identifierSpace": base,
        "schemaSpace": f"{base}ns/core",
        "batchSize": MOST_QUERIES,
        "defaultTypes": [{"id": kind, "name": name} for kind, name in TYPES.items()],
        "view": {"url": url + "/view?id={{id}}"},
        "preview": {"url": url + "/preview?id={{id}}", "width": 430, "height": 150},
        "suggest": {
            what: {"service_url": url, "service_path": f"/suggest/{what}"} for what in ("entity", "type", "property")
        },
    }


def _own_address(base: str) -> str:
    """A client needs whole URLs. A site still on its default base may be tried out on any port of this machine."""
    here = ("127.0.0.1", "localhost")
    if urlsplit(base).hostname in here and request.host.partition(":")[0] in here:
        return f"{request.scheme}://{request.host}{local(base)}reconcile"
    return f"{base}reconcile"


def _index(kind: str) -> NameIndex:
    view = catalogue()
    indexes = _indexes.setdefault(view.state, {})
    if kind not in indexes:
        indexes[kind] = NameIndex(view, kind)
    return indexes[kind]


def _candidates(query: Query) -> list[Json]:
    wanted = query.types or TYPES
    matches: list[Match] = []
    for kind in KINDS:
        if kind in wanted:
            matches += _index(kind).matches(query.text)
    if "record" in wanted:
        matches += record_matches(catalogue(), query.text, query.properties)
    matches.sort(key=lambda match: -match.score)

    # A match is certain only where it is close and nothing else is as close.
    best = [match for match in matches if match.score == matches[0].score >= SAME_BUT_FOR_SPELLING]
    return [
        _described(match.found) | {"type": _types(match.found), "score": match.score, "match": best == [match]}
        for match in matches[: query.limit]
    ]


def _id_of(entity: Name | Item) -> str:
    return entity.iri("") if isinstance(entity, Name) else record_iri("", entity.project, entity.key)


def _types(entity: Name | Item) -> list[Json]:
    kind = entity.kind if isinstance(entity, Name) else "record"
    return [{"id": kind, "name": TYPES[kind]}]


def _described(entity: Name | Item) -> Json:
    state = catalogue().state
    if isinstance(entity, Name):
        spellings = [spelling.label for spelling in authorities(state).spellings(entity)]
        uses = Message("reconcile.records", count=_index(entity.kind).uses[entity])
        name, facts = entity.label, [worded(uses, language()), *spellings]
    else:
        dc, project = entity.dc, state.projects[entity.project].definition.title
        name, facts = title_of(entity), [project, entity.key, *dc.get("creator", [])[:1], *dc.get("date", [])[:1]]
    return {"id": _id_of(entity), "name": name, "description": shorten(" · ".join(facts), 200)}


def _requested() -> Name | Item:
    """Clients differ on whether they escape an id when they put it in a URL, so both readings are tried."""
    given = request.args.get("id", "")
    return _entity(unquote(given)) or _entity(given) or abort(404, Message("reconcile.no-entity"))


def _entity(path: str) -> Name | Item | None:
    view = catalogue()
    kind, _, rest = path.partition("/")
    if kind == "id":
        project, _, key = rest.partition("/")
        item = view.item(project, key_of(key))
        return item if item and item.live else None

    name = Name(kind, rest)
    candidates = (name, authorities(view.state).replacements.get(name))
    return next((found for found in candidates if found and is_linked(found)), None)
