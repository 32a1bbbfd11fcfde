"""Making the copy of a sound, film or PDF file that a site keeps and serves, within limits of size and time.

A file that browsers play is copied without its tags. Any other is converted, if the `media` extra is installed.
"""

from __future__ import annotations

import errno
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from duizhao.media import containers
from duizhao.media.containers.layout import Layout
from duizhao.media.derivatives import Derivatives, derive
from duizhao.media.originals import MAX_RECORDING_BYTES, UNFINISHED, Original
from duizhao.media.refusals import EndlessError, NeedsMediaError, UnplayableError
from duizhao.values.photos import Recording

MAX_SECONDS = 24 * 3600
#: A decoder is given this long, and as long again for each megabyte, up to the most.
PATIENCE, MOST_PATIENCE = 60.0, 6 * 3600.0
MAX_MEMORY = 2 << 30
_BLOCK = 1 << 20
#: The containers whose length FFmpeg only estimates, so that a shorter copy shows nothing.
_ESTIMATED = ("aac", "mp3", "mpeg", "mpegts", "mpegvideo")


class Prepared(NamedTuple):
    recording: Recording
    poster: Derivatives | None


def can_convert() -> bool:
    return importlib.util.find_spec("av") is not None


def prepare(original: Original, container: str, digest: str, folder: Path | None) -> Prepared:
    """Put a file's copy into the site's `media` folder, or raise RefusedError.

    With no `folder` it is a trial: the file is read and its poster made, but it is neither copied nor converted.
    """
    if folder:
        folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=UNFINISHED, dir=folder) as temporary:
        work = Path(temporary)
        source, copy = original.file or _unpacked(original, work / "original"), work / "copy"
        layout = _inspected(source, container)
        converts = not layout.media_type or (layout.has_tags and can_convert())
        if converts and not can_convert():
            raise NeedsMediaError

        found: dict[str, Any] = {}
        if converts or container == "pdf" or (can_convert() and (layout.width or not layout.seconds)):
            found = _decode("convert" if converts and folder else "probe", container, source, work)

        if converts:
            layout = _of_copy(copy, container, found) if folder else _as_expected(found)
        elif folder:
            shutil.copyfile(source, copy) if original.file else source.replace(copy)

        poster = _poster(work / "poster.png")
        seconds = round(layout.seconds or found.get("seconds", 0), 3)
        has_tags = layout.has_tags or found.get("has_tags", False)
        recording = Recording(layout.media_type, seconds, layout.width, layout.height, poster is not None, has_tags)
        if folder:
            _remove_tags(copy, layout)
            if not (kept := folder / recording.file(digest)).exists():  # else a server may have it open
                copy.replace(kept)
    return Prepared(recording, poster)


def _unpacked(original: Original, file: Path) -> Path:
    with original.open() as packed, file.open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked, _BLOCK)
    return file


def _inspected(file: Path, container: str) -> Layout:
    with file.open("rb") as opened:
        layout = containers.inspect(opened, container)
    if not 0 <= layout.seconds <= MAX_SECONDS:
        raise EndlessError
    return layout


def _as_expected(found: dict[str, Any]) -> Layout:
    if "width" in found:
        return Layout("video/mp4", found["seconds"], found["width"], found["height"])
    return Layout("audio/mpeg", found["seconds"])


def _of_copy(copy: Path, container: str, found: dict[str, Any]) -> Layout:
    """A copy that is much shorter than its original claims to be was made from a file that is cut short."""
    layout = _inspected(copy, "mov" if "width" in found else "mp3")
    promised = 0 if container in _ESTIMATED else found["seconds"]
    if not layout.media_type or layout.seconds < 0.9 * promised - 0.5:
        raise UnplayableError
    return layout


def _poster(file: Path) -> Derivatives | None:
    if not file.exists():
        return None
    with file.open("rb") as opened:
        return derive(opened)


def _remove_tags(copy: Path, layout: Layout) -> None:
    """It also waits for the disk, so that no commit names a file that a power cut could lose."""
    with copy.open("r+b") as file:
        for patch in layout.patches:
            file.seek(patch.start)
            file.write(patch.head)
            while (left := patch.end - file.tell()) > 0:
                file.write(bytes(min(left, _BLOCK)))
        if layout.end:
            file.truncate(layout.end)
        file.flush()
        os.fsync(file.fileno())


def _decode(task: str, container: str, source: Path, work: Path) -> dict[str, Any]:
    """Run decoder.py, and kill it if it takes too much time, memory or disk."""
    deadline = time.monotonic() + min(PATIENCE * (1 + source.stat().st_size / 1e6), MOST_PATIENCE)
    command = [sys.executable, "-P", "-m", "duizhao.media.decoder", task, container, str(source.resolve()), str(work)]
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    windowless = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere, creationflags=windowless) as decoder:
        try:
            while _is_running(decoder):
                if time.monotonic() > deadline or _takes_too_much(decoder.pid, work / "copy"):
                    raise EndlessError
        finally:
            decoder.kill()
        assert decoder.stdout
        said = decoder.stdout.read()

    if decoder.returncode:
        if shutil.disk_usage(work).free < _BLOCK:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(work))
        raise UnplayableError
    found: dict[str, Any] = json.loads(said)
    if found.get("seconds", 0) > MAX_SECONDS:
        raise EndlessError
    return found


def _is_running(process: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(0.1)
    return process.returncode is None


def _takes_too_much(pid: int, copy: Path) -> bool:
    with suppress(psutil.Error, FileNotFoundError):
        process = psutil.Process(pid)  # on Windows, a launcher whose child does the work
        memory = sum(each.memory_info().rss for each in (process, *process.children()))
        return memory > MAX_MEMORY or copy.stat().st_size > MAX_RECORDING_BYTES
    return False
