"""Finding a project's files and the saved questions: in the site first, then among the bundled ones."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from duizhao.errors import DuizhaoError, at, nearest
from duizhao.messages import Message
from duizhao.project.tomlfile import read_text
from duizhao.rdf.sparql import opening_comment

_PACKAGE = Path(__file__).resolve().parent.parent
#: A wheel carries the folders inside the package; a checkout has them at its top.
BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent.parent
SHARED_RULES = "mappings/_shared"
_SHARED_VOCABULARIES = ("ontology/core.ttl", "ontology/licences.ttl")
_RESERVED = ("core", "names", "site")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


class File(NamedTuple):
    #: Relative to a site, as in `mappings/x/project.toml`.
    name: str
    #: Where it was read, for messages.
    path: str
    text: str


def check_name(name: str) -> None:
    """Raise unless a new project may have this name."""
    _check_spelling(name)
    if _WINDOWS_DEVICE.fullmatch(name):
        raise DuizhaoError(Message("project.device-name", name=name))


def _check_spelling(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,49}", name) or name.lower() in _RESERVED:
        raise DuizhaoError(Message("project.bad-name", name=name, reserved=_RESERVED))


def find(site: Path | None, pattern: str) -> dict[str, Path]:
    """Return the files that match, by relative name. A site's file hides the bundled one of that name."""
    roots = [BUNDLED, site] if site else [BUNDLED]
    return {
        _printable(path.relative_to(root).as_posix()): path
        for root in roots
        for path in sorted(root.glob(pattern))
        if not path.name.startswith((".", "~$"))
    }


def project_names(site: Path | None) -> list[str]:
    return sorted(name.split("/")[1] for name in find(site, "mappings/*/project.toml"))


def project_folder(site: Path | None, name: str) -> Path:
    known = project_names(site)
    if name not in known:
        raise DuizhaoError(Message("project.unknown", name=name, hint=nearest(name, known), known=known))
    _check_spelling(name)
    return find(site, f"mappings/{name}/project.toml").popitem()[1].parent


def gather(site: Path | None, name: str, unsaved: Sequence[File] = ()) -> tuple[File, ...]:
    """Return every file that decides what the project publishes.

    `unsaved` files stand for its project.toml, its vocabulary and its crosswalk, as they will be in the site.
    """
    folder = (site or Path()) / "mappings" / name if unsaved else project_folder(site, name)
    paths = _own_files(site, name, folder, only_links=bool(unsaved))
    for pattern in (*_SHARED_VOCABULARIES, f"ontology/{name}.ttl", f"{SHARED_RULES}/*.rq", f"shapes/{name}/*.ttl"):
        paths |= find(site, pattern)

    others = {f"shapes/{other}.ttl" for other in project_names(site) if other != name}
    paths |= {relative: path for relative, path in find(site, "shapes/*.ttl").items() if relative not in others}

    files = {relative: File(relative, _printable(str(path)), read_text(path)) for relative, path in paths.items()}
    files |= {file.name: file for file in unsaved}
    if f"ontology/{name}.ttl" not in files:
        missing = folder.parent.parent / "ontology" / f"{name}.ttl"
        raise DuizhaoError(at(missing, Message("project.no-vocabulary")))
    return tuple(sorted(files.values()))


def _own_files(site: Path | None, name: str, folder: Path, only_links: bool) -> dict[str, Path]:
    """Return those in the project's folder. A site's own copy stands alone, so that rules can be dropped."""
    paths: dict[str, Path] = {}
    for pattern in ["links/*.rq", "approved.toml", *([] if only_links else ["project.toml", "*.rq"])]:
        paths |= find(site, f"mappings/{name}/{pattern}")
    if only_links or (site and folder.is_relative_to(site)):
        return {relative: path for relative, path in paths.items() if path.is_relative_to(folder)}
    return paths


def _printable(name: str) -> str:
    """Return a file's name as UTF-8 spells it. Under an ASCII locale, Python cannot decode a Han one by itself."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


class SavedQuery(NamedTuple):
    name: str
    summary: str
    summary_zh: str
    text: str


def saved_queries(site: Path) -> dict[str, SavedQuery]:
    texts = {path.stem: read_text(path) for path in find(site, "queries/*.rq").values()}
    return {name: SavedQuery(name, *opening_comment(text), text) for name, text in sorted(texts.items())}


@cache
def standard_crosswalks() -> dict[str, str]:
    """Return the bundled project of each standard format, under the name that readers give the format."""
    found = {}
    for name in project_names(None):
        settings = tomllib.loads(read_text(project_folder(None, name) / "project.toml"))
        if "standard" in settings:
            found[settings["standard"]] = name
    return found
