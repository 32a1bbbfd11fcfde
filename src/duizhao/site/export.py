"""Writing out what a site publishes."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.formats import dacatalog
from duizhao.formats.stream import Piece, Stream
from duizhao.model.progress import Progress
from duizhao.pipeline.intake import batched
from duizhao.project import Project
from duizhao.rdf.iris import page_url
from duizhao.rdf.ntriples import split
from duizhao.site.catalogue import Catalogue
from duizhao.site.graph import unpack


def links_of(project: Project, document: str) -> tuple[str, str]:
    """A record's page at its archive and its image; "" for one it lacks."""
    found = {
        predicate: value[1:-1] for _, predicate, value in reversed(list(split(document))) if value.startswith("<http")
    }
    return found.get(f"<{project.definition.core}page>", ""), found.get(f"<{project.definition.core}image>", "")


def stream(catalogue: Catalogue, project: str | None, to: str, progress: Progress) -> Iterator[bytes]:
    state, projects = catalogue.state, catalogue.state.choose(project)
    writer = Stream(to, state.base, state.prefixes, state.repeated)
    progress.start("Exporting", sum(state.stats[p.name]["records"] for p in projects))

    def pieces() -> Iterator[Piece]:
        for name in (p.name for p in projects):
            for items in batched(catalogue.published(name), 500):
                yield (
                    writer.of_dc(i.dc for i in items)
                    if to == "dc-xml"
                    else writer.of_rdf(name, [unpack(i.rdf) for i in items])
                )
                progress.advance(len(items))

    return writer.write(pieces(), "" if project else catalogue.authorities())


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A folder beside `out`, so that what is finished there can be moved into place."""
    with storage_errors(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".duizhao-") as folder:
            yield Path(folder)


def to_file(chunks: Iterator[bytes], out: Path) -> None:
    """Replace `out` only once the new file is whole."""
    if out.is_dir():
        raise DuizhaoError(f"{out} is a folder. Name a file.")
    if out.exists() and not out.is_file():  # a pipe or a device, which must not be replaced
        with storage_errors(out), out.open("wb") as device:
            device.writelines(chunks)
        return
    with _staging(out) as folder:
        with (folder / "new").open("wb") as file:
            file.writelines(chunks)
        (folder / "new").replace(out)


def to_dacatalog(catalogue: Catalogue, project: str | None, out: Path, encoding: str, progress: Progress) -> None:
    """One file for each record. Files that an earlier export made for records now withdrawn are removed."""
    if encoding not in dacatalog.ENCODINGS:
        raise DuizhaoError(f'DACatalog files cannot be in "{encoding}". Choose --encoding big5 or utf-8.')
    if out.exists() and not out.is_dir():
        raise DuizhaoError(f"{out} is a file, and DACatalog is one file for each record. Name a folder.")
    state, now = catalogue.state, datetime.now().strftime("%Y-%m-%d %H:%M:%S")
    catalogs = {p: dacatalog.Catalog(p, now, encoding) for p in state.choose(project)}
    progress.start("Exporting", sum(state.stats[p.name]["records"] for p in catalogs))
    taken: set[str] = set()
    with _staging(out / "x" if out.is_dir() else out) as folder:
        for rules, catalog in catalogs.items():
            for item in catalogue.published(rules.name):
                page, image = links_of(rules, item.document)
                data = catalog.file(item.key, item.dc, page or page_url(state.base, item.project, item.key), image)
                (folder / dacatalog.file_name(item.project, item.key, taken)).write_bytes(data)
                progress.advance(1)
        out.mkdir(exist_ok=True)
        for old in list(out.glob("*.xml")):
            if not (folder / old.name).exists() and any(c.wrote(old.read_bytes()) for c in catalogs.values()):
                old.unlink()
        for name in os.listdir(folder):  # noqa: PTH208 (the folder empties as we go)
            (folder / name).replace(out / name)
