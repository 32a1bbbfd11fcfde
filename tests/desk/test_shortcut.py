"""The icon on the desktop starts the desk on a site in the user's Documents."""

import configparser
import plistlib
import shlex
import sys

import pytest
from PIL import Image

from duizhao.desk import shortcut


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "陳 $mei's"
    monkeypatch.delenv("DUIZHAO_SITE")
    monkeypatch.setattr(shortcut, "user_desktop_path", lambda: home / "桌面")
    monkeypatch.setattr(shortcut, "user_documents_path", lambda: home / "文件")
    monkeypatch.setattr(shortcut, "user_data_path", lambda *_, **__: home / "data")
    return home


@pytest.mark.skipif(sys.platform != "linux", reason="it reads a Linux launcher")
def test_a_launcher(cli, home):
    assert str(home / "文件" / "duizhao") in cli("shortcut").out
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(home / "桌面" / "duizhao.desktop", "utf-8")
    command = shlex.split(entry["Desktop Entry"]["Exec"].replace("\\\\$", "$"))
    assert command == [sys.executable, "-m", "duizhao", "desk", "--site", str(home / "文件" / "duizhao")]
    with Image.open(entry["Desktop Entry"]["Icon"]) as icon:
        assert icon.size == (256, 256)


def test_a_macos_app(home, tmp_path):
    contents = shortcut._macos_app(tmp_path / "a.app", ["--site", str(home)]) / "Contents"
    script = contents / "MacOS" / plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert shlex.split(script.read_text("utf-8").splitlines()[1])[1:4] == [sys.executable, "--site", str(home)]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows can write its shortcuts")
def test_a_windows_link(cli, home):
    assert cli("shortcut").status == 0
    (link,) = (home / "桌面").glob("*.lnk")
    assert str(home / "文件" / "duizhao").encode("utf-16-le") in link.read_bytes()
