"""Step 3: findings by cause, and the rows that they are about."""

from __future__ import annotations

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk import publish
from duizhao.desk.access import Who, open_to
from duizhao.desk.findings import Troubles
from duizhao.desk.pages.layout import bench_of, go, result_of
from duizhao.desk.pages.publishing import cannot_try
from duizhao.desk.rendering import page
from duizhao.desk.tables import Grid, line_of, paged
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError

blueprint = Blueprint("mending", __name__, url_prefix="/p/<name>")


def troubles_of(bench: Bench) -> Troubles:
    """Return those that publishing would meet or, with nothing to publish, those of the stored rows."""
    if bench.publishable:
        result = result_of(publish.trial(bench))
        return Troubles(result.findings, bench.records(bench.project()))

    assert bench.loaded
    (report,) = bench.desk.api.report(bench.name)
    return Troubles(report.findings, bench.records(bench.loaded))


@blueprint.get("/mend")
@open_to(Who.CURATOR)
def show(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if not (bench.loaded or (bench.begun and bench.publishable)):
        return go("files.show", name=name)

    try:
        troubles = troubles_of(bench)
    except DuizhaoError as error:
        return cannot_try(bench, error)

    severities = {cause.severity for cause in troubles.causes}
    view = request.args.get("rows") or ("doubtful" if troubles.rows("doubtful") else "all")
    rows = paged(troubles.rows(view), 100)
    return page(
        "mending.html",
        bench=bench,
        troubles=troubles,
        failing=troubles.rejected,
        doubtful="warning" in severities,
        keyless=any(not record.key for record, _ in troubles.rows("failing")),
        view=view,
        rows=rows,
        grid=Grid([line_of(record, findings) for record, findings in rows.entries]),
    )
