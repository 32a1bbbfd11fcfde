"""The operations that change which records a site publishes."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.api.folder import SiteFolder
from duizhao.readers import ReadOptions
from duizhao.site.conversion import PathLike, paths
from duizhao.site.write import load as loading
from duizhao.site.write import operations
from duizhao.site.write.changes import LoadResult


class Loading(SiteFolder):
    """These methods load, withdraw and take back records."""

    def load(
        self,
        project: str,
        files: PathLike | Iterable[PathLike],
        *,
        replace: bool = False,
        yes: bool = False,
        dry_run: bool = False,
        options: ReadOptions | None = None,
        media: PathLike | Iterable[PathLike] = (),
    ) -> LoadResult:
        """Add and update records, atomically.

        `replace` also deletes those not in the files; `yes` allows more than half to go, and asks nothing.
        `media` is a folder or zip, or several, of the photos that the rows name.
        """
        delivery = loading.Delivery(paths(files), options or ReadOptions(), replace, media=paths(media or ()))
        return loading.load(self._run(dry_run, yes), project, delivery)

    def delete(self, project: str, keys: str | Iterable[str], *, dry_run: bool = False) -> LoadResult:
        """Withdraw records and forget their source rows. An unknown key stops it all."""
        return operations.delete(self._run(dry_run), project, [keys] if isinstance(keys, str) else keys)

    def rebuild(self, *, yes: bool = False, dry_run: bool = False) -> dict[str, LoadResult]:
        """Evaluate every stored row under today's rules and settings, and make the graph anew."""
        return operations.rebuild(self._run(dry_run, yes))
