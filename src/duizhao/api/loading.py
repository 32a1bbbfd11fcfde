"""The operations that load records, and take a load back."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.api.folder import SiteFolder
from duizhao.ledger.history import Event
from duizhao.project import Project
from duizhao.readers import ReadOptions
from duizhao.site.conversion import PathLike, paths
from duizhao.site.write import load as loading
from duizhao.site.write import operations
from duizhao.site.write import undo as undoing
from duizhao.site.write.changes import LoadResult, some_of
from duizhao.site.write.undo import Undone

__all__ = ["Event", "LoadResult", "Loading", "Undone", "some_of"]


class Loading(SiteFolder):
    """These methods change which records a site publishes. Each happens wholly or not at all.

    All take `dry_run`, which works out the same result, with every value that changes, and then changes nothing.
    `yes` goes ahead without asking, even if more than half of a project would go or hidden data would become public.
    """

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
        rules: Project | None = None,
    ) -> LoadResult:
        """Add and update a project's records from `files`, which may be folders and zips too.

        `replace` also deletes the records that the files lack. `options` says how to read them, where that cannot be
        detected. `media` is a folder or zip, or several, of the files that the rows name. `rules` stands in for the
        project's files, to try an edit that is not saved yet.
        """
        delivery = loading.Delivery(paths(files), options or ReadOptions(), replace, rules, media=paths(media or ()))
        return loading.load(self._run(dry_run, yes), project, delivery)

    def rebuild(self, *, yes: bool = False, dry_run: bool = False) -> dict[str, LoadResult]:
        """Evaluate every stored row under today's rules and settings, and make the graph anew."""
        return operations.rebuild(self._run(dry_run, yes))

    def undo(self, project: str | None = None, *, yes: bool = False, dry_run: bool = False) -> Undone:
        """Take back the last load of `project`, or of any project. To harvesters it is one more change."""
        return undoing.undo(self._run(dry_run, yes), project)

    def history(self, project: str | None = None) -> list[Event]:
        """Return what was done to one project, or to all, with the newest first."""
        return undoing.events(self.path, project)
