"""The files that a browser sends. Only the last part of a file's name is used, and that is cleaned."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from werkzeug.datastructures import FileStorage

from duizhao.errors import DuizhaoError
from duizhao.messages import Message

#: The most that one request may carry.
LIMIT_MB = 512
_LONGEST_NAME = 200  # bytes; file systems allow 255
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"|?*\u202a-\u202e\u2066-\u2069]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def plain_name(given: str) -> str:
    """A name for a file that is safe on any system, and still the one that the curator knows it by."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = _UNSAFE.sub("_", last).strip(". ") or "file"
    if _WINDOWS_DEVICE.match(name):
        name = f"_{name}"

    # Cut from the front, so that the extension stays.
    return name.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore")


def chosen(uploads: Iterable[FileStorage]) -> dict[str, FileStorage]:
    """A form's files by the names that they will be kept under."""
    files: dict[str, FileStorage] = {}
    for upload in uploads:
        if not upload.filename:  # a file input that was left empty
            continue
        name = plain_name(upload.filename)
        if name.casefold() in map(str.casefold, files):
            raise DuizhaoError(Message("desk.same-name", name=name))
        files[name] = upload

    if not files:
        raise DuizhaoError(Message("desk.no-file"))
    return files
