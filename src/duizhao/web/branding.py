"""The archive's own logo and colour."""

from __future__ import annotations

import colorsys
import io
from pathlib import Path

from flask import Blueprint, Response
from lxml import etree

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.messages import Message
from duizhao.web.context import runtime
from duizhao.web.responses import send

blueprint = Blueprint("branding", __name__)

#: Red, green and blue, each from 0 to 1.
Colour = tuple[float, float, float]

_OWN = "#a23b27"
_MEDIA = {".svg": "svg+xml", ".jpg": "jpeg"}
#: The backgrounds of site.css on which the colour is hardest to read, in the light and the dark scheme.
_LIGHT, _DARK = "#f2ede1", "#28251f"
#: WCAG's level AA for text, and a little for rounding.
_CONTRAST = 4.6
_LOGO_SIZE, _LOGO_PIXELS = (960, 320), 50_000_000


@blueprint.get("/theme.css")
def theme() -> Response:
    return send(theme_css(runtime().settings.colour), "text/css")


@blueprint.get("/logo")
def logo() -> Response:
    """Return the site's logo or, failing that, our icon in its colour."""
    site = runtime()
    path = site.site / site.settings.logo
    if not path.is_file():
        icon = (Path(__file__).with_name("static") / "icon.svg").read_text(encoding="utf-8")
        return send(icon.replace(_OWN, _readable(site.settings.colour or _OWN, _LIGHT, -0.01)), "image/svg+xml")

    suffix = path.suffix.lower()
    # An SVG file is a document too. Opened by itself, it may run nothing and load nothing.
    policy = ("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox")
    return send(path.read_bytes(), f"image/{_MEDIA.get(suffix, suffix[1:])}", headers=[policy])


def theme_css(colour: str) -> str:
    """Return what follows site.css for a colour such as `#1f6f5c`.

    Links take the nearest shade of it that can be read.
    """
    if not colour:
        return ""
    light, dark = _readable(colour, _LIGHT, -0.01), _readable(colour, _DARK, 0.01)
    return (
        f":root {{ --brand: {colour}; --accent: {light}; --bar: {light}; }}\n"
        f"@media (prefers-color-scheme: dark) {{ :root {{ --accent: {dark}; --bar: {dark}; }} }}\n"
    )


def _readable(colour: str, background: str, step: float) -> str:
    hue, lightness, saturation = colorsys.rgb_to_hls(*_parsed(colour))
    shade = _parsed(colour)
    while _contrast(shade, _parsed(background)) < _CONTRAST:
        lightness += step
        shade = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in shade).hex()


def _parsed(colour: str) -> Colour:
    digits = colour.removeprefix("#")
    if len(digits) == 3:
        digits = "".join(2 * digit for digit in digits)
    red, green, blue = bytes.fromhex(digits)
    return red / 255, green / 255, blue / 255


def _contrast(one: Colour, other: Colour) -> float:
    darker, lighter = sorted([_luminance(one), _luminance(other)])
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: Colour) -> float:
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def save_logo(site: Path, data: bytes) -> str:
    """Keep an uploaded logo in the site's folder, and give the value for `logo` in site.toml."""
    if _is_svg(data):
        name = "logo.svg"
    else:
        name, data = "logo.png", _as_png(data)

    with storage_errors(site):
        draft = site / f"{name}.new"
        draft.write_bytes(data)
        draft.replace(site / name)
    return name


def _is_svg(data: bytes) -> bool:
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return False
    return root.tag == "{http://www.w3.org/2000/svg}svg"


def _as_png(data: bytes) -> bytes:
    """Upright, small enough for a masthead, and with none of the file's metadata."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "GIF", "WEBP"]) as opened:
            if opened.width * opened.height > _LOGO_PIXELS:
                raise DuizhaoError(Message("web.not-a-logo"))
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise DuizhaoError(Message("web.not-a-logo")) from None

    picture.thumbnail(_LOGO_SIZE)
    picture.info.clear()
    out = io.BytesIO()
    picture.save(out, "PNG")
    return out.getvalue()
