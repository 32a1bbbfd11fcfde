"""From the paths that a user gives to the files and sheets that are read."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePosixPath
from typing import IO

from duizhao.messages import Message
from duizhao.model import Place
from duizhao.readers.archives import Member, Unpacker, packing
from duizhao.readers.kinds import by_sheet
from duizhao.readers.source import ReadOptions, Recognise, Roles, Source, unreadable
from duizhao.values.text import natural

STDIN = "-"
_CATALOGUES = {
    ".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xml", ".json", ".jsonl", ".ndjson",
    ".mrc", ".marc", ".marcxml", ".mods", ".ead", ".rdf", ".zip", ".gz", ".tgz", ".tar",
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
    """What findings and the ledger call a path that a user gave."""
    return _shown.get({}).get(path) or _printable(str(path))


@contextmanager
def open_sources(
    paths: Iterable[Path],
    options: ReadOptions,
    recognise: Recognise | None = None,
    roles: Roles = Roles(),  # noqa: B008 (immutable)
) -> Iterator[list[Source]]:
    """A source for each file or sheet in these files, folders and archives. `-` is standard input.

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
            files[0].warn(Message("files.cause-skipped"), message, Place(given.name))
        return files

    def _temporary_folder(self) -> Path:
        return Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="duizhao-")))

    def _spooled(self, stream: IO[bytes]) -> Source:
        """A stream as a file, since finding its encoding and header takes more than one pass."""
        path = self._temporary_folder() / "stream"
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        return self._given.beside(path, self._given.name)

    def _unpacked(self, source: Source, unpacker: Unpacker | None = None, depth: int = 0) -> list[Source]:
        """The file itself or, if it is an archive, the catalogues in it."""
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
    """A folder's files at any depth, in the order of their names. A link to a folder counts as a file to skip."""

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
    """A file name that can be stored, even if the system could not decode it."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def _is_litter(name: str) -> bool:
    return any(part.startswith(_LITTER) and part not in (".", "..") for part in name.split("/"))


def _is_catalogue(name: str) -> bool:
    return not _is_litter(name) and PurePosixPath(name).suffix.lower() in _CATALOGUES


def _is_prose(path: Path) -> bool:
    """Whether a .txt file is a note, such as a README, and not a table saved as text."""
    with path.open("rb") as file:
        lines = file.read(1 << 16).splitlines()[:5]
    if sum(b"\t" in line for line in lines) > 1:
        return False
    commas = {line.count(b",") for line in lines[:2]}
    return len(lines) < 2 or len(commas) > 1 or commas == {0}
