"""The page at which an administrator downloads a backup of the whole site, and restores one."""

from __future__ import annotations

import math
import shutil
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file
from flask.typing import ResponseReturnValue

from duizhao.api.hosting import Restoration
from duizhao.desk import uploads
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import Notice, desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go, result_of
from duizhao.desk.rendering import page
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message

blueprint = Blueprint("backups", __name__, url_prefix="/backups")


def _folder(purpose: str) -> Path:
    """Return an empty folder among the desk's temporary files, in place of any earlier one for this purpose."""
    folder = desk().scratch / purpose
    with storage_errors(folder):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    return folder


def _file_for(purpose: str) -> Path | None:
    return next(desk().scratch.glob(f"{purpose}/*.zip"), None)


@blueprint.get("/")
@open_to(Who.ADMIN)
def show() -> str:
    made = _file_for("backup")
    return page(
        "backups.html",
        has_site=desk().has_site,
        last=desk().api.last_backup() if desk().has_site else None,
        made=made and made.name,
        size_mb=made and math.ceil(made.stat().st_size / (1 << 20)),
        limit_mb=uploads.limit("backups.upload") >> 20,
    )


@blueprint.post("/")
@open_to(Who.ADMIN)
def make() -> ResponseReturnValue:
    folder = _folder("backup")

    def work(job: Job[str]) -> str:
        job.site.backup(folder)
        return Message("shell.backed-up")

    change(Message("shell.backing-up"), work)
    return go(".show")


@blueprint.get("/download")
@open_to(Who.ADMIN)
def download() -> Response:
    return send_file(_file_for("backup") or abort(404), as_attachment=True)


@blueprint.post("/upload")
@open_to(Who.ADMIN)
def upload() -> ResponseReturnValue:
    (name, file), *others = uploads.chosen(request.files.getlist("files")).items()
    if others:
        raise DuizhaoError(Message("shell.one-backup"))
    folder = _folder("restore")
    with storage_errors(folder):
        file.save(folder / Path(name).with_suffix(".zip").name)
    return go(".review")


@blueprint.get("/restore")
@open_to(Who.ADMIN)
def review() -> ResponseReturnValue:
    """Say what restoring the uploaded backup would make public again, and what it would lose."""
    file = _file_for("restore")
    if file is None:
        return go(".show")
    return page("restore.html", restoration=result_of(_trial(file)), stamp=_stamp(file))


@blueprint.post("/restore")
@open_to(Who.ADMIN)
def restore() -> ResponseReturnValue:
    """Restore just what the administrator was shown. If the site has changed since, show it again first."""
    file = _file_for("restore")
    shown = _trial(file).result if file and request.form["stamp"] == _stamp(file) else None
    if file is None or shown is None:
        desk().notices.append(Notice("bad", Message("desk.look-again")))
        return go(".review")
    if shown.is_over_newer and "sure" not in request.form:
        desk().notices.append(Notice("bad", Message("desk.tick-sure")))
        return go(".review")
    current, stamp = desk(), desk().api.version()

    def work(job: Job[str]) -> str:
        job.only_if(lambda: current.api.version() == stamp)
        job.site.restore(file, yes=True)
        job.notes.clear()  # they say what the restore is going to do, which she has seen
        file.unlink()
        return Message("shell.restored")

    change(Message("shell.restoring"), work)
    return go(".show")


def _stamp(file: Path) -> str:
    return stamp_of("restore", file.stat().st_mtime_ns, desk().api.version())


def _trial(file: Path) -> Job[Restoration]:
    def work(job: Job[Restoration]) -> Restoration:
        return job.site.restore(file, dry_run=True)

    return desk().jobs.trial(_stamp(file), Message("shell.checking-backup"), work)
