"""Step 1: dropping files, and settling how they are read and which project they are for."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from duizhao.api.drafting import Choices, Plan, Profile
from duizhao.api.previewing import propose
from duizhao.desk import uploads
from duizhao.desk.access import Who, may, open_to
from duizhao.desk.context import Notice, desk
from duizhao.desk.file_preview import Glance
from duizhao.desk.pages.home import claim_name, new_work
from duizhao.desk.pages.layout import bench_of, go
from duizhao.desk.rendering import page
from duizhao.desk.tables import grid_of
from duizhao.desk.work_in_progress import read_options
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.readers.source import several
from duizhao.values.text import clean

blueprint = Blueprint("files", __name__, url_prefix="/p/<name>")

ENCODINGS = {
    "big5": "Big5", "utf-8": "UTF-8", "gb18030": "GB 18030", "shift_jis": "Shift JIS", "windows-1252": "Windows-1252",
}  # fmt: skip
_OPTIONS = ("encoding", "delimiter", "header", "record_path", "name_attribute", "hidden_rows")


@blueprint.app_template_filter()
def encoding_name(codec: str) -> str:
    """Name an encoding as curators know it: Windows's Big5 is cp950 only to programmers."""
    return ENCODINGS.get("big5" if codec == "cp950" else codec, codec)


@blueprint.get("/file")
@open_to(Who.CURATOR)
def show(name: str) -> str:
    bench = bench_of(name)
    if not bench.work.files:
        return page("no_file.html", bench=bench)

    glance = bench.glance()
    return page(
        "file.html",
        bench=bench,
        glance=glance,
        grid=grid_of(glance.rows),
        sheets=several(bench.work.options.sheet or glance.detected.get("sheet", "")),
        encodings=ENCODINGS,
        title=bench.title if bench.begun else Path(bench.work.files[0].name).stem,
        likely=[] if bench.begun else _likely_projects(glance),
    )


def _likely_projects(glance: Glance) -> list[Bench]:
    benches = [Bench(desk(), name) for name in filter(desk().account.may_use, desk().api.loadable())]
    return [bench for bench in benches if (project := bench.project_if_sound()) and glance.fits(project)]


@blueprint.post("/file")
@open_to(Who.CURATOR)
def drop(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    bench.work.take(uploads.chosen(request.files.getlist("files")))
    if not bench.begun:
        return go(".show", name=name)
    return go("mending.show" if "mended" in request.args else "publishing.review", name=name)


@blueprint.post("/photos")
@open_to(Who.CURATOR)
def drop_photos(name: str) -> ResponseReturnValue:
    """Take media. A page's script sends a large folder in batches, and each of those is answered with its count."""
    bench, is_batch = bench_of(name), "batch" in request.form
    count = bench.work.take_photos(uploads.chosen(request.files.getlist("files"), may_be_none=is_batch))
    following = url_for("mending.show" if "mended" in request.args else "publishing.review", name=name)
    if is_batch:
        return {"count": count, "next": following}
    if not count:
        raise DuizhaoError(Message("desk.no-photos"))
    desk().notices.append(Notice("good", Message("desk.photos-taken", count=count)))
    return redirect(following, 303)


@blueprint.post("/photos/discard")
@open_to(Who.CURATOR)
def discard_photos(name: str) -> ResponseReturnValue:
    bench_of(name).work.drop_photos()
    return go("publishing.review", name=name)


@blueprint.post("/reading")
@open_to(Who.CURATOR)
def settle_reading(name: str) -> ResponseReturnValue:
    work = bench_of(name).work
    sheets = request.form.getlist("sheet")
    options = {option: clean(request.form.get(option, "")) for option in _OPTIONS}
    work.options = read_options(options | {"sheet": sheets[0] if len(sheets) == 1 else sheets or ""})
    work.save()
    return go(".show", name=name)


@blueprint.post("/hand-over")
@open_to(Who.CURATOR)
def hand_over(name: str) -> ResponseReturnValue:
    """Give newly dropped files to a project that there is already."""
    bench, target = bench_of(name), bench_of(request.form["project"])
    if bench.begun or not target.exists:
        abort(400)

    target.work.take_over(bench.work)
    desk().release(bench.name)
    return go("publishing.review", name=target.name)


@blueprint.post("/set-apart")
@open_to(Who.STARTER)
def set_apart(name: str) -> ResponseReturnValue:
    """Begin a new project with files that were dropped on one that they do not fit."""
    bench = bench_of(name)
    if not bench.has_strange_files:
        abort(400)

    work = new_work(bench.work.files[0].stem)
    work.take_over(bench.work)
    return go(".show", name=work.name)


@blueprint.post("/name")
@open_to(Who.CURATOR)
def begin_mapping(name: str) -> ResponseReturnValue:
    """Name a new project, and propose its plan."""
    bench, wanted = bench_of(name), clean(request.form["name"])
    profile = bench.profile()
    if bench.exists or profile is None:
        abort(400)

    if wanted != name and not may("home.begin"):
        raise DuizhaoError(Message("shell.not-allowed"))
    if wanted != name:
        claim_name(wanted)
    try:
        plan = _plan_for(bench, wanted, profile)
        plan.title = clean(request.form["title"]) or wanted
        bench.work.rename(wanted)
    finally:
        if wanted != name:
            desk().release(name if bench.work.name == wanted else wanted)
    bench.work.plan = plan
    bench.work.save()
    return go("mapping.show", name=wanted)


def _plan_for(bench: Bench, name: str, profile: Profile) -> Plan:
    """Return the curator's plan so far if it still suits the files, which another sheet or header may have ended."""
    plan = bench.work.plan
    if plan is None or sum(bool(profile.find(column)) for column in plan.columns) < len(plan.columns) / 2:
        # A standard format's crosswalk has only fields that it uses, and says itself which are private.
        return propose(name, profile, Choices(only_mapped=not profile.standard), need_key=False)

    plan.name = name
    plan.source |= {option: value for option, value in asdict(bench.work.options).items() if value}
    plan.source.pop("header", None)  # the plan's columns show where it is, in later files too
    return plan


@blueprint.post("/discard")
@open_to(Who.CURATOR)
def discard(name: str) -> ResponseReturnValue:
    bench = bench_of(name)
    bench.work.discard()
    if not (bench.exists or bench.loaded):
        desk().release(name)
    desk().notices.append(Notice("plain", Message("desk.discarded")))
    return go("collection.show", name=name) if bench.loaded else go("home.home")
