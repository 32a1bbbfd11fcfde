"""The site's own photos, sound, film and PDFs, and what pages need to show them.

A file answers only while a published record links to it.
"""

from __future__ import annotations

import io
import re
from typing import IO, NamedTuple
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, request
from werkzeug.wsgi import FileWrapper

from duizhao.ledger import media, recordings
from duizhao.rdf.iris import DCTERMS, PREFIXES, manifest_url, web_link
from duizhao.rdf.pictures import MediaFile, Picture, recordings_of
from duizhao.values.photos import type_of_address
from duizhao.web.context import catalogue, runtime
from duizhao.web.pages.record_view import RecordView
from duizhao.web.responses import conditional

blueprint = Blueprint("media", __name__)
_DCMI_TYPE = re.compile(rf"<{re.escape(DCTERMS)}type> <{re.escape(PREFIXES['dcmitype'])}(\w+)>")
#: A value, in N-Triples, that is wholly the address of sound or film.
_PLAYABLE = re.compile(
    r'> ["<](https?://[^"<>\\\n]+\.(?:mp[34]|m4[av]|web[ma]|og[ga]|opus|wav)(?:[?#][^"<>\\\s]*)?)[">]\S* \.\n', re.I
)


@blueprint.get("/media/<picture>.jpg")
def display(picture: str) -> Response:
    return _send_file(io.BytesIO(media.display(catalogue().db, picture) or abort(404)), "image/jpeg", picture)


@blueprint.get("/media/<picture>.thumb.jpg")
def thumbnail(picture: str) -> Response:
    jpeg = media.thumbnail(catalogue().db, picture) or abort(404)
    return _send_file(io.BytesIO(jpeg), "image/jpeg", f"{picture}-thumb")


@blueprint.get("/media/<name>")
def recording(name: str) -> Response:
    """The type is the one that the file's bytes showed when it was loaded, whatever it was called."""
    digest = name.partition(".")[0]
    found = recordings.public(catalogue().db, digest)
    if found is None or found.file(digest) != name:
        abort(404)
    try:
        file = (runtime().site / recordings.FOLDER / name).open("rb")
    except FileNotFoundError:
        abort(404)
    return _send_file(file, found.media_type, digest)


def _send_file(file: IO[bytes], media_type: str, tag: str) -> Response:
    """Send a file, or the one range of it that is asked for, and close it. Any other Range header is ignored."""
    size = file.seek(0, io.SEEK_END)
    headers = {"ETag": f'"{tag}"', "Cache-Control": "no-cache", "Accept-Ranges": "bytes"}
    response = Response(headers=headers, content_type=media_type, direct_passthrough=True)
    start, end = 0, size

    asked, is_same = request.range, request.headers.get("If-Range", headers["ETag"]) == headers["ETag"]
    if "HTTP_IF_NONE_MATCH" in request.environ or "HTTP_IF_MATCH" in request.environ:
        conditional(response)
    if response.status_code == 200 and asked and asked.units == "bytes" and len(asked.ranges) == 1 and is_same:
        start, end, _ = slice(*asked.ranges[0]).indices(size)
        response.status_code = 206 if start < end else 416
        response.headers["Content-Range"] = f"bytes {start}-{end - 1}/{size}" if start < end else f"bytes */{size}"
    if response.status_code >= 300 or request.method == "HEAD":
        file.close()
    else:
        file.seek(start)
        # Waitress sends from its own wrapper in its main loop, so a paused film holds none of its threads.
        wrapper = request.environ.get("wsgi.file_wrapper")
        is_waitress = wrapper and wrapper.__module__.startswith("waitress")
        response.response = wrapper(file) if wrapper and is_waitress else _Stretch(file, end - start)
    if response.status_code < 300:
        response.content_length = end - start
    return response


class _Stretch(FileWrapper):
    """So many bytes of a file, from where it stands."""

    def __init__(self, file: IO[bytes], length: int) -> None:
        super().__init__(file)
        self._left = length

    def __next__(self) -> bytes:
        block = self.file.read(min(self._left, 1 << 18))
        if not block:
            raise StopIteration
        self._left -= len(block)
        return block


class Shown(NamedTuple):
    """What a record's page has to play and to show."""

    recordings: list[MediaFile]
    #: Its photos and the first pages of its PDFs. A film's poster belongs to its player.
    pictures: list[Picture]
    #: The address of its IIIF manifest, if it has one.
    manifest: str


@blueprint.app_template_global()
def media_of(record: RecordView) -> Shown:
    base = record.project.base
    files = recordings_of(base, record.document)
    posters = {file.poster for file in files if file.kind != "document"}
    has_manifest = record.pictures or any(file.plays for file in files)
    manifest = manifest_url(base, record.project.name, record.item.key) if has_manifest else ""

    # An address plays in whichever field it stands: MARC's 856 gives a record's page and its recording alike.
    for address in dict.fromkeys(map(web_link, _PLAYABLE.findall(record.document))):
        if address and all(file.url != address for file in files):
            files += [file for file in [MediaFile(address, media_type=type_of_address(address))] if file.plays]
    return Shown(files, [picture for picture in record.pictures if picture.url not in posters], manifest)


@blueprint.app_template_global()
def dcmi_type_of(record: RecordView) -> str:
    """Return a record's first DCMI Type, such as `Sound`, or else that of its first recording, or else ""."""
    if found := _DCMI_TYPE.search(record.document):
        return found[1]
    types = {"film": "MovingImage", "sound": "Sound"}
    return next((types.get(file.kind, "Text") for file in recordings_of(record.project.base, record.document)), "")


@blueprint.app_template_filter()
def playing_time(seconds: float) -> str:
    minutes, rest = divmod(max(1, round(seconds)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


@blueprint.app_template_filter()
def host(url: str) -> str:
    return urlsplit(url).hostname or ""
