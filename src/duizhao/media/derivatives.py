"""The two JPEGs made from a photo: upright, in sRGB, and with nothing in them but pixels."""

from __future__ import annotations

import io
import threading
from contextlib import nullcontext, suppress
from typing import IO, NamedTuple, cast

from PIL import Image, ImageCms, ImageOps

from duizhao.media import scans
from duizhao.media.refusals import DamagedError, RefusedError, TooLargeError, UnsupportedError

#: A larger photo is not decoded. One of this size takes up to 1.6 GB of memory.
MAX_PIXELS = 200_000_000
THUMBNAIL_SIDE = 400
DISPLAY_SIDE = 1600
#: The union catalog asks for this much on each side, so a scroll's long side may pass DISPLAY_SIDE.
SHORTEST_SIDE = 500
_LONGEST_JPEG = 65_500
_SRGB_GAMMA = 2.2

#: Photos of more pixels than this are decoded one at a time.
_HEAVY = 30_000_000
_heavy_turn = threading.Lock()

if Image.MAX_IMAGE_PIXELS is not None:
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PIXELS)


class Derivatives(NamedTuple):
    thumbnail: bytes
    display: bytes


def derive(file: IO[bytes]) -> Derivatives:
    """Make both JPEGs from a photo's file, or raise RefusedError. Of several full-size pages, the first is taken."""
    try:
        with scans.opened(file) as original:
            pixels = original.width * original.height
            if pixels > MAX_PIXELS:
                raise TooLargeError
            with _heavy_turn if pixels > _HEAVY else nullcontext():
                display = _for_display(scans.decoded(original, file, _display_size(original)))
    except (Image.DecompressionBombError, MemoryError):
        raise TooLargeError from None
    except RefusedError:
        raise
    except Exception as error:  # a decoder may raise anything at a damaged file
        raise DamagedError from error

    thumbnail = display.copy()
    thumbnail.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE), Image.Resampling.LANCZOS)
    return Derivatives(_jpeg(thumbnail), _jpeg(display))


def _for_display(scan: scans.Scan) -> Image.Image:
    with suppress(ValueError, TypeError, SyntaxError, OSError):  # damaged EXIF does not spoil the pixels
        ImageOps.exif_transpose(scan.image, in_place=True)

    image = _in_eight_bits(scan.image, scan.bits)
    if scan.is_negative:
        image = ImageOps.invert(image)
    image = image.resize(_display_size(image), Image.Resampling.LANCZOS, reducing_gap=3)
    image = _on_white(image)
    if scan.gamma and abs(scan.gamma * _SRGB_GAMMA - 1) > 0.05:
        image = image.point(lambda value: round(255 * (value / 255) ** (1 / (scan.gamma * _SRGB_GAMMA))))
    return _in_srgb(image, scan.profile)


def _display_size(image: Image.Image) -> tuple[int, int]:
    shorter, longer = sorted(image.size)
    scale = max(DISPLAY_SIDE / longer, SHORTEST_SIDE / shorter)
    scale = min(scale, 1, _LONGEST_JPEG / longer)
    return max(1, round(image.width * scale)), max(1, round(image.height * scale))


def _in_eight_bits(image: Image.Image, bits: int) -> Image.Image:
    """Convert to a mode that can be resized smoothly. Pillow's own conversion would clip deep greys to white."""
    if image.mode.startswith("I;16"):
        return image.convert("I").point(lambda value: value * (255 / (2**bits - 1))).convert("L")
    if image.mode in ("I", "F"):
        image = image.convert("F")
        darkest, brightest = cast(tuple[float, float], image.getextrema())
        if darkest < -0.1 * brightest:  # signed measurements, with no known black
            raise UnsupportedError
        white = next((depth for depth in (1, 255, 65_535) if brightest <= depth), brightest)
        return image.point(lambda value: value * (255 / white)).convert("L")
    if image.has_transparency_data:
        return image.convert("RGBA")
    if image.mode == "1":
        return image.convert("L")
    return image if image.mode in ("L", "RGB", "CMYK", "LAB") else image.convert("RGB")


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode != "RGBA":
        return image
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def _in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """Return the colours that the embedded profile meant, since the profile itself is dropped."""
    if profile:
        with suppress(ImageCms.PyCMSError, OSError):
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            return ImageCms.profileToProfile(image, source, ImageCms.createProfile("sRGB"), outputMode="RGB") or image
    return image if image.mode == "L" else image.convert("RGB")


def _jpeg(image: Image.Image) -> bytes:
    bare = Image.frombytes(image.mode, image.size, image.tobytes())  # Pillow would carry a comment over
    out = io.BytesIO()
    bare.save(out, "JPEG", quality=85, optimize=True)
    return out.getvalue()
