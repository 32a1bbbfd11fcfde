"""The photos that one load brings: matching names with files, and storing the pictures that are new."""

from __future__ import annotations

import hashlib
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from duizhao.ledger import media
from duizhao.media.derivatives import DamagedError, Derivatives, TooLargeError, derive
from duizhao.media.file_names import GIVEN, FileIndex, FileName
from duizhao.media.originals import MAX_BYTES, READ_ERRORS, Original
from duizhao.model import Progress
from duizhao.values.photos import Match, Problem

#: Photos whose JPEGs wait in memory at once.
_AT_ONCE = 64
#: Files that a finding lists.
_LISTED = 5


T = TypeVar("T")


class Album:
    def __init__(
        self, db: sqlite3.Connection, project: str, originals: list[Original], threads: int, progress: Progress
    ) -> None:
        self.progress = progress
        self._db, self._project, self._threads = db, project, threads
        self._at: dict[str, list[Original]] = defaultdict(list)  # two folders may have the same path in them
        for original in originals:
            self._at[f"{original.given}{GIVEN}{original.path}"].append(original)

        known = media.files(db, project)
        self._index = FileIndex(self._at, (folder for file in known for folder in FileName.parse(file.path).folders))
        #: Path and stamp → the digest of that file, which is its picture's id. Empty if it cannot be read.
        self._digests = {(file.path, file.stamp): file.picture for file in known}
        #: Digest → why no picture can be made of it, or "" once its picture is in the ledger.
        self._problems: dict[str, Problem] = dict.fromkeys(media.ids(db), "")
        self._named: set[str] = set()

    def has(self, name: str) -> bool:
        return bool(self._index.best(name))

    def claim(self, name: str, earlier: bool) -> None:
        self._index.claim(name, earlier)

    def unnamed(self) -> list[str]:
        """The files that no name has asked for so far."""
        return [originals[0].path for path, originals in self._at.items() if path not in self._named]

    def match(self, names: Iterable[str]) -> dict[str, Match]:
        """Each name's picture, which is then in the ledger, or its problem."""
        paths = {name: self._index.best(name) for name in names}
        self._named.update(path for found in paths.values() for path in found)

        contested = {}
        for name, found in paths.items():
            if found and (rival := self._index.rival(name, found[0])):
                contested[name] = Match(name, problem="doubtful", files=(name, rival))

        candidates = {name: self._originals(found) for name, found in paths.items() if name not in contested}
        self._take_digests(original for originals in candidates.values() for original in originals)
        self._make_pictures(originals[0] for originals in candidates.values() if self._are_one(originals))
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

    def _make_pictures(self, originals: Iterable[Original]) -> None:
        by_digest = {self._digest(original): original for original in originals}
        new = [original for digest, original in by_digest.items() if digest and digest not in self._problems]
        for original, made in self._in_threads(_derivatives_of, new):
            self.progress.advance(1)
            digest = self._digest(original)
            if isinstance(made, Derivatives):
                media.add(self._db, digest, made.thumbnail, made.display)
                self._problems[digest] = ""
            else:
                self._problems[digest] = made

    def _decide(self, name: str, originals: list[Original]) -> Match:
        if not originals:
            return Match(name, problem="missing")
        files = tuple(original.path for original in originals[:_LISTED])
        if not self._are_one(originals):
            if len(set(files)) < len(files):
                files = tuple(f"{original.given}/{original.path}".lstrip("/") for original in originals[:_LISTED])
            return Match(name, problem="doubtful", files=files)

        original = originals[0]
        problem = "large" if original.size > MAX_BYTES else self._problems.get(self._digest(original), "damaged")
        if problem:
            return Match(name, problem=problem, files=files)
        folders = tuple(filter(None, f"{original.given}/{original.path}".split("/")[:-1]))
        return Match(name, self._digest(original), folders=folders)

    def _in_threads(self, work: Callable[[Original], T], originals: list[Original]) -> Iterator[tuple[Original, T]]:
        """Threads will do, as hashing and Pillow both let go of the interpreter."""
        with warnings.catch_warnings(), ThreadPoolExecutor(self._threads) as pool:
            warnings.filterwarnings("ignore", module="PIL")  # about metadata, which is dropped anyway
            for start in range(0, len(originals), _AT_ONCE):
                some = originals[start : start + _AT_ONCE]
                yield from zip(some, pool.map(work, some), strict=True)


def _digest_of(original: Original) -> str:
    if original.size > MAX_BYTES:
        return ""
    digest = hashlib.sha256()
    try:
        with original.open() as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except READ_ERRORS:
        return ""
    return digest.hexdigest()[:32]


def _derivatives_of(original: Original) -> Derivatives | Problem:
    try:
        with original.open() as file:
            return derive(file)
    except TooLargeError:
        return "large"
    except (DamagedError, *READ_ERRORS):
        return "damaged"
