"""Finding a project's files: in the site first, then among the bundled ones."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from duizhao.errors import DuizhaoError, nearest
from duizhao.project.tomlfile import read_text

_PACKAGE = Path(__file__).resolve().parent.parent
#: A wheel carries the folders inside the package; a checkout has them at its top.
BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent.parent
SHARED_RULES = "mappings/_shared"
_RESERVED = ("core", "names", "site")


class File(NamedTuple):
    #: Relative to a site, as in `mappings/x/project.toml`.
    name: str
    #: Where it was read, for messages.
    path: str
    text: str


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,49}", name) or name.lower() in _RESERVED:
        raise DuizhaoError(
            f'"{name}" cannot name a project, because the name goes into IRIs and OAI-PMH sets. Start with an '
            f"ASCII letter, go on with letters, digits, - or _, and avoid {', '.join(_RESERVED)}."
        )


def find(site: Path | None, pattern: str) -> dict[str, Path]:
    """The files that match, by relative name. A site's file hides the bundled one of that name."""
    roots = [BUNDLED, site] if site else [BUNDLED]
    return {
        path.relative_to(root).as_posix(): path
        for root in roots
        for path in sorted(root.glob(pattern))
        if not path.name.startswith((".", "~$"))
    }


def project_names(site: Path | None) -> list[str]:
    return sorted(name.split("/")[1] for name in find(site, "mappings/*/project.toml"))


def project_folder(site: Path | None, name: str) -> Path:
    known = project_names(site)
    if name not in known:
        raise DuizhaoError(
            f'unknown project "{name}".{nearest(name, known)} The projects are {", ".join(known)}; '
            "`duizhao new` drafts another."
        )
    check_name(name)
    return find(site, f"mappings/{name}/project.toml").popitem()[1].parent


def gather(site: Path | None, name: str) -> tuple[File, ...]:
    """Every file that decides what the project publishes."""
    folder = project_folder(site, name)
    paths: dict[str, Path] = {}
    for pattern in (f"mappings/{name}/project.toml", f"mappings/{name}/*.rq", f"mappings/{name}/links/*.rq"):
        paths |= find(site, pattern)
    if site and folder.is_relative_to(site):  # the site's own copy stands alone, so rules can be dropped
        paths = {relative: path for relative, path in paths.items() if path.is_relative_to(folder)}
    for pattern in ("ontology/core.ttl", f"ontology/{name}.ttl", f"{SHARED_RULES}/*.rq", f"shapes/{name}/*.ttl"):
        paths |= find(site, pattern)
    others = {f"shapes/{other}.ttl" for other in project_names(site) if other != name}
    paths |= {relative: path for relative, path in find(site, "shapes/*.ttl").items() if relative not in others}
    if f"ontology/{name}.ttl" not in paths:
        missing = folder.parent.parent / "ontology" / f"{name}.ttl"
        raise DuizhaoError(f"{missing}: no such file. A project needs a vocabulary; `duizhao new` drafts one.")
    return tuple(File(relative, str(path), read_text(path)) for relative, path in sorted(paths.items()))
