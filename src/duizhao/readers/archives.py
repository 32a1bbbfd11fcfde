"""The members of zip, gzip and tar files. Each is copied out under a number, never under its own name."""

import gzip
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO

from duizhao.messages import Message
from duizhao.readers.source import MAX_UNZIPPED, Source, swells_too_far
from duizhao.values.text import natural

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "[Content_Types].xml"}
_UTF8_NAMES, _ENCRYPTED = 0x800, 0x1
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, tarfile.TarError, zlib.error, EOFError, NotImplementedError)
_MAX_MEMBERS = 1_000_000

#: A member's name, and its copy unless it was not wanted.
Member = tuple[str, Path | None]


def packing(path: Path) -> str:
    """The kind of archive that a file is: zip, gzip, tar or none. A workbook is zipped, but is no archive."""
    with path.open("rb") as file:
        head = file.read(262)
    if head.startswith(b"\x1f\x8b"):
        return "gzip"
    if head[257:] == b"ustar":
        return "tar"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return "" if _WORKBOOK_PARTS.intersection(archive.namelist()) else "zip"
    return ""


class Unpacker:
    """Unpacks one file, and any archives inside it, under a single limit on their size."""

    def __init__(self, outermost: Source, folder: Path) -> None:
        self._outermost, self._folder = outermost, folder
        self._packed, self._written = outermost.path.stat().st_size, 0
        self._numbers = count(1)

    def members(self, source: Source, kind: str, wanted: Callable[[str], bool]) -> list[Member]:
        """In the order of their names. The one member of a gzip file has no name."""
        try:
            if kind == "gzip":
                with gzip.open(source.path) as file:
                    return [("", self._copy(file))]
            found = self._unzip(source, wanted) if kind == "zip" else self._untar(source, wanted)
            members = dict[str, Path | None]()
            for name, copy in found:
                if name in members:
                    raise source.error(Message("files.twice", name=name))
                members[name] = copy
        except _DAMAGE as error:
            raise source.error(Message("files.damaged-archive", reason=error)) from None

        return [(name, members[name]) for name in sorted(members, key=natural)]

    def _unzip(self, source: Source, wanted: Callable[[str], bool]) -> Iterator[Member]:
        with zipfile.ZipFile(source.path) as archive:
            for member in archive.infolist():
                name = _zipped_name(member)
                if name.endswith("/"):
                    continue
                if not wanted(name):
                    yield name, None
                    continue

                if member.flag_bits & _ENCRYPTED:
                    raise source.error(Message("files.password"))
                self._check_size(self._written + member.file_size)
                with archive.open(member) as file:
                    yield name, self._copy(file)

    def _untar(self, source: Source, wanted: Callable[[str], bool]) -> Iterator[Member]:
        with tarfile.open(source.path, "r:", errors="replace") as archive:
            for member in archive:
                if member.isfile():
                    name = member.name.removeprefix("./")
                    file = archive.extractfile(member) if wanted(name) else None
                    yield name, self._copy(file) if file else None

    def _copy(self, file: IO[bytes] | gzip.GzipFile) -> Path:
        number = next(self._numbers)
        if number > _MAX_MEMBERS:
            raise self._outermost.error(Message("files.many-members", limit=_MAX_MEMBERS))

        path = self._folder / str(number)
        with path.open("wb") as copy:
            while chunk := file.read(1 << 20):
                self._written += len(chunk)
                self._check_size(self._written)
                copy.write(chunk)
        return path

    def _check_size(self, size: int) -> None:
        if swells_too_far(size, self._packed):
            raise self._outermost.error(Message("files.archive-unpacks", size=size >> 20, limit=MAX_UNZIPPED >> 20))


def _zipped_name(member: zipfile.ZipInfo) -> str:
    """Windows zips names in its own code page and does not say which."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAMES:
        for encoding in ("utf-8", "cp950", "gb18030"):
            with suppress(UnicodeError):
                name = name.encode("cp437").decode(encoding)
                break
    return name.replace("\\", "/")
