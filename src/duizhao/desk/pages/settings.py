"""The site's name, address, contact and look."""

from __future__ import annotations

import mimetypes
import tempfile
from base64 import b64encode
from pathlib import Path

import tomlkit
from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from duizhao.api.hosting import Settings
from duizhao.desk.access import Who, open_to
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.pages.layout import change, go
from duizhao.desk.rendering import page
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.values.text import clean
from duizhao.web.branding import save_logo

blueprint = Blueprint("settings", __name__)
_TEXTS = ("name", "base_url", "admin_email", "publisher", "introduction", "introduction_en", "about", "about_en")


@blueprint.get("/settings")
@open_to(Who.ADMIN)
def show() -> str:
    return _page(vars(desk().settings()))


@blueprint.post("/settings")
@open_to(Who.ADMIN)
def save() -> ResponseReturnValue:
    form, before = request.form, desk().settings()
    values = {name: clean(form.get(name, getattr(before, name))) for name in _TEXTS}
    values["colour"] = form["colour"] if "coloured" in form else ""
    no_logo = "no_logo" in form
    try:
        logo = _checked_logo()
        Settings.parse(tomlkit.dumps({name: value for name, value in values.items() if value}), "site.toml")
    except DuizhaoError as error:
        return _page(values, error.message), 422

    def work(job: Job[str]) -> str:
        settings = job.site.configure(**values)
        if logo is not None or no_logo:
            job.site.set_logo(logo)
        has_moved = settings.base_url != before.base_url and before.base_url in settings.former_urls
        return Message("desk.moved", old=before.base_url) if has_moved else Message("desk.settings-saved")

    change(Message("desk.saving-settings"), work)
    return go(".show")


def _checked_logo() -> bytes | None:
    """Return the uploaded logo, if there is one. A wrong one is refused before any setting is written."""
    if not (upload := request.files.get("logo")):
        return None
    data: bytes = upload.read()
    with tempfile.TemporaryDirectory(prefix="duizhao-") as trial:
        save_logo(Path(trial), data)
    return data


def _page(values: dict[str, str], problem: str = "") -> str:
    return page("settings.html", shown=values, problem=problem, published=bool(desk().loaded()), logo=_logo())


def _logo() -> str:
    """Return the logo as a data URL. Served as a file, an SVG would be a document at the desk's own origin."""
    name = desk().settings().logo
    path = desk().site / name
    if not name or not path.is_file():
        return ""
    return f"data:{mimetypes.guess_type(name)[0]};base64,{b64encode(path.read_bytes()).decode()}"
