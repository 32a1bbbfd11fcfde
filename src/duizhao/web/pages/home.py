"""The home, project and quality pages, and the curator's stand-alone report."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from itertools import chain, zip_longest
from pathlib import Path

from flask import Blueprint, Response, abort

from duizhao.ledger.search.query import NAMES_COUNTED, Matches, Search, listings_of
from duizhao.ledger.search.sets import holds
from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.site.catalogue import Item, State
from duizhao.site.reports.report import ProjectReport
from duizhao.site.settings import Settings
from duizhao.web import rendering
from duizhao.web.context import catalogue, runtime
from duizhao.web.linked_data import discovery
from duizhao.web.pages.results import Card, cards
from duizhao.web.rendering import page, remembered
from duizhao.web.responses import choose, send_rdf

_SEVERITIES = ("violation", "info", "warning")


def timeline(state: State, projects: Iterable[str]) -> list[tuple[int, int]]:
    """Published records in each decade. A run of empty decades is shown as one."""
    counts: Counter[int] = Counter()
    for name in projects:
        counts.update({int(decade): count for decade, count in state.stats[name]["decades"].items()})

    following = {decade + 10 for decade in counts}
    return [(decade, counts[decade]) for decade in sorted({*counts, *following})[:-1]]


def _by_cause(report: ProjectReport) -> dict[tuple[str, str], list[Finding]]:
    causes: dict[tuple[str, str], list[Finding]] = {}
    for finding in sorted(report.findings, key=lambda finding: _SEVERITIES.index(finding.severity)):
        causes.setdefault((finding.severity, finding.cause), []).append(finding)
    return causes


def curators_page(state: State, reports: list[ProjectReport], language: str) -> str:
    causes = {report.project: _by_cause(report) for report in reports}
    template = rendering.standalone().get_template("report.html")
    return template.render(
        t=rendering.Words(language, state),
        state=state,
        reports=reports,
        causes=causes,
        timeline=timeline(state, causes),
        made=datetime.now().strftime("%Y-%m-%d %H:%M"),
        style=(Path(__file__).parents[1] / "static" / "site.css").read_text(encoding="utf-8"),
    )


blueprint = Blueprint("pages", __name__)
_SHOWN = 10


def _showcase(project: str) -> list[Item]:
    """Return a few records from all over a project, those with pictures first."""
    items: list[Item] = []
    for picture in ("yes", "no"):
        items += Matches(catalogue(), Search(filters={"project": project, "picture": picture})).spread(_SHOWN)
    return items[:_SHOWN]


def _ways_in(**filters: str) -> dict[str, dict[str, int]]:
    """Return the commonest subjects, creators, places and values of the archive's own facets,
    to start browsing from.
    """
    matches, projects = Matches(catalogue(), Search(filters=filters)), catalogue().state.projects
    counties = matches.counts("county")
    found = matches.name_counts()
    if len(counties) > 1:
        del found["place"]
        found["county"] = dict(sorted(counties.items(), key=lambda counted: -counted[1]))

    fields = listings_of(catalogue()).fields
    own = [name for name, field in fields.items() if field.field.facet] if filters or len(projects) == 1 else []
    found |= {name: dict(Counter(matches.counts(name)).most_common(NAMES_COUNTED)) for name in own}
    order = [*own, "subject", "county", "place", "creator"]
    return {facet: found[facet] for facet in order if len(found.get(facet, ())) > 1}


@blueprint.get("/")
@remembered
def home() -> Response:
    view = catalogue()
    showcases = {project: _showcase(project) for project in view.state.projects}
    covers = {project: Card(items[0]) for project, items in showcases.items() if items}

    in_turn = [item for item in chain(*zip_longest(*showcases.values())) if item]
    pictured = listings_of(view).having("picture", "yes")
    in_turn.sort(key=lambda item: not holds(pictured, item.id))
    return page(
        "home.html",
        link=f'<{view.state.base}.well-known/void>; rel="describedby"',
        is_named=runtime().settings.name != Settings.name,
        shown=cards(in_turn[:_SHOWN]),
        covers=covers,
        ways_in=_ways_in(),
    )


@blueprint.get("/project/<project>")
@remembered
def project_page(project: str) -> Response:
    view = catalogue()
    if project not in view.state.projects:
        abort(404, Message("web.no-project"))
    extension = choose(("html", "ttl", "jsonld", "nt"))
    if extension != "html":
        return send_rdf(discovery.description(view), extension, discovery.prefixes(view))

    return page(
        "project.html",
        project=view.state.projects[project],
        shown=cards(_showcase(project)),
        ways_in=_ways_in(project=project),
        examples=_examples(project),
    )


def _examples(project: str) -> dict[tuple[str, str], str]:
    """Return an element and a rule → a value that it made. A project's own example files may hold what is withheld."""
    examples: dict[tuple[str, str], str] = {}
    for item in Matches(catalogue(), Search(filters={"project": project})).page(0, 50):
        dc = item.dc
        for element, rules in json.loads(item.rules_json).items():
            for rule, value in zip(rules, dc[element], strict=True):
                examples.setdefault((element, rule), value)
    return examples


@blueprint.get("/quality")
def quality() -> Response:
    view = catalogue()
    listings = listings_of(view)
    pictured = listings.having("picture", "yes")
    pictures = {name: (pictured & listings.having("project", name)).bit_count() for name in view.state.projects}
    return page("quality.html", timeline=timeline(view.state, view.state.projects), pictures=pictures)
