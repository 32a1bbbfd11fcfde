"""What applies to every page: who may open it, the form secret, waiting for a job, errors, and the site's look."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from flask import (
    Blueprint,
    Response,
    abort,
    current_app,
    g,
    make_response,
    redirect,
    request,
    send_file,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from duizhao import web
from duizhao.desk import uploads
from duizhao.desk.access import Who, audience, open_to, refusal
from duizhao.desk.context import desk
from duizhao.desk.jobs import Job
from duizhao.desk.rendering import language, page, shown
from duizhao.desk.security import matches
from duizhao.desk.work_in_progress import Work
from duizhao.desk.workspace import Bench
from duizhao.errors import DuizhaoError
from duizhao.messages import LANGUAGES, Message, verbatim

T = TypeVar("T")
blueprint = Blueprint("frame", __name__)
_SITE_STATIC = Path(web.__file__).parent / "static"


def bench_of(name: str) -> Bench:
    """Return the project that an address names. The name is only compared with those that there are."""
    current = desk()
    known = {*current.api.loadable(), *Work.names(current.site), *current.loaded(), *current.account.projects}
    if name not in known or not current.account.may_use(name):
        abort(404)
    bench = Bench(current, name)
    g.titles = {name: bench.title}
    return bench


def loaded_bench(name: str) -> Bench:
    bench = bench_of(name)
    return bench if bench.loaded else abort(404)


def go(endpoint: str, **values: Any) -> ResponseReturnValue:
    return redirect(url_for(endpoint, **values), 303)


def change(title: str, work: Callable[[Job[str]], str]) -> None:
    """Begin a change to the site. Every page shows its progress until it ends, and the next one its outcome."""
    desk().jobs.begin_change(title, work)


def result_of(trial: Job[T]) -> T:
    """Return a trial's result. Until it has one, the request ends here with a page that shows its progress."""
    if not trial.wait():
        abort(make_response(page("waiting.html", job=trial)))
    if trial.result is None:
        desk().jobs.drop_trial()  # the cause may pass, as another writer's lock does
        raise DuizhaoError(verbatim(trial.problem))
    return trial.result


@blueprint.before_app_request
def check_access() -> ResponseReturnValue | None:
    status = refusal(request.endpoint, (request.view_args or {}).get("name"))
    if status == 401:
        # A page that is following a job loads itself again, and so comes to the sign-in form.
        return ({"finished": True}, 401) if request.endpoint == "frame.progress" else go("signing_in.show")
    if status == 403:
        return page("problem.html", problem=Message("shell.not-allowed")), 403
    return abort(status) if status else None


@blueprint.before_app_request
def pass_to_users_process() -> Response | None:
    """On a shared desk, the process that knows the sessions leaves each user's own pages to her own process."""
    uploads.check_size()
    processes = current_app.extensions.get("processes")
    return processes.answer(desk()) if processes and audience(request.endpoint) is not Who.ANYONE else None


@blueprint.before_app_request
def check_form_secret() -> None:
    if request.method not in ("GET", "HEAD") and not matches(request.form.get("secret", ""), desk().form_secret):
        abort(403)


@blueprint.before_app_request
def wait_for_change() -> str | None:
    job = desk().jobs.change
    if job is None or request.endpoint == "static" or request.blueprint == blueprint.name or job.wait():
        return None
    if request.method == "POST":
        raise DuizhaoError(Message("desk.busy"))
    return page("waiting.html", job=job)


@blueprint.get("/job")
@open_to(Who.USER)
def progress() -> dict[str, object]:
    job = desk().jobs.running()
    if job is None:
        return {"finished": True}
    return {"finished": False, "stage": shown(job.stage), "done": job.done, "total": job.total}


@blueprint.post("/job/stop")
@open_to(Who.USER)
def stop() -> ResponseReturnValue:
    if job := desk().jobs.running():
        job.stop()
    return go("home.home")


@blueprint.post("/language")
@open_to(Who.ANYONE)
def switch_language() -> ResponseReturnValue:
    chosen = next(other for other in LANGUAGES if other != language())
    if desk().shared_url:
        session["language"] = chosen
    else:
        desk().language = chosen
    back = request.referrer or ""
    return redirect(back, 303) if back.startswith(request.url_root) else go("home.home")


@blueprint.get("/site.css")
@open_to(Who.ANYONE)
def site_style() -> ResponseReturnValue:
    return send_file(_SITE_STATIC / "site.css", "text/css")


@blueprint.get("/icon.svg")
@open_to(Who.ANYONE)
def icon() -> ResponseReturnValue:
    return send_file(_SITE_STATIC / "icon.svg", "image/svg+xml")


@blueprint.app_errorhandler(DuizhaoError)
def refused(error: DuizhaoError) -> ResponseReturnValue:
    return page("problem.html", problem=error.message), 422


@blueprint.app_errorhandler(HTTPException)
def failed(error: HTTPException) -> ResponseReturnValue:
    problems = {
        403: Message("desk.stale-form"),
        404: Message("desk.no-page"),
        413: Message("desk.too-large", limit=uploads.limit() >> 20),
        429: Message("shell.too-many"),
        500: Message("desk.bug", error=repr(getattr(error, "original_exception", ""))),
    }
    status = error.code or 500
    return page("problem.html", problem=problems.get(status, Message("desk.bad-request"))), status
