"""The one place where errors become HTTP: a page for browsers, plain text for programs."""

from flask import Blueprint, Response, current_app, request
from werkzeug.exceptions import HTTPException

from duizhao.errors import DuizhaoError
from duizhao.messages import ENGLISH, Message, worded
from duizhao.web.rendering import language, page
from duizhao.web.responses import negotiate

blueprint = Blueprint("errors", __name__)


def plain(message: str, status: int) -> Response:
    """Answer in plain text, in English, unless the client asks for Chinese."""
    headers = {"Vary": "Accept"}
    if status == 503:
        headers["Retry-After"] = "5"
    return Response(f"{worded(message, language(ENGLISH))}\n", status, headers, mimetype="text/plain")


@blueprint.app_errorhandler(HTTPException)
def http_error(error: HTTPException) -> Response:
    status = error.code or 500
    browser = negotiate(request.headers.get("Accept"), {"text/plain": "", "text/html": "html"})
    if status in (404, 410) and (browser or request.path.endswith(".html")):
        arguments = request.view_args or {}
        guess = request.path.rpartition("/")[2].removesuffix(".html")
        return page("error.html", status, gone=status == 410, project=arguments.get("project"), guess=guess)
    if status == 400 and browser and isinstance(error.description, Message):
        return page("refusal.html", status, reason=error.description)

    response = plain(Message("web.http-error", status=status, name=error.name, description=error.description), status)
    response.headers.extend(header for header in error.get_headers() if header[0] == "Allow")
    return response


@blueprint.app_errorhandler(DuizhaoError)
def site_error(error: DuizhaoError) -> Response:
    current_app.logger.error("%s", error)  # it may name paths on the server, so it is not sent
    return plain(Message("web.unreadable"), 503)
