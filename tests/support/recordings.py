"""Sound, film and PDFs that the tests make. Each is tagged with SECRET, as its author and its place."""

import array
import io
import math

import av
from PIL import Image

SECRET = b"SECRET"
#: An extension → FFmpeg's container, film codec and sound codec.
CODECS = {
    "mp4": ("mp4", "libx264", "aac"),
    "webm": ("webm", "libvpx", "libopus"),
    "mov": ("mov", "mjpeg", "pcm_s16le"),
    "wmv": ("asf", "wmv2", "wmav2"),
    "flv": ("flv", "flv", "libmp3lame"),
    "mpg": ("vob", "mpeg2video", "mp2"),
    "avi": ("avi", "mpeg4", "libmp3lame"),
    "mp3": ("mp3", None, "libmp3lame"),
    "m4a": ("ipod", None, "aac"),
    "ogg": ("ogg", None, "libopus"),
    "wav": ("wav", None, "pcm_s16le"),
    "wma": ("asf", None, "wmav2"),
    "flac": ("flac", None, "flac"),
}


def record(path, seconds=2, colours=("red", "blue"), size=(96, 64), codecs=None):
    """A tone, in the format of the path's extension. A film shows each of the colours for an equal time."""
    path.parent.mkdir(parents=True, exist_ok=True)
    container, film_codec, sound_codec = codecs or CODECS[path.suffix[1:]]
    rate = 48_000 if sound_codec == "libopus" else 44_100
    with av.open(str(path), "w", container) as output:
        output.metadata.update(artist="SECRET", author="SECRET", comment="SECRET", location="+24.75+121.75/SECRET")
        film = output.add_stream(film_codec, rate=25) if film_codec else None
        sound = output.add_stream(sound_codec, rate=rate, layout="mono")
        sound.bit_rate = 64_000
        if film:
            film.width, film.height = size
            film.pix_fmt = "yuvj420p" if film_codec == "mjpeg" else "yuv420p"

        samples = rate // 25
        tone = array.array("h", (round(8000 * math.sin(2 * math.pi * 16 * n / samples)) for n in range(samples)))
        for number in range(seconds * 25):
            if film:
                colour = colours[number * len(colours) // (seconds * 25)]
                output.mux(film.encode(av.VideoFrame.from_image(Image.new("RGB", size, colour))))
            frame = av.AudioFrame("s16", "mono", samples)
            frame.planes[0].update(tone.tobytes())
            frame.sample_rate, frame.pts = rate, number * samples
            output.mux(sound.encode(frame))
        for stream in filter(None, (film, sound)):
            output.mux(stream.encode(None))
    return path


def document(path, colour="lime", **information):
    """A PDF of two pages, the first of which has this colour."""
    path.parent.mkdir(parents=True, exist_ok=True)
    first, second = (Image.new("RGB", (210, 297), each) for each in (colour, "black"))
    first.save(path, "PDF", save_all=True, append_images=[second], **information)
    return path


def heard(data):
    """How many seconds of sound a decoder finds in a file."""
    with av.open(io.BytesIO(data)) as opened:
        return sum(frame.samples / frame.sample_rate for frame in opened.decode(audio=0))
