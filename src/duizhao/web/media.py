"""The site's own photos. One answers only while a published record links to it."""

from flask import Blueprint, Response, abort

from duizhao.ledger import media
from duizhao.web.context import catalogue
from duizhao.web.responses import send

blueprint = Blueprint("media", __name__)


@blueprint.get("/media/<picture>.jpg")
def display(picture: str) -> Response:
    return send(media.display(catalogue().db, picture) or abort(404), "image/jpeg", picture)


@blueprint.get("/media/<picture>.thumb.jpg")
def thumbnail(picture: str) -> Response:
    return send(media.thumbnail(catalogue().db, picture) or abort(404), "image/jpeg", f"{picture}-thumb")
