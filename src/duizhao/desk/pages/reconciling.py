"""Links out: asking a reconciliation service about public names, and accepting its candidates one by one."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api.naming import Question
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go
from duizhao.desk.pages.names import chosen_kind, record_decision
from duizhao.desk.rendering import page
from duizhao.desk.tables import enough_for, paged
from duizhao.messages import Message
from duizhao.rdf.names import KINDS
from duizhao.values.text import clean

blueprint = Blueprint("reconciling", __name__, url_prefix="/names/links")
#: Names asked about at one press of the button: as many as a curator would evaluate in a sitting.
BATCH = 50


def _question() -> Question:
    """Return the one in the request, else the last one put about this kind of name, else the site's default."""
    kind = chosen_kind()
    if "url" in request.values:
        return Question(clean(request.values["url"]), kind, clean(request.values.get("type", "")))

    return desk().api.last_reconciliation(kind) if desk().loaded() else Question(desk().settings().reconcile_url, kind)


@blueprint.get("/")
@open_to(Who.ADMIN)
def show() -> str:
    question = _question()
    suggestions = []
    if desk().loaded():
        suggestions = desk().api.suggested_links(**question._asdict(), limit=enough_for(20))
    return page(
        "reconciling.html",
        kind=question.kind,
        kinds=KINDS,
        question=question,
        batch=BATCH,
        suggestions=paged(suggestions, 20),
    )


@blueprint.post("/ask")
@open_to(Who.ADMIN)
def ask() -> ResponseReturnValue:
    question = _question()

    def work(job: Job[str]) -> str:
        asked = job.site.reconcile(question.url, kind=question.kind, type=question.type, limit=BATCH)
        return Message("desk.asked", asked=asked.asked, remaining=asked.remaining)

    change(Message("desk.asking"), work)
    return go(".show", **question._asdict())


@blueprint.post("/judge")
@open_to(Who.ADMIN)
def evaluate() -> ResponseReturnValue:
    question, label = _question(), request.form["label"]
    kind, accepted, offered = question.kind, request.form.get("accept", ""), request.form.getlist("offered")
    if accepted:
        outcome = Message("desk.linked", name=label, iri=accepted)
        record_decision(lambda site: site.link_name(label, accepted, kind=kind), outcome)
    else:
        record_decision(lambda site: site.refuse_links(label, offered, kind=kind), Message("desk.refused", name=label))
    return go(".show", **question._asdict())
