"""The search page, its JSON, its downloads and its SPARQL."""

from __future__ import annotations

from flask import Blueprint, Response

from duizhao.formats import registry
from duizhao.ledger.search.query import Matches
from duizhao.model import to_json
from duizhao.rdf.iris import page_url
from duizhao.site.search_sparql import search_query
from duizhao.web.context import catalogue
from duizhao.web.pages.count import in_editor
from duizhao.web.pages.downloads import search_file, wanted_form
from duizhao.web.pages.filters import query_string, wanted_search
from duizhao.web.pages.results import Card, Results, chosen_filters, whole_title
from duizhao.web.rendering import Words, language, page, remembered
from duizhao.web.responses import send

blueprint = Blueprint("search", __name__)
for helper in (chosen_filters, whole_title, query_string):
    blueprint.add_app_template_global(helper)


@blueprint.get("/search")
@remembered
def find() -> Response:
    form = wanted_form(registry.CONVERT_FORMATS)
    if form not in ("html", "json"):
        return search_file(Matches(catalogue(), wanted_search()), form)
    results = Results()
    if form == "html":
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


@blueprint.get("/search/sparql")
def as_sparql() -> Response:
    view, wanted = catalogue(), wanted_search()
    return in_editor(search_query(view, wanted, Matches(view, wanted), Words(language()).message))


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
