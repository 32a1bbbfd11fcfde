"""The files that a browser sends: how much a user may send, and the names under which they are kept."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from flask import abort, current_app, request
from werkzeug.datastructures import FileStorage

from duizhao.desk.context import desk
from duizhao.desk.security import SMALL_FORM
from duizhao.errors import DuizhaoError
from duizhao.messages import Message

#: The most that one drop on the local desk may carry. A shared desk has this in its settings.
LIMIT_MB = 512
#: A backup is as large as its site, and one film may have many gigabytes.
_LOCAL_LARGE = 1 << 40
_LONGEST_NAME = 200  # bytes; file systems allow 255
_DEEPEST = 20
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"|?*\u202a-\u202e\u2066-\u2069]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def limit(endpoint: str | None = None) -> int:
    """Return the most bytes that a request to an endpoint may carry. By default, that is the current request's."""
    is_backup = (endpoint or request.endpoint) == "backups.upload"
    if not desk().shared_url:
        is_large = is_backup or (endpoint or request.endpoint) == "files.drop_photos"
        return _LOCAL_LARGE if is_large else int(current_app.config["MAX_CONTENT_LENGTH"])
    if not desk().user:
        return SMALL_FORM
    settings = desk().settings()
    return (settings.desk_space_mb if is_backup else settings.desk_upload_mb) << 20


def check_size() -> None:
    """Refuse a request that is over the limit, or whose files would not fit in the user's space on a shared desk."""
    size = request.content_length or 0
    if not size:
        return
    request.max_content_length = limit()
    if size > request.max_content_length:
        abort(413)

    if desk().shared_url and request.mimetype == "multipart/form-data":
        space = desk().settings().desk_space_mb
        used = sum(_bytes_in(desk().site / "desk" / project) for project in desk().account.projects)
        if used + size > space << 20:
            raise DuizhaoError(Message("shell.no-space", used=used >> 20, limit=space))


def _bytes_in(folder: Path) -> int:
    total = 0
    for path in folder.rglob("*"):
        with suppress(OSError):  # a job may be removing it
            total += path.stat().st_size
    return total


def plain_name(given: str) -> str:
    """Return the last part of a file's name, made safe on any system but still one that the curator knows."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = _UNSAFE.sub("_", last).strip(". ") or "file"
    if _WINDOWS_DEVICE.match(name):
        name = f"_{name}"

    # Cut from the front, so that the extension stays.
    return name.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore")


def plain_path(given: str) -> str:
    """Return a file's name after the folders that it was dropped in, each made safe.

    A folder's name may say that its files are private, so it is kept. A path that a browser would not send is not.
    """
    steps = given.split("/")
    is_relative = len(steps) <= _DEEPEST and "\\" not in given and all(step.strip(". ") for step in steps)
    return "/".join(map(plain_name, steps)) if is_relative else plain_name(given)


def _is_litter(given: str) -> bool:
    """Say whether a file in a dropped folder is one that the system put there."""
    steps = given.lower().split("/")
    is_hidden = any(re.match(r"\.[^.]|~\$", step) or step == "__macosx" for step in steps[1:])
    return len(steps) > 1 and (is_hidden or steps[-1] in ("thumbs.db", "desktop.ini"))


def chosen(uploads: Iterable[FileStorage], may_be_none: bool = False) -> dict[str, FileStorage]:
    """Return a form's files by the relative paths that they will be kept under."""
    files: dict[str, FileStorage] = {}
    taken: set[str] = set()
    for upload in uploads:
        if not upload.filename or _is_litter(upload.filename):  # an empty file input sends a file with no name
            continue
        name = plain_path(upload.filename)
        if name.casefold() in taken:
            raise DuizhaoError(Message("desk.same-name", name=name))
        taken.add(name.casefold())
        files[name] = upload

    if not files and not may_be_none:
        raise DuizhaoError(Message("desk.no-file"))
    return files
