"""A loaded project's own page: what stands in its way, its figures, its addresses and its downloads."""

from __future__ import annotations

from flask import Blueprint, abort, redirect, request
from flask.typing import ResponseReturnValue

from duizhao.api.hosting import Obstacle
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import bench_of, change, go, loaded_bench, result_of
from duizhao.desk.rendering import language, page
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.rdf.iris import page_url, project_iri
from duizhao.values.text import clean

blueprint = Blueprint("collection", __name__, url_prefix="/p/<name>")
_AGGREGATORS = ("union-catalog", "memory-bank")


@blueprint.get("/")
@open_to(Who.CURATOR)
def show(name: str) -> ResponseReturnValue:
    bench, api = bench_of(name), desk().api
    if not bench.loaded:
        return go("mapping.show", name=name)

    base, harvest = bench.loaded.base, api.last_harvest(name)
    return page(
        "collection.html",
        bench=bench,
        obstacles=api.check(project=name),
        address=project_iri(base, name),
        harvest_address=f"{base}oai?verb=ListRecords&metadataPrefix=oai_dc&set={name}",
        is_online=desk().settings().is_online,
        harvested=harvest.url if harvest else "",
        takes_photos=any(field.link == "image" for field in bench.loaded.fields),
    )


@blueprint.get("/check")
@open_to(Who.CURATOR)
def check(name: str) -> str:
    """Show what an aggregator would find wanting. For the union catalog, the files to send come after that."""
    bench, aggregator = loaded_bench(name), request.args.get("for", _AGGREGATORS[0])
    if aggregator not in _AGGREGATORS:
        abort(404)

    def work(job: Job[list[Obstacle]]) -> list[Obstacle]:
        return job.site.check(aggregator, name)

    stamp = stamp_of("check", aggregator, name, bench.version, desk().settings(), desk().api.last_backup())
    obstacles = result_of(desk().jobs.trial(stamp, Message("desk.checking"), work))
    return page("check.html", bench=bench, aggregator=aggregator, obstacles=obstacles)


@blueprint.get("/visit")
@open_to(Who.CURATOR)
def visit(name: str) -> ResponseReturnValue:
    """Lead to the project's public page, a record's page or its counts, where the user's browser can see them."""
    loaded_bench(name)
    root, key = desk().public_root(), request.args.get("key")
    if "count" in request.args:
        return redirect(f"{root}count?project={name}&lang={language()}", 303)
    return redirect(f"{page_url(root, name, key) if key else project_iri(root, name)}?lang={language()}", 303)


@blueprint.post("/remove")
@open_to(Who.CURATOR)
def remove(name: str) -> ResponseReturnValue:
    current, bench = desk(), loaded_bench(name)
    title = bench.title
    if clean(request.form["title"]) != clean(title):
        raise DuizhaoError(Message("desk.type-title", title=title))

    def work(job: Job[str]) -> str:
        job.site.remove(name, yes=True)
        job.notes.clear()  # they name a folder of the server
        bench.work.discard()
        current.release(name)
        return Message("desk.removed", title=title)

    change(Message("desk.removing"), work)
    return go("home.home")
