"""Decoding a photo rightly. Pillow alone gives wrong pixels, in silence, for several kinds of archival scan."""

from __future__ import annotations

import io
import struct
import threading
from collections.abc import Iterator
from functools import cache
from typing import IO, NamedTuple, cast

from PIL import Image, JpegImagePlugin, TiffImagePlugin

from duizhao.media.refusals import DamagedError, NeedsHeicError, UnsupportedError

_FORMATS = ("JPEG", "PNG", "TIFF", "GIF", "BMP", "WEBP", "JPEG2000", "AVIF", "HEIF")
#: The brands of HEIF files. They start as an MP4 does.
HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1")

# TIFF tags, and values of them.
_SUBFILE_TYPE, _REDUCED_OR_MASK = 254, 0b101
_BITS = 258
_PHOTOMETRIC, _ZERO_IS_WHITE = 262, 0
_BRIGHTEST = 281
_COLOUR_MAP = 320
_SUB_IMAGES = 330
_SAMPLE_FORMAT, _UNSIGNED = 339, 1
_MOST_PAGES = 50
#: A first page that is no wider than this may be a preview, though it does not say so.
_PREVIEW_WIDTH = 512

#: JPEG 2000's numbers for CMYK, sRGB, grey and sYCC, which are the colour spaces that Pillow knows.
_JP2_SPACES = (12, 16, 17, 18)
#: H.273's numbers for the PQ and HLG curves of high dynamic range, which look washed out if taken for sRGB.
_HDR_CURVES = (16, 18)

# Pillow's own reader of uncompressed TIFF takes each plane to have 8 bits, whatever it has.
TiffImagePlugin.READ_LIBTIFF = True
_pdfium_turn = threading.Lock()  # PDFium is not thread-safe


class Scan(NamedTuple):
    """Decoded pixels, and how to read them."""

    image: Image.Image
    profile: bytes | None
    #: How many bits a deep grey has. Twelve are kept in sixteen, unscaled.
    bits: int = 16
    #: Whether zero is white. Pillow turns such a scan round only if it has 8 bits or fewer.
    is_negative: bool = False
    #: The exponent that a PNG with no profile was encoded with, or 0.
    gamma: float = 0


@cache
def _formats() -> list[str]:
    try:
        import pillow_heif
    except ImportError:
        pass
    else:
        pillow_heif.register_heif_opener()
    Image.init()
    return [name for name in _FORMATS if name in Image.OPEN]


def opened(file: IO[bytes]) -> Image.Image:
    """Open a photo at its first full-size page, without decoding it."""
    head = file.read(32)
    file.seek(0)
    if head[8:12] in HEIF_BRANDS and b"avif" not in head and "HEIF" not in _formats():
        raise NeedsHeicError

    image = Image.open(file, formats=_formats())
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        _pass_previews(image)
    return image


def _pass_previews(tiff: TiffImagePlugin.TiffImageFile) -> None:
    """A scanner may put a reduced copy first. A camera's raw file has nothing else that we can read."""
    widths = []
    for page in range(min(tiff.n_frames, _MOST_PAGES)):
        tiff.seek(page)
        if not (tiff.tag_v2.get(_SUBFILE_TYPE, 0) & _REDUCED_OR_MASK or (page == 0 and _is_miniature(tiff))):
            return
        if _SUB_IMAGES in tiff.tag_v2:
            raise UnsupportedError
        widths.append(tiff.width)
    tiff.seek(widths.index(max(widths)))


def _is_miniature(tiff: TiffImagePlugin.TiffImageFile) -> bool:
    """Say whether the first page is small, and the second has the same shape at twice the size or more."""
    width, height = tiff.size
    if tiff.n_frames < 2 or width > _PREVIEW_WIDTH:
        return False
    tiff.seek(1)
    scale, next_height = tiff.width / width, tiff.height
    tiff.seek(0)
    return scale >= 2 and abs(next_height / scale - height) <= 1


def decoded(image: Image.Image, file: IO[bytes], size: tuple[int, int]) -> Scan:
    """Decode an opened photo, at no less than `size`."""
    profile = image.info.get("icc_profile")
    if isinstance(image, JpegImagePlugin.JpegImageFile):
        return Scan(_jpeg(image, file, size), profile)
    if image.format == "JPEG2000":
        return _jpeg_2000(image, file)
    if image.info.get("nclx_profile", {}).get("transfer_characteristics") in _HDR_CURVES:
        raise UnsupportedError

    if isinstance(image, TiffImagePlugin.TiffImageFile):
        return _tiff(image)

    image.load()
    if image.mode.startswith("I;16"):
        _check_range(image, 65_535)
    return Scan(image, profile, gamma=0 if profile or "srgb" in image.info else image.info.get("gamma", 0))


def _tiff(image: TiffImagePlugin.TiffImageFile) -> Scan:
    tags, profile = dict(image.tag_v2), image.info.get("icc_profile")
    bits, is_unsigned = max(tags.get(_BITS, (1,))), tags.get(_SAMPLE_FORMAT, (_UNSIGNED,))[0] == _UNSIGNED
    # Of signed and 32-bit samples, Pillow reads rightly only those that it writes itself.
    if (bits == 32 or not is_unsigned) and (bits < 32 or is_unsigned or image.tag_v2.prefix != b"II"):
        raise UnsupportedError

    image.load()
    if image.mode == "P" and max(colours := tags[_COLOUR_MAP]) < 256:  # old programs wrote 8 bits for each
        image.putpalette(bytes(colours), "RGB;L")
    is_deep_grey = image.mode.startswith(("I", "F"))
    is_negative = is_deep_grey and tags.get(_PHOTOMETRIC) == _ZERO_IS_WHITE
    if bits == 16:
        if is_deep_grey and (brightest := max(tags.get(_BRIGHTEST, (0,)))) in (1023, 4095, 16_383):
            bits = brightest.bit_length()
        elif not is_negative and image.mode != "CMYK":
            _check_range(image, 65_535 if is_deep_grey else 255)
    return Scan(image, profile, bits, is_negative)


def _check_range(image: Image.Image, white: int) -> None:
    """Refuse a 16-bit picture that is nearly black, as it surely holds 10 or 12 bits and does not say which."""
    bands = [image.convert("I")] if white > 255 else image.convert("RGB").split()
    if 0 < max(cast(int, band.getextrema()[1]) for band in bands) <= white / 16:
        raise UnsupportedError


def _jpeg(image: Image.Image, file: IO[bytes], size: tuple[int, int]) -> Image.Image:
    """Some cameras leave out the end marker. Such a file is whole if no pixel depends on what is put after it."""
    try:
        return _drafted(image, size)
    except OSError:
        file.seek(0)
        data = file.read()

    one, other = (
        _drafted(Image.open(io.BytesIO(data + filler * 64 + b"\xff\xd9"), formats=["JPEG"]), size)
        for filler in (b"\x00", b"\xb6")
    )
    last = one.convert("RGB").getpixel((one.width - 1, one.height - 1))
    if one.tobytes() != other.tobytes() or last == (128, 128, 128):  # the decoder's grey for what it never got
        raise DamagedError
    return one


def _drafted(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    image.draft(None, size)  # lets a JPEG be decoded at a half, a quarter or an eighth
    image.load()
    return image


def _jpeg_2000(image: Image.Image, file: IO[bytes]) -> Scan:
    """Pillow ignores the colour profile, and rounds the white of deep colour over to black."""
    file.seek(0)
    data = file.read()
    profile = _jp2_profile(data)
    size_segment = data.index(b"\xff\x4f\xff\x51")
    bits = (data[size_segment + 42] & 0x7F) + 1

    if bits <= 8 or (image.mode == "I;16" and bits <= 16):
        image.load()
        if bits < 8 and image.mode != "P":  # Pillow only shifts them, so the white of one bit would be grey
            image = image.point(lambda value: min(255, round(value * 255 / (256 - 2 ** (8 - bits)))))
        return Scan(image, profile)
    if image.mode != "RGB":
        raise UnsupportedError
    return Scan(_through_pdfium(data, image.size), profile)


def _jp2_profile(data: bytes) -> bytes | None:
    header = next((body for kind, body in _boxes(memoryview(data)) if kind == b"jp2h"), memoryview(b""))
    spaces = [bytes(body) for kind, body in _boxes(header) if kind == b"colr"]
    for space in spaces:
        if space[0] in (2, 3):
            return space[3:]
    if spaces and not any(int.from_bytes(space[3:7]) in _JP2_SPACES for space in spaces):
        raise UnsupportedError
    return None


def _boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    while len(data) >= 8:
        size, kind = struct.unpack_from(">I4s", data)
        if size < 8:
            return
        yield kind, data[8:size]
        data = data[size:]


def _through_pdfium(data: bytes, size: tuple[int, int]) -> Image.Image:
    """Decode deep-colour JPEG 2000 as the one picture of a PDF, since PDFium scales it to 8 bits rightly."""
    import pypdfium2

    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Count 1/Kids[3 0 R]>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 1 1]/Contents 4 0 R/Resources<</XObject<</I 5 0 R>>>>>>",
        b"<</Length 5>>stream\n/I Do\nendstream",
        b"<</Subtype/Image/Width %d/Height %d/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/JPXDecode/Length %d>>"
        b"stream\n%b\nendstream" % (*size, len(data), data),
    ]
    pdf, places = bytearray(b"%PDF-1.5\n"), b""
    for number, body in enumerate(objects, 1):
        places += b"%010d 00000 n \n" % len(pdf)
        pdf += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    pdf += b"xref\n0 6\n0000000000 65535 f \n%btrailer<</Size 6/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % (
        places,
        len(pdf),
    )

    with _pdfium_turn, pypdfium2.PdfDocument(bytes(pdf)) as document:
        image: Image.Image = next(document[0].get_objects()).get_bitmap().to_pil().convert("RGB")
    return image
