"""The search page and its JSON."""

from __future__ import annotations

from flask import Blueprint, Response, request

from duizhao.model import to_json
from duizhao.rdf.iris import page_url
from duizhao.web.pages.filters import arguments_of, query_string
from duizhao.web.pages.results import Card, Results, chosen_filters, whole_title
from duizhao.web.rendering import page
from duizhao.web.responses import negotiate, send

blueprint = Blueprint("search", __name__)
for helper in (chosen_filters, whole_title, query_string, arguments_of):
    blueprint.add_app_template_global(helper)


@blueprint.get("/search")
def find() -> Response:
    results = Results()
    if negotiate(request.headers.get("Accept"), {"text/html": "html", "application/json": "json"}) != "json":
        return page("search.html", results=results)

    body = {
        "total": results.total,
        "page": results.number,
        "pages": results.pages,
        "words": [word.text for word in results.words],
        "results": [_result(card) for card in results.cards],
        "facets": results.counts,
    }
    return send(to_json(body), "application/json", headers=[("Vary", "Accept")])


def _result(card: Card) -> dict[str, object]:
    record, project = card.record, card.record.project
    return {
        "project": project.name,
        "key": record.item.key,
        "iri": record.iri,
        "url": card.url,
        "json": page_url(project.base, project.name, record.item.key, "json"),
        "title": record.title,
        "snippet_html": card.snippet,
        "thumbnail": card.thumbnail or None,
    }
