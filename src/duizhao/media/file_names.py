"""Which file a name in a cell stands for, whatever its case, extension, Unicode form or folder."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from duizhao.values.photos import KINDS, MEDIA_EXTENSIONS, is_address
from duizhao.values.text import loose

GIVEN = "/./"
_AFTER_EXTENSION = "|".join(f"(?<={re.escape(extension)})" for extension in MEDIA_EXTENSIONS)
_KIND = {extension: number for number, kind in enumerate(KINDS.values()) for extension in kind}
#: Tried in turn, as the later ones are the likelier to be part of a name.
_SEPARATORS = (r"[\n|;；]", "、", "[,，]", r"\s+/\s+", rf"(?i)(?:{_AFTER_EXTENSION})\s+")


class FileName(NamedTuple):
    """A path, folded for comparison."""

    folders: tuple[str, ...]
    stem: str
    extension: str

    @classmethod
    def parse(cls, path: str) -> FileName:
        *folders, name = re.split(r"[/\\]", loose(path))
        extension = name[name.rfind(".") :] if name.endswith(MEDIA_EXTENSIONS) else ""
        return cls(tuple(folder for folder in folders if folder.strip(".")), name.removesuffix(extension), extension)


def names_in(text: str, is_known: Callable[[str], bool], separators: tuple[str, ...] = _SEPARATORS) -> list[str]:
    """Find the file names in a value. A known file's name is not cut, and a web address is no name."""
    text = text.strip()
    if not text or is_address(text):
        return []
    if not separators:
        return [text]

    first, *others = re.split(separators[0], text)
    # What stands before a later slash would pass for a folder, so `a/1.jpg; a/2.jpg` would be known.
    if others and not re.search(r"[/\\]", "".join(others)) and is_known(text):
        return [text]
    return [name for part in (first, *others) for name in names_in(part, is_known, separators[1:])]


class _File(NamedTuple):
    path: str
    name: FileName
    #: How many of its folders lie within the folder or zip that was given.
    depth: int


class _Claim(NamedTuple):
    """A name with a folder in it, on a file that is among its best."""

    name: str
    folders: tuple[str, ...]
    fit: tuple[int, bool]
    #: Whether the name is only in a row of an earlier load.
    earlier: bool


class FileIndex:
    """A path may start with the name of the folder or zip that it was given in, followed by GIVEN."""

    def __init__(self, paths: Iterable[str], other_folders: Iterable[str] = ()) -> None:
        """`other_folders` are known to exist, though none of these paths may be in them."""
        self._files: list[_File] = []
        #: A stem and one of its folders, or "" for any → the places of those files in the list.
        self._places: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._folders, self._given = set(other_folders), set[str]()
        self._claims: dict[str, list[_Claim]] = defaultdict(list)
        #: A path → the key of each row that names it in hiding, and how well that name fits.
        self._reserved: dict[str, dict[str, tuple[int, bool]]] = defaultdict(dict)
        for place, path in enumerate(paths):
            name = FileName.parse(path)
            depth = len(FileName.parse(path.rpartition(GIVEN)[2]).folders)
            self._files.append(_File(path, name, depth))
            self._folders.update(name.folders)
            self._given.update(name.folders[: len(name.folders) - depth])
            for folder in ("", *name.folders):
                self._places[name.stem, folder].add(place)

    def claim(self, name: str, earlier: bool = False) -> None:
        """Say that some row has this name, so that another folder's name does not take its file."""
        wanted = FileName.parse(name)
        for file in self._fittest(name) if wanted.folders else ():
            self._claims[file.path].append(_Claim(name, wanted.folders, _fit(wanted, file.name), earlier))

    def reserve(self, name: str, key: str) -> None:
        """Say that the row with this key has the name, and hides it."""
        for file in self._fittest(name):
            self._reserved[file.path][key] = _fit(FileName.parse(name), file.name)

    def is_reserved(self, name: str, key: str) -> bool:
        """Say whether the file that this row's name finds may be a hidden row's.

        Two rows may share a file, but only by naming it exactly: its case, its extension and all of its folders.
        """
        for path in self.best(name) if self._reserved else ():
            fits = [fit for other, fit in self._reserved.get(path, {}).items() if other != key]
            if fits and (not _is_exact(name, path) or max(fits) > _fit(FileName.parse(name), FileName.parse(path))):
                return True
        return False

    def best(self, name: str) -> list[str]:
        """Return the paths that fit the name best, and fit no rival better. More than one is a doubt."""
        wanted, paths = FileName.parse(name), []
        for file in self._fittest(name):
            fit = _fit(wanted, file.name)
            if not any(rival.fit > fit for rival in self._rivals(wanted, file.path)):
                paths.append(file.path)
        return paths

    def rival(self, name: str, path: str) -> str:
        """Return a name in this load that has another folder and fits the file just as well, if there is one."""
        wanted = FileName.parse(name)
        fit = _fit(wanted, FileName.parse(path))
        return next((rival.name for rival in self._rivals(wanted, path) if rival.fit == fit and not rival.earlier), "")

    def _rivals(self, wanted: FileName, path: str) -> Iterator[_Claim]:
        for claim in self._claims.get(path, ()):
            if any(a != b for a, b in zip(reversed(wanted.folders), reversed(claim.folders), strict=False)):
                yield claim

    def _fittest(self, name: str) -> list[_File]:
        wanted = FileName.parse(name)
        places = self._places.get((wanted.stem, ""), set())
        for folder in reversed(wanted.folders):  # thousands of folders may each have a 1.jpg
            places = places & self._places.get((wanted.stem, folder), set()) or places

        typed = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
        ranked: dict[tuple[int, bool, bool, int], list[_File]] = defaultdict(list)
        for file in (self._files[place] for place in sorted(places)):
            kind = _KIND.get(file.name.extension, len(KINDS))
            if _KIND.get(wanted.extension, kind) == kind and not self._is_elsewhere(wanted, file):
                as_typed = unicodedata.normalize("NFC", file.path.rpartition("/")[2]) == typed and kind < len(KINDS)
                ranked[*_fit(wanted, file.name), as_typed, -kind].append(file)  # a bare name prefers a photo
        return ranked[max(ranked)] if ranked else []

    def _is_elsewhere(self, wanted: FileName, file: _File) -> bool:
        """If there is a folder box1, then box2/001.jpg is another photo than box1/001.jpg, at any depth.

        The folder that was given may be a mere wrapper, so it is told only from the others that were given.
        """
        for level, folder in enumerate(wanted.folders[::-1][: len(file.name.folders)]):
            if folder in (self._folders if level < file.depth else self._given) and folder not in file.name.folders:
                return True
        return False


def _is_exact(name: str, path: str) -> bool:
    typed, inside = (unicodedata.normalize("NFC", f"/{text}") for text in (name, path.rpartition(GIVEN)[2]))
    return typed.replace("\\", "/").endswith(inside)


def _fit(wanted: FileName, found: FileName) -> tuple[int, bool]:
    return len(set(wanted.folders) & set(found.folders)), wanted.extension == found.extension != ""
