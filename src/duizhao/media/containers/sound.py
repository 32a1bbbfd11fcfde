"""The structure of WAV, MP3 and Ogg files."""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

from duizhao.media.containers.layout import Layout, Patch
from duizhao.media.refusals import EndlessError, UnplayableError

_MOST_CHUNKS = 10_000
#: A WAV's other chunks are tags: LIST, a broadcaster's bext and iXML, id3, XMP.
_WAV_CHUNKS = (b"fmt ", b"data", b"fact", b"ds64", b"cue ", b"JUNK")
#: The codings that browsers play, and their depths in bits: integers, floats, A-law and µ-law.
_WAV_CODINGS = {1: (8, 16, 24, 32), 3: (32,), 6: (8,), 7: (8,)}
_EXTENSIBLE, _UNSTATED = 0xFFFE, 0xFFFFFFFF


def wav(file: IO[bytes], size: int) -> Layout:
    layout, heads, sound_bytes = Layout(), dict[bytes, bytes](), 0
    start = 12
    for _ in range(_MOST_CHUNKS):
        if start + 8 > size:
            break
        file.seek(start)
        kind, length = struct.unpack("<4sI", file.read(8))
        if kind == b"data":
            if length in (0, _UNSTATED):  # it is over 4 GB, or the recorder never went back to say
                length = struct.unpack_from("<Q", heads[b"ds64"], 8)[0] if b"ds64" in heads else size - start - 8
            sound_bytes = length
        if start + 8 + length > size or not kind.strip(b"\0"):
            if kind == b"data":
                raise UnplayableError
            layout.end = start  # a tag that was stuck on behind
            break
        heads[kind] = file.read(min(length, 40))
        if kind not in _WAV_CHUNKS:
            layout.patches.append(Patch(start, start + 8 + length, struct.pack("<4sI", b"JUNK", length)))
        start += 8 + length + length % 2
    else:
        raise EndlessError

    coding, _, _, bytes_a_second, _, bits = struct.unpack_from("<HHIIHH", heads[b"fmt "])
    if coding == _EXTENSIBLE:
        (coding,) = struct.unpack_from("<H", heads[b"fmt "], 24)
    if not sound_bytes:
        raise UnplayableError
    layout.seconds = sound_bytes / bytes_a_second
    layout.media_type = "audio/wav" if bits in _WAV_CODINGS.get(coding, ()) else ""
    return layout


#: Layer III's bit rates in MPEG-1, and in MPEG-2 and 2.5.
_KILOBITS = (
    (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
)
_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
#: How far the next frame is looked for, and how often.
_WIDEST_GAP, _MOST_GAPS = 1 << 16, 1000


def _frame(header: bytes) -> tuple[int, float] | None:
    """Return the bytes and seconds of the MP3 frame that starts so, if one does."""
    if len(header) < 4 or not _SYNC.match(header):
        return None
    version, bit_rate, rate = header[1] >> 3 & 3, header[2] >> 4, header[2] >> 2 & 3
    if bit_rate in (0, 15) or rate == 3:
        return None
    samples, hertz = (1152 if version == 3 else 576), (44100, 48000, 32000)[rate] // {3: 1, 2: 2, 0: 4}[version]
    return samples * 125 * _KILOBITS[version != 3][bit_rate - 1] // hertz + (header[2] >> 1 & 1), samples / hertz


def _next_frame(window: bytes) -> int | None:
    """Find a frame that another follows, since two bytes of anything may look like the start of one."""
    for found in _SYNC.finditer(window):
        frame = _frame(window[found.start() : found.start() + 4])
        if frame and _frame(window[found.start() + frame[0] :][:4]):
            return found.start()
    return None


def mp3(file: IO[bytes], size: int) -> Layout:
    """Whatever is not a frame of sound goes: ID3 tags before the frames, and ID3, APE or lyrics behind them."""
    layout = Layout()
    start = frames = promised = 0
    while start < size and len(layout.patches) < _MOST_GAPS:
        file.seek(start)
        head = file.read(48)
        if frame := _frame(head):
            if not frames and (count := re.search(rb"(?s)(?:Xing|Info)\0\0\0[\1\3\5\7\t\13\15\17](....)", head)):
                promised = int.from_bytes(count[1])
            else:
                layout.seconds += frame[1]
            frames += 1
            start += frame[0]
            layout.end = min(start, size)
        elif head.startswith(b"ID3"):
            end = start + 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
            layout.patches.append(Patch(start, end, b"ID3\3\0\0" + head[6:10]))  # a tag of nothing but padding
            start = end
        elif gap := _next_frame(head + file.read(_WIDEST_GAP)):
            layout.patches.append(Patch(start, start + gap))
            start += gap
        else:
            break

    if frames < 2:
        return Layout()  # it may be layer II, or another format behind an ID3 tag
    tagged = sum(patch.end - patch.start for patch in layout.patches if patch.head)
    if frames < 0.98 * promised or size - start > max(size - tagged, 4 * _WIDEST_GAP) / 2:
        raise UnplayableError
    layout.media_type = "audio/mpeg"
    return layout


class _Page(NamedTuple):
    start: int
    #: The header, and the table of the lengths of its segments.
    header: bytes
    end: int

    @property
    def body(self) -> int:
        return self.start + len(self.header)


#: How the first packet of a stream starts → how its packet of comments does.
_COMMENTS = {b"\x01vorbis": b"\x03vorbis", b"OpusHea": b"OpusTags"}
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_LONGEST_COMMENTS = 64 << 20


def _pages(file: IO[bytes], size: int) -> Iterator[_Page]:
    start = 0
    while start < size:
        file.seek(start)
        header = file.read(27)
        if start and header.startswith(b"TAG"):
            return
        header += file.read(header[26])
        page = _Page(start, header, start + len(header) + sum(header[27:]))
        if not header.startswith(b"OggS") or page.end > size:
            raise UnplayableError
        yield page
        start = page.end


def ogg(file: IO[bytes], size: int) -> Layout:
    """Only one stream of Vorbis or Opus plays everywhere."""
    pages = _pages(file, size)
    first = last = next(pages)
    head = file.read(19)
    if head[:7] not in _COMMENTS:
        return Layout()

    is_opus = head.startswith(b"Opus")
    # No vendor and no comments. The rest of the packet is padding, so every page keeps its length.
    empty: bytes | None = _COMMENTS[head[:7]] + bytes(8) + (b"" if is_opus else b"\1")
    layout = Layout("audio/ogg")
    for last in pages:
        if last.header[14:18] != first.header[14:18]:
            return Layout()
        if empty is not None:
            if last.end > _LONGEST_COMMENTS:
                raise EndlessError
            patch, is_done = _without_comments(last, file.read(last.end - last.body), empty)
            layout.patches.append(patch)
            empty = None if is_done else b""

    (samples,) = struct.unpack_from("<q", last.header, 6)
    skipped, hertz = (
        (struct.unpack_from("<H", head, 10)[0], 48000) if is_opus else (0, *struct.unpack("<I", head[12:16]))
    )
    if samples <= skipped:
        raise UnplayableError
    layout.seconds, layout.end = (samples - skipped) / hertz, last.end
    return layout


def _without_comments(page: _Page, body: bytes, empty: bytes) -> tuple[Patch, bool]:
    """Rewrite a page that starts with all or part of the comments. Also say whether they end in it."""
    segments = page.header[27:]
    full = len(segments) - len(segments.lstrip(b"\xff"))
    length = sum(segments[: full + 1])
    new = bytearray(page.header + empty.ljust(length, b"\0")[:length] + body[length:])
    new[22:26] = bytes(4)
    # Ogg's checksum is zlib's with the bits in the other order, and with no inversion.
    mirrored = zlib.crc32(new.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    new[22:26] = mirrored.to_bytes(4).translate(_MIRRORED)
    return Patch(page.start, page.end, bytes(new)), full < len(segments)
