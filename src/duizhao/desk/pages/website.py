"""Downloading the public site as plain files, for a host that runs nothing."""

from __future__ import annotations

from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file
from flask.typing import ResponseReturnValue

from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk, stamp_of
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go
from duizhao.desk.rendering import language, page
from duizhao.messages import LANGUAGES, Message

blueprint = Blueprint("website", __name__, url_prefix="/website")


def _file() -> Path:
    """Return where the zip of the site as it is now lies, once it is made. An earlier one is never offered."""
    current = desk()
    return current.scratch / f"website-{stamp_of(current.api.version(), current.settings())}.zip"


@blueprint.get("/")
@open_to(Who.ADMIN)
def show() -> str:
    return page("website.html", is_made=_file().is_file(), settings=desk().settings(), published=bool(desk().loaded()))


@blueprint.post("/")
@open_to(Who.ADMIN)
def make() -> ResponseReturnValue:
    file, forms = _file(), ["jsonld"] if "fewer" in request.form else None
    chosen = request.form["language"] if request.form.get("language") in LANGUAGES else language()

    def work(job: Job[str]) -> str:
        for earlier in file.parent.glob("website-*.zip"):
            earlier.unlink()
        notes = job.site.export_site(file, forms=forms, language=chosen).notes()
        job.notes += [note for note in notes if note.code != "website.changes"]  # a zip is always whole
        return Message("desk.website-made")

    change(Message("desk.making-website"), work)
    return go(".show")


@blueprint.get("/download")
@open_to(Who.ADMIN)
def download() -> Response:
    file = _file()
    return send_file(file, as_attachment=True, download_name="website.zip") if file.is_file() else abort(404)
