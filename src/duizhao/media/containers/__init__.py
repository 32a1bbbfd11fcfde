"""Telling sound, film and PDF by their bytes, and reading the containers that browsers play, with no decoder.

The readers seek through a file and hold little of it, so memory stays flat.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from typing import IO

from duizhao.media.containers import film, sound
from duizhao.media.containers.layout import Layout
from duizhao.media.refusals import UnplayableError

#: How many of a file's first bytes `identify` needs.
HEAD = 1024
#: FFmpeg's name for a container → how it starts. FFmpeg is told which one it is given, and so never takes a file
#: for a playlist that names other files or hosts.
_SIGNATURES = {
    "pdf": rb"(\xef\xbb\xbf)?\s*%PDF-",
    "mov": rb"....(ftyp(?!hei[cxms]|hevc|m[is]f1|avi[fs]|jp[2x] |crx )|moov|mdat|wide|free)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "wav": rb"(RIFF|RF64|BW64)....WAVE",
    "avi": rb"RIFF....AVI ",
    "ogg": rb"OggS",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "flv": rb"FLV\x01",
    "mpeg": rb"\0\0\x01\xba",
    "mpegvideo": rb"\0\0\x01\xb3",
    "mpegts": rb"(G.{187}){4}|(....G.{187}){4}",
    "flac": rb"fLaC",
    "aiff": rb"FORM....AIF[FC]",
    "rm": rb"\.RMF",
    "dv": rb"\x1f\x07\0[\x3f\xbf]",
    "mxf": rb"\x06\x0e\x2b\x34\x02\x05\x01\x01",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "mp3": rb"ID3|\xff[\xe2-\xe7\xf2-\xf7\xfa-\xfd]",
}
_READERS: dict[str, Callable[[IO[bytes], int], Layout]] = {
    "mov": film.mp4,
    "matroska": film.webm,
    "asf": film.asf,
    "avi": film.avi,
    "wav": sound.wav,
    "ogg": sound.ogg,
    "mp3": sound.mp3,
    "pdf": lambda file, size: Layout("application/pdf"),
}


def identify(head: bytes) -> str:
    """Name the container that starts with these bytes. For a photo or anything else, return ""."""
    return next((name for name, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), "")


def inspect(file: IO[bytes], container: str) -> Layout:
    """Read a file's structure. Raises UnplayableError if it is damaged or has been cut short."""
    if container not in _READERS:
        return Layout()
    size = file.seek(0, 2)
    file.seek(0)
    try:
        return _READERS[container](file, size)
    except (struct.error, LookupError, ValueError, ArithmeticError, RecursionError) as error:
        raise UnplayableError from error
