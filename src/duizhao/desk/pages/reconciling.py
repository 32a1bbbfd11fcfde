"""Links out: asking a reconciliation service about public names, and accepting its candidates one by one."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.context import desk
from duizhao.desk.pages.layout import change, go
from duizhao.desk.pages.names import chosen_kind, record_decision
from duizhao.desk.rendering import page
from duizhao.desk.tables import enough_for, paged
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.names import decide, reconcile
from duizhao.rdf.names import KINDS, Name
from duizhao.values.text import clean

blueprint = Blueprint("reconciling", __name__, url_prefix="/names/links")
#: Names asked about at one press of the button: as many as a curator would evaluate in a sitting.
BATCH = 50


def _question() -> reconcile.Question:
    """The one in the request, else the last one put about this kind of name, else the site's default."""
    kind = chosen_kind()
    if "url" in request.values:
        return reconcile.Question(clean(request.values["url"]), kind, clean(request.values.get("type", "")))

    earlier = reconcile.asked(desk().site) if desk().loaded() else []
    of_kind = [question for question in earlier if question.kind == kind]
    return of_kind[0] if of_kind else reconcile.Question(desk().settings().reconcile_url, kind)


@blueprint.get("/")
def show() -> str:
    question = _question()
    suggestions = reconcile.pending(desk().site, question, enough_for(20)) if desk().loaded() else []
    return page(
        "reconciling.html",
        kind=question.kind,
        kinds=KINDS,
        question=question,
        batch=BATCH,
        suggestions=paged(suggestions, 20),
    )


@blueprint.post("/ask")
def ask() -> ResponseReturnValue:
    site, question = desk().site, _question()

    def work(progress: Progress) -> str:
        asked = reconcile.ask(site, question, progress, BATCH)
        return Message("desk.asked", asked=asked.asked, remaining=asked.remaining)

    change(Message("desk.asking"), work)
    return go(".show", **question._asdict())


@blueprint.post("/judge")
def evaluate() -> ResponseReturnValue:
    site, question = desk().site, _question()
    name = Name(question.kind, request.form["label"])
    accepted, offered = request.form.get("accept"), request.form.getlist("offered")
    if accepted:
        outcome = Message("desk.linked", name=name.label, iri=accepted)
        record_decision(lambda: decide.link(site, name, accepted), outcome)
    else:
        record_decision(lambda: decide.refuse(site, name, offered), Message("desk.refused", name=name.label))
    return go(".show", **question._asdict())
