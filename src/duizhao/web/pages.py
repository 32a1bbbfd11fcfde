"""The home, project and quality pages."""

import json

from flask import Blueprint, Response, abort

from duizhao.ledger.search import Search, search
from duizhao.web import discovery
from duizhao.web.context import catalogue
from duizhao.web.quality import timeline
from duizhao.web.rendering import page
from duizhao.web.responses import choose, send_rdf

blueprint = Blueprint("pages", __name__)


@blueprint.get("/")
def home() -> Response:
    return page("home.html", link=f'<{catalogue().state.base}.well-known/void>; rel="describedby"')


@blueprint.get("/project/<project>")
def project_page(project: str) -> Response:
    view = catalogue()
    if project not in view.state.projects:
        abort(404, "No such project.")
    extension = choose(("html", "ttl", "jsonld", "nt"))
    if extension != "html":
        return send_rdf(discovery.description(view), extension, discovery.prefixes(view))
    # Examples come from published records: a project's own example files may hold what is withheld.
    items = search(view, Search(filters={"project": project}), 0, 50).items
    examples = {
        (element, rule): value
        for item in reversed(items)
        for element, rules in json.loads(item.rules_json).items()
        for rule, value in reversed(list(zip(rules, item.dc[element], strict=True)))
    }
    return page("project.html", project=view.state.projects[project], items=items[:8], examples=examples)


@blueprint.get("/quality")
def quality() -> Response:
    state = catalogue().state
    return page("quality.html", timeline=timeline(state, state.projects))
