"""The operations that copy out what a site publishes."""

from __future__ import annotations

from pathlib import Path

from duizhao.api.folder import SiteFolder
from duizhao.site import export
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike


class Exporting(SiteFolder):
    """These methods write the public records to files or to another store."""

    def export(self, to: str, out: PathLike, project: str | None = None, *, encoding: str = "big5") -> None:
        """Write what is published to a file or, for `dacatalog`, a folder. `encoding` is for `dacatalog`."""
        with viewing(self.path) as catalogue:
            export.write(catalogue, project, to, Path(out), encoding, self._progress)

    def push(self, url: str, project: str | None = None) -> dict[str, int]:
        """Replace the site's graphs in a SPARQL 1.1 Graph Store. Returns each graph's triple count."""
        with viewing(self.path) as catalogue:
            return export.push(catalogue, url, project, self._progress)
