"""The media files that one load brings: matching names with them, and storing those that are new."""

from __future__ import annotations

import hashlib
import shutil
import sqlite3
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

from duizhao.ledger import media, recordings
from duizhao.media import containers
from duizhao.media.derivatives import Derivatives, derive
from duizhao.media.file_names import GIVEN, FileIndex, FileName
from duizhao.media.originals import MAX_BYTES, READ_ERRORS, Original, find
from duizhao.media.recordings import Prepared, can_convert, prepare
from duizhao.media.refusals import DamagedError, RefusedError
from duizhao.model import Progress
from duizhao.pipeline.privacy.signs import is_closed_name
from duizhao.values.photos import Match, Problem

#: Photos whose JPEGs wait in memory at once.
_AT_ONCE = 64
#: Files that a finding lists.
_LISTED = 5
_IN_MEMORY = 32 << 20

T = TypeVar("T")


class Album:
    """Pictures go into the ledger, and recordings into `folder`. With no folder, recordings are only tried."""

    def __init__(
        self,
        db: sqlite3.Connection,
        project: str,
        originals: list[Original],
        threads: int,
        progress: Progress,
        folder: Path | None = None,
    ) -> None:
        self.progress = progress
        self._db, self._project, self._threads, self._folder = db, project, threads, folder
        self._at: dict[str, list[Original]] = defaultdict(list)  # two folders may have the same path in them
        for original in originals:
            self._at[f"{original.given}{GIVEN}{original.path}"].append(original)

        known = media.files(db, project)
        self.index = FileIndex(self._at, (name for file in known for name in FileName.parse(file.path).folders))
        #: Path and stamp → the digest of that file, which is its picture's id. Empty if it cannot be read.
        self._digests = {(file.path, file.stamp): file.picture for file in known}
        self._recordings = recordings.every(db)
        #: Digest → why nothing can be made of it, or "" once it is in the ledger.
        self._problems: dict[str, Problem] = dict.fromkeys([*media.ids(db), *self._recordings], "")
        for digest, recording in self._recordings.items():
            is_lost = folder and not (folder / recording.file(digest)).exists()
            if is_lost or (recording.width and not recording.has_poster and can_convert()):
                del self._problems[digest]
        self._named: set[str] = set()

    def unnamed(self) -> list[str]:
        """List the media files that no name has asked for so far."""
        return [
            originals[0].path for path, originals in self._at.items() if path not in self._named and originals[0].kind
        ]

    def match(self, names: Iterable[str]) -> dict[str, Match]:
        """Give each name its file, which is then in the ledger, or its problem."""
        paths = {name: self.index.best(name) for name in names}
        self._named.update(path for found in paths.values() for path in found)

        contested = {}
        for name, found in paths.items():
            if found and (rival := self.index.rival(name, found[0])):
                contested[name] = Match(name, problem="doubtful", files=(name, rival))

        candidates = {name: self._originals(found) for name, found in paths.items() if name not in contested}
        self._take_digests(original for originals in candidates.values() for original in originals)
        self._store(originals[0] for originals in candidates.values() if self._are_one(originals))
        return contested | {name: self._decide(name, originals) for name, originals in candidates.items()}

    def _originals(self, paths: list[str]) -> list[Original]:
        return [original for path in paths for original in self._at[path]]

    def _digest(self, original: Original) -> str:
        return self._digests[original.path, original.stamp]

    def _are_one(self, originals: list[Original]) -> bool:
        """Copies of one file leave no doubt."""
        return len(set(map(self._digest, originals))) == 1

    def _take_digests(self, originals: Iterable[Original]) -> None:
        new = {original for original in originals if (original.path, original.stamp) not in self._digests}
        for original, digest in self._in_threads(_digest_of, list(new)):
            self._digests[original.path, original.stamp] = digest
            if digest:
                media.remember(self._db, self._project, media.PhotoFile(original.path, original.stamp, digest))

    def _store(self, originals: Iterable[Original]) -> None:
        by_digest = {self._digest(original): original for original in originals}
        new = [original for digest, original in by_digest.items() if digest and digest not in self._problems]
        for original, made in self._in_threads(self._make, new):
            self.progress.advance(1)
            digest = self._digest(original)
            self._problems[digest] = made if isinstance(made, str) else ""
            if isinstance(made, Prepared):
                self._recordings[digest] = made.recording
                recordings.add(self._db, digest, made.recording)
            picture = made.poster if isinstance(made, Prepared) else made
            if isinstance(picture, Derivatives):
                media.add(self._db, digest, picture.thumbnail, picture.display)

    def _make(self, original: Original) -> Derivatives | Prepared | Problem:
        return _made_of(original, self._digest(original), self._folder)

    def _decide(self, name: str, originals: list[Original]) -> Match:
        if not originals:
            return Match(name, problem="missing")
        files = tuple(original.path for original in originals[:_LISTED])
        if not self._are_one(originals):
            if len(set(files)) < len(files):
                files = tuple(f"{original.given}/{original.path}".lstrip("/") for original in originals[:_LISTED])
            return Match(name, problem="doubtful", files=files)

        original = originals[0]
        digest = self._digest(original)
        if original.is_too_large:
            return Match(name, problem="large" if original.is_photo else "endless", files=files)
        if problem := self._problems.get(digest, _unreadable(original)):
            return Match(name, problem=problem, files=files)
        folders = tuple(filter(is_closed_name, original.folders))
        return Match(name, digest, folders=folders, recording=self._recordings.get(digest))

    def _in_threads(self, work: Callable[[Original], T], originals: list[Original]) -> Iterator[tuple[Original, T]]:
        """Threads will do, as hashing and Pillow let go of the interpreter, and decoders are processes."""
        with warnings.catch_warnings(), ThreadPoolExecutor(self._threads) as pool:
            warnings.filterwarnings("ignore", module="PIL")  # about metadata, which is dropped anyway
            for start in range(0, len(originals), _AT_ONCE):
                some = originals[start : start + _AT_ONCE]
                yield from zip(some, pool.map(work, some), strict=True)


def _digest_of(original: Original) -> str:
    if original.is_too_large:
        return ""
    digest = hashlib.sha256()
    try:
        with original.open() as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except READ_ERRORS:
        return ""
    return digest.hexdigest()[:32]


def _unreadable(original: Original) -> Problem:
    return "damaged" if original.is_photo else "unplayable"


def thumbnail_of(file: Path) -> bytes | None:
    """Return a small JPEG of a photo, of a film's frame or of a PDF's first page. Sound and a bad file have none."""
    with ExitStack() as stack:
        return first_thumbnail(find([file], stack))


def first_thumbnail(originals: list[Original]) -> bytes | None:
    """Return the thumbnail of the first of these files that could have one."""
    found = (each for each in originals if each.kind != "sound" and not each.is_too_large)
    made = next((_made_of(original, "", None) for original in found), None)
    picture = made.poster if isinstance(made, Prepared) else made
    return picture.thumbnail if isinstance(picture, Derivatives) else None


def _made_of(original: Original, digest: str, folder: Path | None) -> Derivatives | Prepared | Problem:
    """A file is what its bytes show, whatever its name says."""
    try:
        with original.open() as file:
            container = containers.identify(file.read(containers.HEAD))
    except READ_ERRORS:
        return _unreadable(original)

    try:
        if container:
            return prepare(original, container, digest, folder)
        return "large" if original.size > MAX_BYTES else _derivatives_of(original)
    except RefusedError as refusal:
        return _unreadable(original) if refusal.problem == "damaged" else refusal.problem


def _derivatives_of(original: Original) -> Derivatives:
    """Make a photo's JPEGs, or raise RefusedError. One in a zip is unpacked first, as a TIFF is read out of order."""
    try:
        with original.open() as file:
            if original.file:
                return derive(file)
            with tempfile.SpooledTemporaryFile(_IN_MEMORY) as unpacked:
                shutil.copyfileobj(file, unpacked)  # zipfile gives no more bytes than the member declares
                unpacked.seek(0)
                return derive(unpacked)
    except READ_ERRORS as error:
        raise DamagedError from error
