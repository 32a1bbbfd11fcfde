"""The public site as plain files, for any host that serves a folder.

The pages are those of the Flask app, rendered in this process. `addresses` says which file stands for which URL,
`contents` lists the files, `making` makes each, and `folder` keeps an earlier export in step.
"""

from __future__ import annotations

import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.formats.registry import DOCUMENTS
from duizhao.messages import Message, language_of
from duizhao.model import Progress
from duizhao.pipeline.workers import Workers
from duizhao.site.catalogue import viewing
from duizhao.site.hosting import last_export
from duizhao.site.settings import Settings
from duizhao.static_site import making
from duizhao.static_site.contents import Contents
from duizhao.static_site.folder import JOURNAL, Folder

#: The forms of a record that can be written beside its page, and those that are unless others are asked for.
FORMS = (*DOCUMENTS, "iiif")
USUAL_FORMS = ("ttl", "jsonld", "iiif")
#: By their own documentation: what Cloudflare Pages takes in all and in one file, and what GitHub Pages takes.
MOST_FILES, LARGEST_FILE, MOST_BYTES = 20_000, 25 << 20, 1_000_000_000
_ATTEMPTS = 3


@dataclass
class Website:
    """What an export holds, and what it did to the folder."""

    base_url: str
    is_online: bool
    records: int
    files: int
    size: int
    #: The files that are too large for Cloudflare Pages.
    large: list[str]
    written: int
    removed: int

    def notes(self) -> list[Message]:
        """Return how the export stands against the limits of the free hosts."""
        size = f"{self.size / 1e6:,.1f}"
        notes = [Message("website.made", records=self.records, files=self.files, size=size)]
        notes.append(Message("website.changes", written=self.written, removed=self.removed))
        if self.large:
            notes.append(Message("website.large-files", count=len(self.large), name=self.large[0]))
        if self.files > MOST_FILES:
            notes.append(Message("website.too-many-files", limit=MOST_FILES))
        elif not self.large:
            notes.append(Message("website.fits-cloudflare", limit=MOST_FILES))
        notes.append(Message("website.too-large" if self.size > MOST_BYTES else "website.fits-github"))
        return notes if self.is_online else [*notes, Message("website.not-online", url=self.base_url)]


def export(site: Path, out: Path, forms: Sequence[str], language: str, workers: Workers, progress: Progress) -> Website:
    """Write the website into the folder `out` or, if its name ends in .zip, into that file."""
    for form in set(forms) - set(FORMS):
        raise DuizhaoError(Message("website.unknown-form", name=form, known=FORMS))
    if site.resolve().is_relative_to(out.resolve()):
        raise DuizhaoError(Message("website.holds-site", out=out))
    chosen = making.Choices(
        site.resolve(), tuple(form for form in FORMS if form in forms), language_of(language) or "en"
    )

    with storage_errors(out):
        if out.suffix.lower() != ".zip" or out.is_dir():
            return _into_folder(chosen, out, workers, progress)
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".duizhao-") as scratch:
            website = _into_folder(chosen, Path(scratch, "site"), workers, progress)
            _zip(Path(scratch, "site"), Path(scratch, "site.zip"))
            shutil.move(Path(scratch, "site.zip"), out)
        return website


def _into_folder(chosen: making.Choices, out: Path, workers: Workers, progress: Progress) -> Website:
    """A commit during the export may have hidden something that is written already, so then it goes round again."""
    site, settings = chosen.site, Settings.of(chosen.site)
    with viewing(site) as catalogue:
        if not catalogue.state.projects and not catalogue.last_id():
            raise DuizhaoError(Message("website.empty"))

    with closing(Folder(out)) as folder:
        for _ in range(_ATTEMPTS):
            with viewing(site) as catalogue:
                contents = Contents(catalogue, settings, chosen)
                wanted = folder.prepare(list(contents.jobs()))
                progress.start(Message("website.writing"), len(wanted))
                for job, written in making.make(chosen, contents.addresses, out, wanted, workers):
                    folder.done(job, written)
                    progress.advance(1)
                shown = last_export.of(site, catalogue)

            with viewing(site) as now:
                if now.state.token == catalogue.state.token:
                    break
        else:
            raise DuizhaoError(Message("website.kept-changing"))

        last_export.keep(site, shown)
        sizes, records = folder.sizes(), sum(stats["records"] for stats in catalogue.state.stats.values())
        large = [path for path, size in sizes.items() if size > LARGEST_FILE]
        totals = len(sizes) + 1, sum(sizes.values())
        base = catalogue.state.base
        return Website(base, settings.is_online, records, *totals, large, folder.written, folder.removed)


def _zip(folder: Path, file: Path) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder).as_posix()
            is_packed = name.startswith("media/") or name.endswith((".gz", ".zip")) or name == JOURNAL
            if path.is_file():
                archive.write(path, name, zipfile.ZIP_STORED if is_packed else None)
