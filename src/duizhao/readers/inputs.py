"""From the paths that a user gives to the files that are read. An archive's members are copied out under numbers."""

from __future__ import annotations

import gzip
import os
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from duizhao.messages import Message
from duizhao.model import Location
from duizhao.readers.kinds import by_sheet
from duizhao.readers.source import MAX_UNZIPPED, ReadOptions, Recognise, Roles, Source, swells_too_far, unreadable
from duizhao.values.text import natural

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml", "[Content_Types].xml"}
_UTF8_NAMES, _ENCRYPTED = 0x800, 0x1
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, tarfile.TarError, zlib.error, EOFError, NotImplementedError)
_MAX_MEMBERS = 1_000_000

#: A member's name, and its copy unless it was not wanted.
Member = tuple[str, Path | None]


def packing(path: Path) -> str:
    """Return the kind of archive that a file is: zip, gzip, tar or none. A workbook is zipped, but is no archive."""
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
        """Return an archive's members in the order of their names. The one member of a gzip file has no name."""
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


STDIN = "-"
_CATALOGUES = {
    ".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xml", ".json", ".jsonl", ".ndjson",
    ".mrc", ".mrk", ".mrk8", ".iso", ".marc", ".marcxml", ".mods", ".ead", ".rdf", ".zip", ".gz", ".tgz", ".tar",
}  # fmt: skip
_PICTURES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".gif", ".webp"}
#: How the names start of what file managers and office programs leave beside their files.
_LITTER = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")
_MAX_PACKINGS = 4

_shown: ContextVar[Mapping[Path, str]] = ContextVar("shown")


@contextmanager
def shown_as(names: Mapping[Path, str]) -> Iterator[None]:
    """Within this block and thread, these paths go by other names: an upload by its own, a harvest by its address."""
    token = _shown.set({**_shown.get({}), **names})
    try:
        yield
    finally:
        _shown.reset(token)


def shown_name(path: Path) -> str:
    """Return what findings and the ledger call a path that a user gave."""
    return _shown.get({}).get(path) or _printable(str(path))


@contextmanager
def open_sources(
    paths: Iterable[Path],
    options: ReadOptions,
    recognise: Recognise | None = None,
    roles: Roles = Roles(),  # noqa: B008 (immutable)
) -> Iterator[list[Source]]:
    """Yield a source for each file or sheet in these files, folders and archives. `-` is standard input.

    They can be read, more than once, until the block ends.
    """
    with ExitStack() as stack:
        sources: list[Source] = []
        for path in paths:
            given = Source(path, options, recognise, roles, shown_name(path))
            try:
                for file in _Input(given, stack).files():
                    sources += by_sheet(file)
            except OSError as error:
                raise unreadable(given, error) from None
        yield sources


class _Input:
    """One path that the user gave."""

    def __init__(self, given: Source, stack: ExitStack) -> None:
        self._given, self._stack = given, stack
        self._skipped: list[str] = []

    def files(self) -> list[Source]:
        given = self._given
        if str(given.path) == STDIN:
            files = self._unpacked(self._spooled(sys.stdin.buffer))
        elif given.path.is_dir():
            files = self._members(given, _walk(given.path))
        elif given.path.is_file():
            files = self._unpacked(given)
        else:
            with given.path.open("rb") as pipe:
                files = self._unpacked(self._spooled(pipe))

        if not files:
            raise given.error(Message("files.none-inside"))
        if self._skipped:
            message = Message("files.skipped", count=len(self._skipped), names=self._skipped[:5])
            files[0].warn(Message("files.cause-skipped"), message, Location(given.name))
        return files

    def _temporary_folder(self) -> Path:
        return Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="duizhao-")))

    def _spooled(self, stream: IO[bytes]) -> Source:
        """Return a stream as a file, since finding its encoding and header takes more than one pass."""
        path = self._temporary_folder() / "stream"
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        return self._given.beside(path, self._given.name)

    def _unpacked(self, source: Source, unpacker: Unpacker | None = None, depth: int = 0) -> list[Source]:
        """Return the file itself or, if it is an archive, the catalogues in it."""
        kind = packing(source.path)
        if not kind:
            return [source]
        if depth == _MAX_PACKINGS:
            raise source.error(Message("files.packed-deep", limit=_MAX_PACKINGS))

        unpacker = unpacker or Unpacker(source, self._temporary_folder())
        return self._members(source, unpacker.members(source, kind, _is_catalogue), unpacker, depth + 1)

    def _members(
        self, whole: Source, members: Iterable[Member], unpacker: Unpacker | None = None, depth: int = 0
    ) -> list[Source]:
        files = []
        for name, path in members:
            if path and not (name.lower().endswith(".txt") and _is_prose(path)):
                member = whole.beside(path, f"{whole.name}/{name}" if name else whole.name)
                files += self._unpacked(member, unpacker, depth)
            elif not _is_litter(name) and PurePosixPath(name).suffix.lower() not in _PICTURES:
                self._skipped.append(name)
        return files


def _walk(folder: Path) -> list[Member]:
    """Return a folder's files at any depth, in the order of their names.

    A link to a folder counts as a file to skip.
    """

    def fail(error: OSError) -> None:
        raise error

    members: dict[str, Path | None] = {}
    for parent, folders, files in os.walk(folder, onerror=fail):
        folders[:] = [name for name in folders if not _is_litter(name)]
        for file in files + [name for name in folders if Path(parent, name).is_symlink()]:
            path = Path(parent, file)
            name = path.relative_to(folder).as_posix()
            members[name] = path if _is_catalogue(name) and path.is_file() else None
    return [(_printable(name), members[name]) for name in sorted(members, key=natural)]


def _printable(name: str) -> str:
    """Return a file name that can be stored, even if the system could not decode it."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def _is_litter(name: str) -> bool:
    return any(part.startswith(_LITTER) and part not in (".", "..") for part in name.split("/"))


def _is_catalogue(name: str) -> bool:
    return not _is_litter(name) and PurePosixPath(name).suffix.lower() in _CATALOGUES


def _is_prose(path: Path) -> bool:
    """Return whether a .txt file is a note, such as a README, and not a table saved as text."""
    with path.open("rb") as file:
        lines = file.read(1 << 16).splitlines()[:5]
    if sum(b"\t" in line for line in lines) > 1:
        return False
    commas = {line.count(b",") for line in lines[:2]}
    return len(lines) < 2 or len(commas) > 1 or commas == {0}
