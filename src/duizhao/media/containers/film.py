"""The structure of the containers that hold film or sound: MP4 and WebM, and a little of WMV and AVI."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

from duizhao.media.containers.layout import Layout, Patch
from duizhao.media.refusals import EndlessError, UnplayableError

#: A day of film in fragments has fewer boxes or clusters than this.
_MOST_PARTS = 1_000_000

_MP4_TAGS = (b"udta", b"meta", b"uuid")
_MP4_HOLDERS = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"mvex")
_MP4_FILM, _MP4_SOUND = (b"avc1", b"avc3", b"vp09", b"av01"), (b"mp4a", b".mp3", b"Opus", b"fLaC")
#: H.264's baseline, main, extended and high profiles. Browsers do not all play the deeper ones.
_H264_PROFILES = (66, 77, 88, 100)
_ASF_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")


class _Box(NamedTuple):
    kind: bytes
    start: int
    body: int
    end: int


def _boxes(file: IO[bytes], start: int, end: int) -> Iterator[_Box]:
    for _ in range(_MOST_PARTS):
        if start + 8 > end:
            return
        file.seek(start)
        size, kind = struct.unpack(">I4s", file.read(8))
        if size == 1:
            (size,) = struct.unpack(">Q", file.read(8))
        box = _Box(kind, start, file.tell(), start + size if size else end)
        if not box.body <= box.end <= end:
            raise UnplayableError
        yield box
        start = box.end
    raise EndlessError


def _gather(file: IO[bytes], holder: _Box, patches: list[Patch]) -> list[_Box]:
    """List the boxes within one, at any depth and in order, and turn those that hold tags into free space."""
    found = []
    for box in _boxes(file, holder.body, holder.end):
        found.append(box)
        if box.kind in _MP4_TAGS:
            patches += [Patch(box.start + 4, box.start + 8, b"free"), Patch(box.body, box.end)]
        elif box.kind in _MP4_HOLDERS:
            found += _gather(file, box, patches)
    return found


def _first(file: IO[bytes], boxes: list[_Box], kind: bytes) -> bytes:
    """Read the start of the first box of a kind."""
    box = next(box for box in [*boxes, None] if box is None or box.kind == kind)
    if box is None:
        raise UnplayableError
    file.seek(box.body)
    return file.read(min(box.end - box.body, 512))


def mp4(file: IO[bytes], size: int) -> Layout:
    layout = Layout()
    boxes = _gather(file, _Box(b"", 0, 0, size), layout.patches)
    _first(file, boxes, b"mdat")
    header = _first(file, boxes, b"mvhd")
    scale, length = struct.unpack_from(">IQ", header, 20) if header[0] else struct.unpack_from(">II", header, 12)
    is_in_fragments = any(box.kind == b"mvex" for box in boxes)
    layout.seconds = 0 if is_in_fragments else length / scale

    plays, has_sound = boxes[0].kind == b"ftyp", False
    for track in (box for box in boxes if box.kind == b"trak"):
        inside = [box for box in boxes if track.start < box.start < track.end]
        handler, samples = _first(file, inside, b"hdlr")[8:12], _first(file, inside, b"stsd")
        codec = samples[12:16]
        if handler == b"vide":
            _, is_h264, settings = samples.partition(b"avcC")
            plays &= codec in _MP4_FILM and (not is_h264 or settings[1] in _H264_PROFILES)
            layout.width, layout.height = _shown_size(_first(file, inside, b"tkhd"))
        elif handler == b"soun":
            plays, has_sound = plays and codec in _MP4_SOUND, True
        elif handler not in (b"tmcd", b"hint"):
            layout.has_tags = True  # phones, drones and action cameras log their position in a track

    if not (layout.width or has_sound):
        raise UnplayableError
    if plays and _first(file, boxes, b"ftyp")[:4] != b"qt  ":
        layout.media_type = "video/mp4" if layout.width else "audio/mp4"
    return layout


def asf(file: IO[bytes], size: int) -> Layout:
    """WMV and WMA state their own size. FFmpeg would convert half a file without a word."""
    _, _, properties = file.read(1 << 20).partition(_ASF_PROPERTIES)
    stated, flags = struct.unpack_from("<24xQ40xI", properties)
    is_broadcast = flags & 1
    if size < 0.99 * stated and not is_broadcast:
        raise UnplayableError
    return Layout()


def avi(file: IO[bytes], size: int) -> Layout:
    """So does AVI, unless it was written to a pipe."""
    (stated,) = struct.unpack("<4xI", file.read(8))
    if size < 0.99 * stated and stated != 0xFFFFFFFF:
        raise UnplayableError
    return Layout()


def _shown_size(track_header: bytes) -> tuple[int, int]:
    """A phone stores upright film on its side, with a matrix that turns it."""
    across, width, height = struct.unpack(">i32xII", track_header[-44:])
    return (width >> 16, height >> 16) if across else (height >> 16, width >> 16)


# Matroska's element ids.
_EBML, _SEGMENT, _INFO, _TRACKS, _TRACK, _VIDEO = 0x1A45DFA3, 0x18538067, 0x1549A966, 0x1654AE6B, 0xAE, 0xE0
_CLUSTER, _TIMESTAMP, _SIMPLE_BLOCK, _BLOCK_GROUP, _BLOCK = 0x1F43B675, 0xE7, 0xA3, 0xA0, 0xA1
_DOC_TYPE, _SCALE, _DURATION, _CODEC, _WIDTH, _HEIGHT = 0x4282, 0x2AD7B1, 0x4489, 0x86, 0xB0, 0xBA
_WEBM_TAGS = (0x1254C367, 0x1941A469)  # tags and attachments
_WEBM_HOLDERS = (_EBML, _SEGMENT, _INFO, _TRACKS, _TRACK, _VIDEO, _BLOCK_GROUP)
_WEBM_CODECS = (b"V_VP8", b"V_VP9", b"V_AV1", b"A_OPUS", b"A_VORBIS")
_VOID = b"\xec\x01"  # followed by seven bytes of length


def _number(file: IO[bytes]) -> tuple[int, int]:
    """Read a number of variable length. Return it with its leading marker bit, and that bit."""
    first = file.read(1)[0]
    length = 9 - first.bit_length()
    if length > 8:
        raise UnplayableError
    return int.from_bytes(bytes([first]) + file.read(length - 1)), 1 << 7 * length


def webm(file: IO[bytes], size: int) -> Layout:
    """A browser's own recording states no duration, so its blocks are read for the last one's time."""
    layout, codecs, values = Layout(), list[bytes](), dict[int, bytes]()
    last = clusters = 0
    while (start := file.tell()) < size:
        (kind, _), (length, marker) = _number(file), _number(file)
        length -= marker
        is_open_ended, end = length == marker - 1, file.tell() + length
        if (end > size and not is_open_ended) or (is_open_ended and kind not in (_SEGMENT, _CLUSTER)):
            raise UnplayableError
        clusters += kind == _CLUSTER
        if clusters > _MOST_PARTS or len(codecs) > 100:
            raise EndlessError
        if kind in _WEBM_HOLDERS or (kind == _CLUSTER and (is_open_ended or _DURATION not in values)):
            continue

        if kind in _WEBM_TAGS and end - start >= 9:
            layout.patches.append(Patch(start, end, _VOID + (end - start - 9).to_bytes(7)))
        elif kind in (_SIMPLE_BLOCK, _BLOCK):
            _number(file)
            last = max(last, int.from_bytes(values[_TIMESTAMP]) + int.from_bytes(file.read(2), signed=True))
        elif kind == _CODEC:
            codecs.append(file.read(min(length, 64)).rstrip(b"\0"))
        elif kind in (_DOC_TYPE, _SCALE, _DURATION, _WIDTH, _HEIGHT, _TIMESTAMP):
            values[kind] = file.read(min(length, 8))
        file.seek(end)

    if not (clusters and codecs):
        raise UnplayableError
    if stated := values.get(_DURATION):
        (last,) = struct.unpack(">f" if len(stated) == 4 else ">d", stated)
    layout.seconds = last * (int.from_bytes(values.get(_SCALE, b"")) or 1_000_000) / 1e9
    layout.width, layout.height = (int.from_bytes(values.get(side, b"")) for side in (_WIDTH, _HEIGHT))
    if values[_DOC_TYPE].startswith(b"webm") and all(codec in _WEBM_CODECS or b"WEBVTT" in codec for codec in codecs):
        layout.media_type = "video/webm" if layout.width else "audio/webm"
    return layout
