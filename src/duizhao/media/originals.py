"""The media files in the folders and zips that a load is given. They are only ever read."""

from __future__ import annotations

import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.values.photos import MEDIA_EXTENSIONS, Kind, kind_of

#: A larger photo, or a larger recording or PDF, is not opened.
MAX_BYTES, MAX_RECORDING_BYTES = 1 << 30, 32 << 30
#: How the name of a folder starts in which a load is making a copy.
UNFINISHED = ".unfinished-"
_UTF8_NAMES = 0x800
#: What reading a file raises, or a damaged or encrypted member of a zip.
READ_ERRORS = (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


class Original(NamedTuple):
    #: Within the folder or zip, with forward slashes.
    path: str
    size: int
    #: Changes whenever the content does, and is known without reading it.
    stamp: str
    open: Callable[[], IO[bytes]]
    #: The name of that folder or zip. A photo that is given by itself has none.
    given: str = ""
    #: Where it lies, unless that is in a zip.
    file: Path | None = None

    @property
    def kind(self) -> Kind:
        """What its name says that it is. Its bytes have the last word."""
        return kind_of(self.path)

    @property
    def is_photo(self) -> bool:
        return self.kind in ("photo", "")

    @property
    def is_too_large(self) -> bool:
        return self.size > (MAX_BYTES if self.is_photo else MAX_RECORDING_BYTES)

    @property
    def folders(self) -> list[str]:
        """The folders that it lies in, starting with the name of the folder or zip that was given."""
        return [folder for folder in f"{self.given}/{self.path}".split("/")[:-1] if folder.strip(".")]


def check(sources: Iterable[Path]) -> None:
    """Raise DuizhaoError unless each is a folder, a whole zip or a media file."""
    for source in sources:
        suffix = source.suffix.lower()
        if not (source.is_dir() or (source.is_file() and suffix in (".zip", *MEDIA_EXTENSIONS))):
            raise DuizhaoError(Message("media.no-folder", path=source))
        if suffix == ".zip" and source.is_file() and not zipfile.is_zipfile(source):
            raise DuizhaoError(Message("media.bad-zip", path=source))


def find(sources: Iterable[Path], stack: ExitStack, others: bool = False) -> list[Original]:
    """List the media files in these folders, zips and files. A zip stays open until `stack` is closed.

    With `others`, files of any other extension are listed too, so that one which a cell names is not called missing.
    """
    found: list[Original] = []
    for source in sources:
        if source.is_dir():
            name = _decoded(os.fsencode(source.resolve().name))
            for file in _files_under(source):
                inside = _in_file(file, file.relative_to(source).as_posix(), stack)
                found += [original._replace(given=f"{name}/{original.given}".rstrip("/")) for original in inside]
        else:
            found += _in_file(source, source.name, stack)
    return [original for original in found if others or original.kind]


def _files_under(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(filter(_is_visible, folders))
        yield from (Path(parent, name) for name in sorted(filter(_is_visible, files)))


def _is_visible(name: str) -> bool:
    """Leave out what macOS, Windows or a NAS puts beside a file, or keeps of a deleted one."""
    return not name.startswith(".") and name not in ("__MACOSX", "@eaDir", "#recycle", "$RECYCLE.BIN")


def _in_file(file: Path, path: str, stack: ExitStack) -> list[Original]:
    if not file.is_file():  # a broken link, or a pipe
        return []
    if file.suffix.lower() == ".zip":
        name = _decoded(os.fsencode(path[: -len(".zip")]))
        return [original._replace(given=name) for original in _in_zip(file, stack)]

    status = file.stat()
    stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
    return [Original(_decoded(os.fsencode(path)), status.st_size, stamp, partial(_open_file, file), file=file)]


def _open_file(file: Path) -> IO[bytes]:
    return file.open("rb")


def _in_zip(file: Path, stack: ExitStack) -> list[Original]:
    try:
        archive = stack.enter_context(zipfile.ZipFile(file))
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        raise DuizhaoError(Message("media.bad-zip", path=file)) from None

    found = []
    for member in archive.infolist():
        name = member.orig_filename  # on Windows, `filename` has a slash in each Big5 character that ends with 0x5C
        path = (name if member.flag_bits & _UTF8_NAMES else _decoded(name.encode("cp437"))).replace("\\", "/")
        visible = all(_is_visible(step) for step in path.split("/") if step.strip("."))
        if visible and not path.endswith("/"):
            stamp = f"{member.file_size} {member.CRC} {member.date_time}"
            found.append(Original(path, member.file_size, stamp, partial(archive.open, member)))
    return found


def _decoded(name: bytes) -> str:
    """Decode a file name whose encoding is not stated. Windows in Taiwan writes Big5."""
    for encoding in ("utf-8", "cp950"):
        try:
            return name.decode(encoding)
        except UnicodeDecodeError:
            continue
    return name.decode("cp437")
