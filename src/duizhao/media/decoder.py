"""Decoding film, sound and PDF. This module runs as a process of its own, which recordings.py can kill.

It is given a task, a container's name, a file and a folder. It leaves `poster.png` and `copy` in the folder as the
task requires, and prints what it found as JSON. Any other end means that the file is damaged.
"""

from __future__ import annotations

import json
import os
import re
import sys
import threading
import zlib
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

_POSTER_SIDE = 1600
#: A playing copy is for browsing, and is no master.
_WIDEST_FILM = 1280
_SOUND_RATE = 44_100
#: The filters that turn a frame upright, by the degrees that it is to be turned anticlockwise.
_TURNS: dict[int, list[tuple[str, str | None]]] = {
    90: [("transpose", "cclock")],
    180: [("hflip", None), ("vflip", None)],
    270: [("transpose", "clock")],
}
#: An author or a place in XMP or in a PDF's information, and the EXIF block that a photo brought in with it.
_PDF_TAGS = re.compile(rb"<dc:creator>\s*<rdf:\w+>\s*<rdf:li[^>/]*>[^<\s]|pdf:Author(>[^<]|=\"[^\"])|exif:GPS|Exif\0\0")


def read_pdf(source: Path, folder: Path) -> dict[str, Any]:
    import pypdfium2

    with pypdfium2.PdfDocument(source) as document:
        page = document[0]
        page.render(scale=_POSTER_SIDE / max(page.get_size())).to_pil().save(folder / "poster.png", compress_level=1)
        has_tags = bool(document.get_metadata_value("Author").strip())

    with source.open("rb") as file:
        overlap = b""
        while not has_tags and (block := file.read(1 << 20)):
            window, overlap = overlap + block, block[-(1 << 16) :]
            has_tags = any(map(_PDF_TAGS.search, [window, *_packed_xmp(window)]))
    return {"has_tags": has_tags}


def _packed_xmp(window: bytes) -> Iterator[bytes]:
    for start in re.finditer(rb"(?s)/Subtype\s*/XML.{0,200}?stream\r?\n", window):
        with suppress(zlib.error):  # most XMP is not compressed
            yield zlib.decompressobj().decompress(window[start.end() :], 1 << 20)


def _open(source: Path, container: str) -> Any:
    import av

    # A Big5 title must not stop the reading, and nothing in a file may make FFmpeg call another host.
    return av.open(str(source), format=container, metadata_errors="ignore", options={"protocol_whitelist": "file"})


def _streams(opened: Any) -> tuple[Any, Any]:
    """Return the film and the sound, either of which may be None. An album's cover is no film."""
    import av

    films = [each for each in opened.streams.video if not each.disposition & av.stream.Disposition.attached_pic]
    return next(iter(films), None), next(iter(opened.streams.audio), None)


def _frames(opened: Any, *streams: Any) -> Iterator[Any]:
    """Tapes were captured with a bad packet here and there, which players pass over too."""
    import av

    for packet in opened.demux(*filter(None, streams)):
        try:
            yield from packet.decode()
        except (av.InvalidDataError, av.error.PermissionError):
            continue


def _upright(stream: Any, frame: Any, widest: int) -> tuple[Any, int, int]:
    """Make the filter that gives whole, square-pixelled, upright frames. Return it with their width and height."""
    import av

    shape = stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1
    scale = min(1, widest / max(frame.width * shape, frame.height))
    width, height = (max(2, round(side * scale / 2) * 2) for side in (frame.width * shape, frame.height))
    turn = round(getattr(frame, "rotation", 0)) % 360

    graph = av.filter.Graph()
    steps = [
        ("yadif", "deint=interlaced"),
        ("scale", f"{width}:{height}:out_range=tv"),
        ("setsar", "1"),
        *_TURNS.get(turn, []),
        ("format", "yuv420p"),
        ("buffersink", None),
    ]
    source = graph.add_buffer(width=frame.width, height=frame.height, format=frame.format, time_base=stream.time_base)
    graph.link_nodes(source, *(graph.add(name, settings) for name, settings in steps)).configure()
    return (graph, height, width) if turn in (90, 270) else (graph, width, height)


def _filtered(graph: Any, frame: Any) -> Iterator[Any]:
    """With None, it gives the frames that the filter still holds."""
    import av

    graph.push(frame)
    while True:
        try:
            yield graph.pull()
        except (av.BlockingIOError, av.EOFError):
            return


def probe(source: Path, container: str, folder: Path) -> dict[str, Any]:
    """Decode a little. A film's poster is from a tenth of the way in, past the black and the colour bars."""
    with _open(source, container) as opened:
        film, sound = _streams(opened)
        seconds = (opened.duration or 0) / 1e6
        frames = _frames(opened, film or sound)
        frame = next(frames)
        if not film:
            return {"seconds": seconds}

        graph, width, height = _upright(film, frame, _WIDEST_FILM)
        wanted = (frame.time or 0) + min(seconds / 10, 30)
        for frame in chain([frame], frames):  # noqa: B020 (the first frame may be the only one)
            if frame.time is None or frame.time >= wanted:
                break
        poster = next(chain(_filtered(graph, frame), _filtered(graph, None)))
        poster.to_image().save(folder / "poster.png", compress_level=1)
    return {"seconds": seconds, "width": width, "height": height}


class _FilmTrack:
    """H.264, with each frame at its own time, since WMV and FLV drop frames as they please."""

    def __init__(self, output: Any, source: Any, first: Any, start: float) -> None:
        self._graph, width, height = _upright(source, first, _WIDEST_FILM)
        self._rate = min(source.guessed_rate or source.average_rate or Fraction(25), Fraction(60))
        self._start, self._last, self._output = start, -1, output
        self._stream = output.add_stream("libx264", rate=self._rate, options={"preset": "veryfast", "crf": "23"})
        self._stream.width, self._stream.height, self._stream.pix_fmt = width, height, "yuv420p"
        self._stream.codec_context.gop_size = max(1, round(self._rate * 2))  # so that seeking is quick

    def add(self, frame: Any) -> None:
        """None ends the track."""
        for shown in _filtered(self._graph, frame):
            due = self._last + 1 if shown.time is None else round((shown.time - self._start) * self._rate)
            if due < self._last - self._rate:  # the clock starts again where two captures were joined
                self._start, due = shown.time - (self._last + 1) / self._rate, self._last + 1
            if due > self._last:
                self._last = shown.pts = due
                shown.time_base, shown.pict_type = 1 / self._rate, 0
                self._output.mux(self._stream.encode(shown))
        if frame is None:
            self._output.mux(self._stream.encode(None))


class _SoundTrack:
    """AAC beside film, and otherwise MP3. Gaps in the source stay gaps, so that speech keeps time with lips."""

    def __init__(self, output: Any, source: Any, codec: str, start: float) -> None:
        self._layout = "mono" if source.codec_context.channels == 1 else "stereo"
        self._stream = output.add_stream(codec, rate=_SOUND_RATE, layout=self._layout)
        self._stream.bit_rate = 96_000 if self._layout == "mono" else 160_000
        self._output, self._start, self._samples = output, start, 0
        self._resampler: Any = None
        self._shape: object = None

    def add(self, frame: Any) -> None:
        """None ends the track."""
        import av

        if frame is not None:
            if self._shape != (shape := (frame.format.name, frame.layout.name, frame.sample_rate)):
                self._resampler, self._shape = av.AudioResampler("fltp", self._layout, _SOUND_RATE), shape
            while (frame.time or 0) - self._start - self._samples / _SOUND_RATE > 0.2:
                silence = av.AudioFrame("fltp", self._layout, _SOUND_RATE // 10)
                for plane in silence.planes:
                    plane.update(bytes(plane.buffer_size))
                self._encode(silence)
            frame.pts = None
        for resampled in self._resampler.resample(frame) if self._resampler else ():
            self._encode(resampled)
        if frame is None:
            self._output.mux(self._stream.encode(None))

    def _encode(self, frame: Any) -> None:
        frame.sample_rate, frame.time_base, frame.pts = _SOUND_RATE, Fraction(1, _SOUND_RATE), self._samples
        self._samples += frame.samples
        self._output.mux(self._stream.encode(frame))


def convert(source: Path, container: str, folder: Path) -> None:
    """Write a copy that every browser plays: MP4 for film, and MP3 for sound. No tag is carried over."""
    import av

    with _open(source, container) as opened:
        film, _ = _streams(opened)
        first = next(_frames(opened, film)) if film else None

    kind, options = ("mp4", {"movflags": "+faststart"}) if first else ("mp3", {})
    with _open(source, container) as opened, av.open(str(folder / "copy"), "w", kind, options=options) as output:
        film, sound = _streams(opened)
        start = (opened.start_time or 0) / 1e6
        tracks: dict[type, _FilmTrack | _SoundTrack] = {}
        if film:
            tracks[av.VideoFrame] = _FilmTrack(output, film, first, start)
        if sound:
            tracks[av.AudioFrame] = _SoundTrack(output, sound, "aac" if film else "libmp3lame", start)
        for frame in _frames(opened, film, sound):
            tracks[type(frame)].add(frame)
        for track in tracks.values():
            track.add(None)


def _end_with_parent() -> None:
    """The load holds the other end of standard input, which closes even if the load is killed."""
    os.read(0, 1)
    os._exit(1)


def main(task: str, container: str, file: str, out: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    source, folder = Path(file), Path(out)
    found = read_pdf(source, folder) if container == "pdf" else probe(source, container, folder)
    if task == "convert":
        convert(source, container, folder)
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
