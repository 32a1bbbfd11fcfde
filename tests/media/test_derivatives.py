import io

import pytest
from PIL import Image, ImageCms, PngImagePlugin
from support.photos import colour_of, draw, opened
from support.tiny import CASES

from duizhao.media import derivatives, scans
from duizhao.media.derivatives import DamagedError, TooLargeError, UnsupportedError, derive
from duizhao.media.refusals import NeedsHeicError


def derived(path):
    with path.open("rb") as file:
        return derive(file)


@pytest.mark.parametrize(
    ("name", "mode", "value", "colour"),
    [
        ("a.jpg", "RGB", "red", "red"),
        ("a.jpg", "CMYK", (0, 255, 255, 0), "red"),
        ("a.tif", "CMYK", (255, 255, 0, 0), "blue"),
        ("a.tif", "I;16", 32768, "gray"),
        ("a.tif", "I;16B", 32768, "gray"),
        ("a.png", "I;16", 32768, "gray"),
        ("a.tif", "I", 32768, "gray"),
        ("a.tif", "F", 0.5, "gray"),
        ("a.tif", "LAB", (137, 128, 128), "gray"),
        ("a.tif", "1", 1, "white"),
        ("a.png", "RGBA", (0, 0, 0, 0), "white"),
        ("a.png", "LA", (0, 255), "black"),
        ("a.png", "P", (0, 0, 255), "blue"),
        ("a.gif", "RGB", "red", "red"),
        ("a.webp", "RGB", "red", "red"),
    ],
)
def test_every_kind_of_scan_keeps_its_colour(tmp_path, name, mode, value, colour):
    for jpeg in derived(draw(tmp_path / name, value, (2000, 30), mode)):
        assert (opened(jpeg).format, colour_of(jpeg)) == ("JPEG", colour)
        assert opened(jpeg).mode in ("RGB", "L")


@pytest.mark.parametrize(
    ("original", "display", "thumbnail"),
    [
        ((3200, 2400), (1600, 1200), (400, 300)),
        ((300, 200), (300, 200), (300, 200)),
        ((1000, 8000), (500, 4000), (50, 400)),
        ((4000, 100), (4000, 100), (400, 10)),
    ],
)
def test_sizes_keep_500_pixels_a_side_where_the_original_has_them(tmp_path, original, display, thumbnail):
    made = derived(draw(tmp_path / "a.jpg", size=original))
    assert (opened(made.display).size, opened(made.thumbnail).size) == (display, thumbnail)


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
def test_a_photo_is_turned_upright_and_loses_its_metadata(tmp_path, name):
    lying = Image.new("RGB", (80, 40), "blue")
    lying.paste("red", (0, 0, 40, 40))
    exif, text = Image.Exif(), PngImagePlugin.PngInfo()
    exif.update({274: 6, 315: "SECRET artist"})
    text.add_text("comment", "SECRET")
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    lying.save(tmp_path / name, exif=exif, comment="SECRET", xmp=b"SECRET", pnginfo=text, icc_profile=profile)
    assert b"SECRET" in (tmp_path / name).read_bytes()

    for jpeg in derived(tmp_path / name):
        assert (opened(jpeg).size, colour_of(jpeg, at=(0.5, 0.2))) == ((40, 80), "red")
        assert b"SECRET" not in jpeg
        assert [marker for marker, _ in opened(jpeg).applist] == ["APP0"]


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
def test_half_a_file_is_damaged(tmp_path, name):
    Image.effect_noise((200, 200), 50).save(tmp_path / name)
    data = (tmp_path / name).read_bytes()
    for broken in (data[: len(data) // 2], b"", b"<html>"):
        with pytest.raises(DamagedError):
            derive(io.BytesIO(broken))


def test_the_pixel_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(derivatives, "MAX_PIXELS", 2400)
    assert derived(draw(tmp_path / "a.png", size=(60, 40)))
    with pytest.raises(TooLargeError):
        derived(draw(tmp_path / "a.png", size=(60, 41)))


def test_a_deep_grey_scan_in_which_zero_is_white_is_no_negative(tmp_path):
    path = draw(tmp_path / "a.tif", 0, mode="I;16", tiffinfo={262: 0})
    assert colour_of(derived(path).display) == "white"


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [
        ("adobe.jp2", (160, 30, 30), 200),
        ("grey12.tif", (69, 69, 69), 200),
        ("no-eoi.jpg", (160, 30, 30), 200),
        ("phone.heic", (160, 30, 30), 200),
        ("rgb48-planar.tif", (160, 30, 30), 200),
        ("thumb-first.tif", (160, 30, 30), 200),
        ("white48.jp2", (160, 30, 30), 255),
        ("x.jpf", (160, 30, 30), 200),
        ("z.jfif", (160, 30, 30), 200),
    ],
)
def test_scans_that_pillow_alone_misreads(name, left, right):
    image = opened(derived(CASES / "photos" / name).display).convert("RGB")
    assert image.size == (160, 120)
    assert image.getpixel((40, 60)) == pytest.approx(left, abs=3)
    assert image.getpixel((120, 60)) == pytest.approx([right] * 3, abs=3)


def test_twelve_bits_kept_in_sixteen_are_read_only_if_the_file_says_so(tmp_path):
    assert colour_of(derived(draw(tmp_path / "a.tif", 2048, mode="I;16", tiffinfo={281: 4095})).display) == "gray"
    for name in ("b.tif", "b.png"):
        with pytest.raises(UnsupportedError):
            derived(draw(tmp_path / name, 2048, mode="I;16"))


@pytest.mark.parametrize(("mode", "value", "tags"), [("L", 200, {339: 2}), ("I;16", 40000, {339: 2}), ("F", -3.0, {})])
def test_signed_samples_are_refused(tmp_path, mode, value, tags):
    with pytest.raises(UnsupportedError):
        derived(draw(tmp_path / "a.tif", value, mode=mode, tiffinfo=tags))


@pytest.mark.parametrize(("first", "colour"), [((30, 20), "red"), ((20, 30), "blue"), ((300, 200), "blue")])
def test_only_a_miniature_of_the_second_page_is_passed_over(tmp_path, first, colour):
    path = draw(tmp_path / "a.tif", "blue", first, save_all=True, append_images=[Image.new("RGB", (300, 200), "red")])
    assert colour_of(derived(path).display) == colour


def test_a_png_in_linear_light_is_not_dark(tmp_path):
    linear = PngImagePlugin.PngInfo()
    linear.add(b"gAMA", (100_000).to_bytes(4))
    assert colour_of(derived(draw(tmp_path / "a.png", (56, 56, 56), pnginfo=linear)).display) == "gray"


def test_heic_needs_its_extra(monkeypatch):
    monkeypatch.setattr(scans, "_formats", lambda: ["JPEG"])
    with pytest.raises(NeedsHeicError):
        derived(CASES / "photos/phone.heic")
