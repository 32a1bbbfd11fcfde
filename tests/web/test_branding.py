"""The site is the archive's own."""

import io
import re

import pytest
from lxml import html
from PIL import Image, ImageColor
from support import album, photos

from duizhao import DuizhaoError, Site
from duizhao.site.write.settings import change_settings
from duizhao.web.branding import save_logo, theme_css

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>'


def test_the_introduction_logo_and_colour(site, browse):
    album.load(site, {"a": "風箏"})
    client = browse()
    change_settings(site, colour="#003366", logo="missing.png")
    assert 'fill="#003366"' in client.get("/logo").text

    logo = save_logo(site, SVG)
    change_settings(site, name="頭城文史", introduction="第一段 <i>\n\n第二段", logo=logo, colour="#1f6f5c")
    root = html.fromstring(client.get("/?lang=en").text)
    assert (root.findtext(".//h1"), [p.text for p in root.find_class("lead")]) == ("頭城文史", ["第一段 <i>", "第二段"])

    answer = client.get(root.find_class("brand")[0].find("img").get("src"))
    assert (answer.data, answer.content_type) == (SVG, "image/svg+xml")
    assert "sandbox" in answer.headers["Content-Security-Policy"]
    assert "--accent: #1f6f5c" in client.get(root.xpath("//link[@rel='stylesheet']/@href")[-1]).text


def luminance(colour):
    channels = [((value / 255 + 0.055) / 1.055) ** 2.4 for value in ImageColor.getrgb(colour)]
    return sum(weight * channel for weight, channel in zip((0.2126, 0.7152, 0.0722), channels, strict=True))


@pytest.mark.parametrize("colour", ["#ff0", "#000000", "#fff", "#0000FF"])
def test_any_colour_gives_links_that_can_be_read_on_both_schemes_panels(demo, colour):
    light, dark = map(luminance, re.findall("--accent: (#[0-9a-f]+)", theme_css(colour)))
    with demo.get("/static/site.css") as response:
        light_panel, dark_panel = map(luminance, re.findall("--panel: (#[0-9a-f]+)", response.text))
    assert (light_panel + 0.05) / (light + 0.05) >= 4.5
    assert (dark + 0.05) / (dark_panel + 0.05) >= 4.5


def test_a_photo_as_a_logo_is_made_small_and_loses_its_metadata(site, tmp_path):
    Site(site).init()
    exif = Image.Exif()
    exif[0x013B] = "SECRET"
    data = photos.draw(tmp_path / "logo.jpg", size=(2000, 1000), exif=exif).read_bytes()

    saved = (site / save_logo(site, data)).read_bytes()
    assert Image.open(io.BytesIO(saved)).size == (640, 320)
    assert b"SECRET" not in saved


@pytest.mark.parametrize("data", [b"", b"<html/>", b"\x89PNG\r\n\x1a\n cut short"])
def test_what_is_no_picture_is_refused(tmp_path, data):
    with pytest.raises(DuizhaoError, match="cannot be the logo"):
        save_logo(tmp_path, data)
    assert not list(tmp_path.iterdir())
