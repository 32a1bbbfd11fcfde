"""The files that a curator takes away."""

from __future__ import annotations

import io
import shutil
import tempfile
from pathlib import Path

from flask import Blueprint, Response, abort, send_file

from duizhao.api import Site
from duizhao.desk.pages.fixes import troubles_of
from duizhao.desk.pages.layout import bench_of, loaded_bench
from duizhao.desk.rendering import language
from duizhao.formats import marked_workbook
from duizhao.messages import Message, worded
from duizhao.model import Progress
from duizhao.site import export
from duizhao.site.catalogue import viewing
from duizhao.site.reports import report
from duizhao.web.pages.crosswalk_report import crosswalk_report

blueprint = Blueprint("downloads", __name__, url_prefix="/p/<name>/download")


@blueprint.get("/marked")
def marked(name: str) -> Response:
    """The curator's own rows: those of the dropped files if there are any, else those that are stored."""
    bench = bench_of(name)
    if bench.publishable:
        troubles = troubles_of(bench)
        rows = marked_workbook.JudgedRows(bench.project(), troubles.rows("all"), troubles.about_files)
        data = marked_workbook.workbook([rows], language())
    elif bench.loaded:
        with viewing(bench.site) as catalogue:
            data = report.as_workbook(catalogue, name, language())
    else:
        abort(404)
    return _attachment(data, Message("desk.marked-file", name=name))


@blueprint.get("/dacatalog")
def dacatalog(name: str) -> Response:
    site = loaded_bench(name).site
    with tempfile.TemporaryDirectory(prefix="duizhao-") as temporary:
        folder = Path(temporary, "files")
        Site(site).export("dacatalog", folder, name)
        archive = shutil.make_archive(str(folder), "zip", folder)
        return _attachment(Path(archive).read_bytes(), f"{name}-DACatalog.zip")


@blueprint.get("/crosswalk")
def crosswalk(name: str) -> Response:
    with viewing(loaded_bench(name).site) as catalogue:
        html = crosswalk_report(catalogue, name, language())
    return _attachment(html.encode(), Message("desk.crosswalk-file", name=name))


@blueprint.get("/xlsx")
def workbook(name: str) -> Response:
    return _published(name, "xlsx")


@blueprint.get("/csv")
def csv(name: str) -> Response:
    return _published(name, "csv")


def _published(name: str, to: str) -> Response:
    with viewing(loaded_bench(name).site) as catalogue:
        return _attachment(b"".join(export.stream(catalogue, name, to, Progress())), f"{name}-DC.{to}")


def _attachment(data: bytes, file_name: str) -> Response:
    return send_file(io.BytesIO(data), as_attachment=True, download_name=worded(file_name, language()))
