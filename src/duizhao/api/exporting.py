"""The operations that copy out what a site publishes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.formats.registry import CONVERT_FORMATS as CONVERT_FORMATS
from duizhao.formats.registry import EXPORT_FORMATS as EXPORT_FORMATS
from duizhao.formats.registry import FORMATS as FORMATS
from duizhao.messages import CHINESE, Message
from duizhao.site import export
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike
from duizhao.site.conversion import convert as convert
from duizhao.site.export import to_file as to_file
from duizhao.site.hosting import last_export
from duizhao.site.hosting.last_export import Stale

if TYPE_CHECKING:
    from duizhao.static_site import Website


class Exporting(SiteFolder):
    """These methods write the public records to files or to another store."""

    def export(self, to: str, out: PathLike, project: str | None = None, *, encoding: str = "big5") -> None:
        """Write what is published in the format named `to`, such as `turtle`, `xlsx` or `dacatalog`.

        `out` is a file, which is replaced only once the new one is whole. For `dacatalog` it is a folder, and
        `encoding` is `big5` or `utf-8`. `project` names the one project to write; with None, all are written.
        """
        if to == "site":
            if project:
                raise DuizhaoError(Message("website.whole-site"))
            self.export_site(out)
            return
        with viewing(self.path) as catalogue:
            export.write(self.path, catalogue, project, to, Path(out), encoding, self._progress)

    def export_site(self, out: PathLike, *, forms: Iterable[str] | None = None, language: str = CHINESE) -> Website:
        """Write the public site as plain files into the folder `out`, or into a file whose name ends in .zip.

        A folder that holds an earlier export is brought up to date. `forms` names what is written beside each record's
        page, and is `ttl`, `jsonld` and `iiif` unless it is given. `language` is that of the pages, `zh-Hant` or `en`.
        """
        from duizhao import static_site  # only now, as it imports Flask

        chosen = static_site.USUAL_FORMS if forms is None else list(forms)
        return static_site.export(self.path, Path(out), chosen, language, self._workers, self._progress)

    def stale_export(self) -> Stale | None:
        """Return what the last export as plain files shows and the site no longer does, or None if there is nothing."""
        with viewing(self.path) as catalogue:
            return last_export.stale(self.path, catalogue)

    def exported(self, to: str, project: str | None = None) -> Iterator[bytes]:
        """Yield, piece by piece, the file that `export` would write. `to` must be a format that is one file."""
        with viewing(self.path) as catalogue:
            yield from export.stream(catalogue, project, to, self._progress)

    def thumbnail_of(self, file: PathLike) -> bytes | None:
        """Return a small JPEG of the photo, film or PDF in `file`, which need not be loaded. Anything else has none."""
        from duizhao.media.album import thumbnail_of  # only now, as it imports Pillow

        return thumbnail_of(Path(file))

    def push(self, url: str, project: str | None = None) -> dict[str, int]:
        """Replace the site's graphs in a SPARQL 1.1 Graph Store. Return how many triples each graph has.

        `url` is the store's Graph Store address. `project` names the one project to send with the graph of names;
        with None, all are sent.
        """
        with viewing(self.path) as catalogue:
            return export.push(catalogue, url, project, self._progress)
