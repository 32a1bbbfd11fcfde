"""The site's name, address, contact and look."""

from __future__ import annotations

import mimetypes
import tempfile
from base64 import b64encode
from pathlib import Path

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.desk.context import desk
from duizhao.desk.pages.layout import change, go
from duizhao.desk.rendering import page
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.site.write.operations import apply_settings
from duizhao.site.write.run import Run
from duizhao.site.write.settings import change_settings
from duizhao.values.text import clean
from duizhao.web.branding import save_logo

blueprint = Blueprint("settings", __name__)
_TEXTS = ("name", "base_url", "admin_email", "publisher", "introduction", "introduction_en")


@blueprint.get("/settings")
def show() -> str:
    return _page(vars(desk().settings()))


@blueprint.post("/settings")
def save() -> ResponseReturnValue:
    site, form = desk().site, request.form
    values = {name: clean(form[name]) for name in _TEXTS}
    values["colour"] = form["colour"] if "coloured" in form else ""
    try:
        logo = _checked_logo()
        change_settings(site, **values)
        if logo is not None:
            change_settings(site, logo=save_logo(site, logo))
        elif "no_logo" in form:
            change_settings(site, logo="")
    except DuizhaoError as error:
        return _page(values, error.message), 422

    def work(progress: Progress) -> str:
        apply_settings(Run(site, progress=progress))
        return Message("desk.settings-saved")

    change(Message("desk.saving-settings"), work)
    return go(".show")


def _checked_logo() -> bytes | None:
    """The uploaded logo, if there is one. A wrong one is refused before any setting is written."""
    if not (upload := request.files.get("logo")):
        return None
    data: bytes = upload.read()
    with tempfile.TemporaryDirectory(prefix="duizhao-") as trial:
        save_logo(Path(trial), data)
    return data


def _page(values: dict[str, str], problem: str = "") -> str:
    return page("settings.html", shown=values, problem=problem, published=bool(desk().loaded()), logo=_logo())


def _logo() -> str:
    """The logo as a data URL. Served as a file, an SVG would be a document at the desk's own origin."""
    name = desk().settings().logo
    path = desk().site / name
    if not name or not path.is_file():
        return ""
    return f"data:{mimetypes.guess_type(name)[0]};base64,{b64encode(path.read_bytes()).decode()}"
