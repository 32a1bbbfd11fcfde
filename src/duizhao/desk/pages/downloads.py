"""The files that a curator takes away."""

from __future__ import annotations

import io
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from flask import Blueprint, Response, abort, send_file

from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.pages.fixes import troubles_of
from duizhao.desk.pages.layout import bench_of, loaded_bench
from duizhao.desk.rendering import language
from duizhao.formats import marked_workbook
from duizhao.messages import Message, worded

blueprint = Blueprint("downloads", __name__, url_prefix="/p/<name>/download")


@blueprint.get("/marked")
@open_to(Who.CURATOR)
def marked(name: str) -> Response:
    """Send the curator's own rows: those of the dropped files if there are any, and else those that are stored."""
    bench = bench_of(name)
    if bench.publishable:
        troubles = troubles_of(bench)
        rows = marked_workbook.JudgedRows(bench.project(), troubles.rows("all"), troubles.about_files)
        data = marked_workbook.workbook([rows], language())
    elif bench.loaded:
        data = desk().api.report_as("xlsx", name, language())
    else:
        abort(404)
    return attachment(io.BytesIO(data), Message("desk.marked-file", name=name))


@blueprint.get("/dacatalog")
@open_to(Who.CURATOR)
def dacatalog(name: str) -> Response:
    loaded_bench(name)
    with tempfile.TemporaryDirectory(prefix="duizhao-") as temporary:
        folder = Path(temporary, "files")
        desk().api.export("dacatalog", folder, name)
        return attachment(zipped(folder), f"{name}-DACatalog.zip")


@blueprint.get("/crosswalk")
@open_to(Who.CURATOR)
def crosswalk(name: str) -> Response:
    html = desk().api.report_as("crosswalk", loaded_bench(name).name, language())
    return attachment(io.BytesIO(html), Message("desk.crosswalk-file", name=name))


@blueprint.get("/xlsx")
@open_to(Who.CURATOR)
def workbook(name: str) -> Response:
    return attachment(_spooled(desk().api.exported("xlsx", loaded_bench(name).name)), f"{name}-DC.xlsx")


@blueprint.get("/csv")
@open_to(Who.CURATOR)
def csv(name: str) -> Response:
    return attachment(_spooled(desk().api.exported("csv", loaded_bench(name).name)), f"{name}-DC.csv")


def _spooled(pieces: Iterable[bytes]) -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        file.writelines(pieces)
    except BaseException:
        file.close()
        raise
    return file


def zipped(folder: Path) -> IO[bytes]:
    """Return a temporary file with a folder's content as a zip. It may hold films, so it is not made in memory."""
    file = _spooled([])
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder).as_posix())
    return file


def attachment(file: IO[bytes], file_name: str) -> Response:
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=worded(file_name, language()))
