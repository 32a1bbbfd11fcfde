"""Names: merging spellings of one name, and taking decisions back."""

from __future__ import annotations

from collections.abc import Callable

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from duizhao.api import Site
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go
from duizhao.desk.rendering import page
from duizhao.desk.tables import enough_for, paged
from duizhao.errors import DuizhaoError, nearest
from duizhao.messages import Message
from duizhao.rdf.names import KINDS
from duizhao.values.text import clean

blueprint = Blueprint("names", __name__, url_prefix="/names")
#: How many names are offered as completions. Any other can still be typed.
_OFFERED = 3000


def chosen_kind() -> str:
    kind = request.values.get("kind", "name")
    return kind if kind in KINDS else abort(400)


def record_decision(decision: Callable[[Site], object], outcome: str) -> None:
    def work(job: Job[str]) -> str:
        decision(job.site)
        return outcome

    change(Message("desk.deciding"), work)


@blueprint.get("/")
@open_to(Who.ADMIN)
def show() -> str:
    kind, api, has_names = chosen_kind(), desk().api, bool(desk().loaded())
    return page(
        "names.html",
        kind=kind,
        kinds=KINDS,
        proposals=paged(api.similar_names(kind, limit=enough_for(20)) if has_names else [], 20),
        names=api.names(kind)[:_OFFERED] if has_names else [],
    )


@blueprint.post("/")
@open_to(Who.ADMIN)
def evaluate() -> ResponseReturnValue:
    """Decide on the ticked spellings of one proposal."""
    kind, verdict, labels = chosen_kind(), request.form["verdict"], request.form.getlist("spelling")
    if len(labels) < (1 if verdict == "no-name" else 2):
        raise DuizhaoError(Message("desk.tick-spellings"))

    if verdict == "merge":
        if request.form["preferred"] not in labels:
            raise DuizhaoError(Message("desk.preferred-not-ticked", name=request.form["preferred"]))
        _merge(kind, request.form["preferred"], labels)
    elif verdict == "apart":
        record_decision(lambda site: site.keep_names_apart(labels, kind=kind), Message("desk.kept-apart", names=labels))
    elif verdict == "no-name":
        record_decision(lambda site: site.mark_not_names(labels, kind=kind), Message("desk.no-names", names=labels))
    else:
        abort(400)
    return go(".show", kind=kind, page=request.args.get("page"))


@blueprint.post("/merge")
@open_to(Who.ADMIN)
def merge_any() -> ResponseReturnValue:
    """Merge two spellings that the curator has typed, however unlike they are."""
    kind, labels = chosen_kind(), [clean(request.form[field]) for field in ("other", "preferred")]
    known = [name.label for name in desk().api.names(kind)]
    for label in labels:
        if label not in known:
            raise DuizhaoError(Message("desk.no-such-name", name=label, hint=nearest(label, known[:_OFFERED])))
    _merge(kind, labels[1], labels)
    return go(".show", kind=kind)


def _merge(kind: str, preferred: str, labels: list[str]) -> None:
    outcome = Message("desk.merged", names=labels, name=preferred)
    record_decision(lambda site: site.merge_names(preferred, labels, kind=kind), outcome)


@blueprint.get("/decided")
@open_to(Who.ADMIN)
def decided() -> str:
    kind = chosen_kind()
    decisions = desk().api.name_decisions(kind) if desk().loaded() else {}
    return page("decided.html", kind=kind, kinds=KINDS, decisions=paged(list(decisions.items()), 100))


@blueprint.post("/decided")
@open_to(Who.ADMIN)
def take_back() -> ResponseReturnValue:
    kind, label = chosen_kind(), request.form["spelling"]
    record_decision(lambda site: site.forget_names(label, kind=kind), Message("desk.taken-back", name=label))
    return go(".decided", kind=kind)
