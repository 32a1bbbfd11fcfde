"""An icon on the user's desktop that opens the desk: a .lnk on Windows, an app on macOS, and a launcher elsewhere."""

from __future__ import annotations

import ctypes
import plistlib
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw
from platformdirs import user_data_path, user_desktop_path, user_documents_path

from duizhao.errors import storage_errors

NAME = "duizhao 對照"


def usual_site() -> Path:
    """Return the folder in the user's Documents where the shortcut keeps her site, unless she names another."""
    return user_documents_path() / "duizhao"


def create(site: Path) -> Path:
    """Put the shortcut on the desktop, in place of any earlier one, and return its path."""
    desktop, arguments = user_desktop_path(), ["-m", "duizhao", "desk", "--site", str(site.resolve())]
    with storage_errors(desktop):
        desktop.mkdir(parents=True, exist_ok=True)
        if sys.platform == "win32":
            return _windows_link(desktop / f"{NAME}.lnk", arguments)
        if sys.platform == "darwin":
            return _macos_app(desktop / f"{NAME}.app", arguments)
        return _launcher(desktop / "duizhao.desktop", arguments)


def _icon(path: Path) -> Path:
    """Draw two sheets side by side, in the format that the path's extension names."""
    picture = Image.new("RGBA", (256, 256))
    drawing = ImageDraw.Draw(picture)
    drawing.rounded_rectangle((8, 8, 248, 248), 44, "#a23b27")
    drawing.rectangle((52, 60, 116, 196), "white")
    drawing.rectangle((140, 60, 204, 196), outline="white", width=12)
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.save(path)
    return path


def _own_icon(extension: str) -> Path:
    return _icon(user_data_path("duizhao", appauthor=False) / f"icon.{extension}")


def _launcher(path: Path, arguments: list[str]) -> Path:
    def quoted(word: str) -> str:
        """Return the Desktop Entry specification escapes an argument once within its quotes, and then
        again as a value.
        """
        return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("\\", "\\\\").replace("%", "%%") + '"'

    command = " ".join(map(quoted, [sys.executable, *arguments])).replace("\n", "\\n")
    lines = ["[Desktop Entry]", "Type=Application", f"Name={NAME}", f"Exec={command}", f"Icon={_own_icon('png')}"]
    path.write_text("\n".join([*lines, "Terminal=false", ""]), encoding="utf-8")
    path.chmod(0o755)
    return path


def _macos_app(path: Path, arguments: list[str]) -> Path:
    """The script leaves the desk running and ends, since macOS would not start an app again while it runs."""
    contents = path / "Contents"
    _icon(contents / "Resources" / "icon.icns")
    about = {"CFBundleName": NAME, "CFBundleExecutable": "duizhao", "CFBundleIconFile": "icon"}
    (contents / "Info.plist").write_bytes(plistlib.dumps(about | {"CFBundlePackageType": "APPL"}))

    script = contents / "MacOS" / "duizhao"
    script.parent.mkdir(exist_ok=True)
    script.write_text(f"#!/bin/sh\nnohup {shlex.join([sys.executable, *arguments])} >/dev/null 2>&1 &\n", "utf-8")
    script.chmod(0o755)
    return path


if sys.platform == "win32":
    _SHELL_LINK, _I_SHELL_LINK, _I_PERSIST_FILE = (
        uuid.UUID(f"{number:08x}-0000-0000-c000-000000000046").bytes_le for number in (0x21401, 0x214F9, 0x10B)
    )
    #: The places of the methods that are used, in the tables of IUnknown, IShellLinkW and IPersistFile.
    _METHODS = {
        "QueryInterface": 0, "Release": 2, "SetWorkingDirectory": 9, "SetArguments": 11, "SetIconLocation": 17,
        "SetPath": 20, "Save": 6,
    }  # fmt: skip

    def _call(interface: ctypes.c_void_p, method: str, *arguments: Any) -> None:
        table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p))).contents
        kinds = [ctypes.c_wchar_p if isinstance(argument, str) else ctypes.c_void_p for argument in arguments]
        ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(table[_METHODS[method]])(interface, *arguments)

    def _windows_link(path: Path, arguments: list[str]) -> Path:
        """Windows' own shell writes it. Its scripting host would lose the characters outside the system's code page."""
        windowless = Path(sys.executable).with_name("pythonw.exe")
        link, file, ole = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.OleDLL("ole32")
        ole.CoInitialize(None)
        ole.CoCreateInstance(_SHELL_LINK, None, 1, _I_SHELL_LINK, ctypes.byref(link))
        _call(link, "SetPath", str(windowless if windowless.exists() else sys.executable))
        _call(link, "SetArguments", subprocess.list2cmdline(arguments))
        _call(link, "SetWorkingDirectory", str(Path.home()))
        _call(link, "SetIconLocation", str(_own_icon("ico")), 0)
        _call(link, "QueryInterface", _I_PERSIST_FILE, ctypes.byref(file))
        _call(file, "Save", str(path), 1)
        for interface in (file, link):
            _call(interface, "Release")
        return path
