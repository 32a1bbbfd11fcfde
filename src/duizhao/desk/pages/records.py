"""Looking up any record's status and its reasons, and withdrawing one."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api import Site
from duizhao.desk.pages.layout import change, go, loaded_bench
from duizhao.desk.rendering import page
from duizhao.desk.tables import Paged, line_of, page_number
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, bilingual
from duizhao.model import Progress
from duizhao.site.reports import explain as lookup
from duizhao.values.text import clean

blueprint = Blueprint("records", __name__, url_prefix="/p/<name>")
_PAGE = 50


@blueprint.get("/records")
def find(name: str) -> str:
    bench, number = loaded_bench(name), page_number()
    text, fate = clean(request.args.get("q", "")), request.args.get("fate", "")
    rows = lookup.find_rows(bench.site, name, text, fate, (number - 1) * _PAGE, _PAGE + 1)
    return page(
        "records.html",
        bench=bench,
        text=text,
        fate=fate,
        rows=Paged(rows[:_PAGE], number, len(rows) > _PAGE),
        withdrawn=bool(text) and lookup.is_withdrawn(bench.site, name, text),
        line_of=line_of,
    )


@blueprint.get("/record")
def explain(name: str) -> str:
    bench, key = loaded_bench(name), request.args["key"]
    versions = Site(bench.site).explain(name, key)
    assert bench.loaded
    summaries = {rule.file.name: bilingual(rule.summary, rule.summary_zh) for rule in bench.loaded.rules}
    return page(
        "record.html",
        bench=bench,
        key=key,
        versions=versions,
        fates={version.fate for version in versions},
        summaries=summaries,
    )


@blueprint.post("/withdraw")
def withdraw(name: str) -> ResponseReturnValue:
    site, key = loaded_bench(name).site, request.args["key"]
    if "sure" not in request.form:
        raise DuizhaoError(Message("desk.tick-sure"))

    def work(progress: Progress) -> str:
        Site(site, progress=progress).delete(name, key)
        return Message("desk.withdrawn", key=key)

    change(Message("desk.withdrawing"), work)
    return go(".find", name=name)
