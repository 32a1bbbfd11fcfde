"""The operations that load records, and take a load back."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.ledger.history import Event
from duizhao.messages import Message
from duizhao.project import Project
from duizhao.project.files import project_names
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.readers import ReadOptions
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike, paths
from duizhao.site.examples import example_files
from duizhao.site.reports.explain import source_files
from duizhao.site.write import load as loading
from duizhao.site.write import operations
from duizhao.site.write import undo as undoing
from duizhao.site.write.changes import LoadResult, some_of
from duizhao.site.write.undo import Undone
from duizhao.site.write.writer import locked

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

    def load_examples(self, base_url: str = DEFAULT_BASE) -> dict[str, LoadResult]:
        """Load the example records of the bundled archives, unless the site holds any other records.

        If there is no site yet, it is created with `base_url` as its address.
        """
        with locked(self.path, base_url), viewing(self.path) as catalogue:
            loaded = {Path(file).parts[-3:] for file in source_files(catalogue)}
        archives = [name for name in project_names(None) if not Project.find(name).definition.standard]
        examples = {name: example_files(None, name)[0] for name in archives}
        if not loaded <= {path.parts[-3:] for path in examples.values()}:
            raise DuizhaoError(Message("cli.demo-in-use", site=self.path))
        return {name: self.load(name, path) for name, path in examples.items()}

    def rebuild(self, *, yes: bool = False, dry_run: bool = False) -> dict[str, LoadResult]:
        """Evaluate every stored row under today's rules and settings, and make the graph anew."""
        return operations.rebuild(self._run(dry_run, yes))

    def undo(self, project: str | None = None, *, yes: bool = False, dry_run: bool = False) -> Undone:
        """Take back the last load of `project`, or of any project. To harvesters it is one more change."""
        return undoing.undo(self._run(dry_run, yes), project)

    def history(self, project: str | None = None) -> list[Event]:
        """Return what was done to one project, or to all, with the newest first."""
        return undoing.events(self.path, project)
