"""A loaded project's own page: its figures, its addresses and its downloads."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import urlsplit

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from duizhao.api import Site
from duizhao.desk.context import desk
from duizhao.desk.pages.layout import bench_of, go, loaded_bench
from duizhao.desk.rendering import language, page
from duizhao.harvest import last_harvest, public_url
from duizhao.rdf.iris import page_url, project_iri

blueprint = Blueprint("collection", __name__, url_prefix="/p/<name>")


@blueprint.get("/")
def show(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    if not bench.loaded:
        return go("mapping.show", name=name)

    (report,) = Site(bench.site).report(name)
    base = bench.loaded.base
    return page(
        "collection.html",
        bench=bench,
        fates=report.fates,
        address=project_iri(base, name),
        harvest_address=f"{base}oai?verb=ListRecords&metadataPrefix=oai_dc&set={name}",
        is_local=urlsplit(base).hostname in ("127.0.0.1", "localhost", "::1"),
        harvested=_harvested_from(bench.site, name),
        takes_photos=any(field.link == "image" for field in bench.loaded.fields),
    )


def _harvested_from(site: Path, name: str) -> str:
    last = last_harvest(site, name)
    return public_url(last.feed.url) if last else ""


@blueprint.get("/visit")
def visit(name: str) -> ResponseReturnValue:
    """Lead to the project's public page, or a record's, as served from this computer."""
    project, key = loaded_bench(name).loaded, request.args.get("key")
    assert project
    root = desk().showroom.open().rstrip("/") + urlsplit(project.base).path
    address = page_url(root, name, key) if key else project_iri(root, name)
    return redirect(f"{address}?lang={language()}", 303)
