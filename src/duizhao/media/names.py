"""Which file a name in a cell stands for, whatever its case, extension, Unicode form or folder."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from duizhao.values.photos import EXTENSIONS, is_address, looks_like_photo
from duizhao.values.text import loose

__all__ = ["FileIndex", "FileName", "looks_like_photo", "names_in"]

#: Tried in turn, as the later ones are the likelier to be part of a name.
_SEPARATORS = (r"[\n|;；]", "、", "[,，]", r"\s+/\s+", r"(?i)(?<=\.jpg|\.png|\.tif|jpeg|tiff)\s+")


class FileName(NamedTuple):
    """A path, folded for comparison."""

    folders: tuple[str, ...]
    stem: str
    extension: str

    @classmethod
    def parse(cls, path: str) -> FileName:
        *folders, name = re.split(r"[/\\]", loose(path))
        extension = next((extension for extension in EXTENSIONS if name.endswith(extension)), "")
        return cls(tuple(folder for folder in folders if folder.strip(".")), name.removesuffix(extension), extension)


def names_in(text: str, is_known: Callable[[str], bool], separators: tuple[str, ...] = _SEPARATORS) -> list[str]:
    """The file names in a value. A known file's name is not cut, and a web address is no name."""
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


class FileIndex:
    def __init__(self, paths: Iterable[str], other_folders: Iterable[str] = ()) -> None:
        """`other_folders` are known to exist, though none of these paths may be in them."""
        self._by_stem: dict[str, list[tuple[str, FileName]]] = defaultdict(list)
        self._folders = set(other_folders)
        for path in paths:
            parsed = FileName.parse(path)
            self._by_stem[parsed.stem].append((path, parsed))
            self._folders.update(parsed.folders)

    def best(self, name: str) -> list[str]:
        """The paths that fit the name best. More than one is a doubt."""
        wanted = FileName.parse(name)
        typed = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
        ranked: dict[tuple[int, bool, bool], list[str]] = defaultdict(list)
        for path, parsed in self._by_stem.get(wanted.stem, ()):
            if self._is_elsewhere(wanted, parsed):
                continue
            shared = _shared_folders(wanted, parsed)
            as_typed = unicodedata.normalize("NFC", path.rpartition("/")[2]) == typed
            ranked[shared, parsed.extension == wanted.extension, as_typed].append(path)
        return ranked[max(ranked)] if ranked else []

    def _is_elsewhere(self, wanted: FileName, found: FileName) -> bool:
        """If there is a folder box1, then box2/001.jpg is another photo than box1/001.jpg."""
        if not wanted.folders or not found.folders:
            return False
        return wanted.folders[-1] in self._folders and wanted.folders[-1] not in found.folders


def _shared_folders(wanted: FileName, found: FileName) -> int:
    return len(set(wanted.folders) & set(found.folders))
