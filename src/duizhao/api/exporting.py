"""The operations that copy out what a site publishes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from duizhao.api.folder import SiteFolder
from duizhao.formats.registry import CONVERT_FORMATS as CONVERT_FORMATS
from duizhao.formats.registry import EXPORT_FORMATS as EXPORT_FORMATS
from duizhao.formats.registry import FORMATS as FORMATS
from duizhao.site import export
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike
from duizhao.site.conversion import convert as convert
from duizhao.site.export import to_file as to_file


class Exporting(SiteFolder):
    """These methods write the public records to files or to another store."""

    def export(self, to: str, out: PathLike, project: str | None = None, *, encoding: str = "big5") -> None:
        """Write what is published in the format named `to`, such as `turtle`, `xlsx` or `dacatalog`.

        `out` is a file, which is replaced only once the new one is whole. For `dacatalog` it is a folder, and
        `encoding` is `big5` or `utf-8`. `project` names the one project to write; with None, all are written.
        """
        with viewing(self.path) as catalogue:
            export.write(self.path, catalogue, project, to, Path(out), encoding, self._progress)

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
