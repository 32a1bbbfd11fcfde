"""Names: merging spellings of one name, and taking decisions back."""

from __future__ import annotations

from collections.abc import Callable

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.desk.context import desk
from duizhao.desk.pages.layout import change, go
from duizhao.desk.rendering import page
from duizhao.desk.tables import enough_for, paged
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.names import decide, similar
from duizhao.rdf.names import KINDS, Name

blueprint = Blueprint("names", __name__, url_prefix="/names")


def chosen_kind() -> str:
    kind = request.values.get("kind", "name")
    return kind if kind in KINDS else abort(400)


def record_decision(decision: Callable[[], object], outcome: str) -> None:
    def work(_: object) -> str:
        decision()
        return outcome

    change(Message("desk.deciding"), work)


@blueprint.get("/")
def show() -> str:
    kind = chosen_kind()
    proposals = similar.proposals(desk().site, kind, enough_for(20)) if desk().loaded() else []
    return page("names.html", kind=kind, kinds=KINDS, proposals=paged(proposals, 20))


@blueprint.post("/")
def evaluate() -> ResponseReturnValue:
    """Decide on the ticked spellings of one proposal."""
    site, kind, verdict = desk().site, chosen_kind(), request.form["verdict"]
    labels = request.form.getlist("spelling")
    names = [Name(kind, label) for label in labels]
    if len(names) < (1 if verdict == "no-name" else 2):
        raise DuizhaoError(Message("desk.tick-spellings"))

    if verdict == "merge":
        preferred = Name(kind, request.form["preferred"])
        if preferred not in names:
            raise DuizhaoError(Message("desk.preferred-not-ticked", name=preferred.label))
        others = [name for name in names if name != preferred]
        outcome = Message("desk.merged", names=labels, name=preferred.label)
        record_decision(lambda: decide.merge(site, preferred, others), outcome)
    elif verdict == "apart":
        record_decision(lambda: decide.keep_apart(site, names), Message("desk.kept-apart", names=labels))
    elif verdict == "no-name":
        record_decision(lambda: decide.no_name(site, names), Message("desk.no-names", names=labels))
    else:
        abort(400)
    return go(".show", kind=kind, page=request.args.get("page"))


@blueprint.get("/decided")
def decided() -> str:
    kind = chosen_kind()
    decisions = decide.decided(desk().site) if desk().loaded() else {}
    of_kind = [(name, decision) for name, decision in decisions.items() if name.kind == kind]
    return page("decided.html", kind=kind, kinds=KINDS, decisions=paged(of_kind, 100))


@blueprint.post("/decided")
def take_back() -> ResponseReturnValue:
    site, name = desk().site, Name(chosen_kind(), request.form["spelling"])
    record_decision(lambda: decide.forget(site, [name]), Message("desk.taken-back", name=name.label))
    return go(".decided", kind=name.kind)
