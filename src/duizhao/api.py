"""The Python face of a site. The command line is a thin skin on this."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from duizhao.draft import Choices, Draft, draft
from duizhao.errors import DuizhaoError
from duizhao.graph.engine import Rows
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.pipeline.workers import Workers
from duizhao.project.files import project_names
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.readers import ReadOptions
from duizhao.site import examples, export, queries
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike, paths
from duizhao.site.examples import ExampleResult
from duizhao.site.reports import explain, report
from duizhao.site.reports.explain import Explanation
from duizhao.site.reports.report import ProjectReport
from duizhao.site.settings import Settings, checked_base
from duizhao.site.write import load as loading
from duizhao.site.write import operations
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.run import Run
from duizhao.site.write.writer import locked


class Site:
    """A site folder. A method that raises DuizhaoError has changed nothing in it."""

    def __init__(self, path: PathLike, *, workers: Workers | None = None, progress: Progress | None = None) -> None:
        self.path = Path(path)
        self._workers, self._progress = workers or Workers(), progress or Progress()

    def _run(self, dry_run: bool, yes: bool = False) -> Run:
        return Run(self.path, self._workers, self._progress, dry_run, yes)

    def init(self, base_url: str = DEFAULT_BASE) -> None:
        """Create the site. `load` and `new` do so with defaults if there is none."""
        base_url = checked_base(base_url)
        if Settings.exists(self.path):
            raise DuizhaoError(Message("site.exists", site=self.path))
        with locked(self.path, base_url):
            pass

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
        """Judge every stored row under today's rules and settings, and make the graph anew."""
        return operations.rebuild(self._run(dry_run, yes))

    def compact(self) -> None:
        """Make SPARQL faster after a large load. Nothing that is published changes."""
        operations.compact(self._run(False))

    def query(self, sparql: str) -> Rows:
        """Run a query on all projects, with the site's prefixes declared and no limits."""
        return queries.rows(self.path, sparql, self._progress)

    def export(self, to: str, out: PathLike, project: str | None = None, *, encoding: str = "big5") -> None:
        """Write what is published to a file or, for `dacatalog`, a folder. `encoding` is for `dacatalog`."""
        with viewing(self.path) as catalogue:
            export.write(catalogue, project, to, Path(out), encoding, self._progress)

    def push(self, url: str, project: str | None = None) -> dict[str, int]:
        """Replace the site's graphs in a SPARQL 1.1 Graph Store. Returns each graph's triple count."""
        with viewing(self.path) as catalogue:
            return export.push(catalogue, url, project, self._progress)

    def report(self, project: str | None = None) -> list[ProjectReport]:
        with viewing(self.path) as catalogue:
            return report.gather(catalogue, project)

    def explain(self, project: str, key: str) -> list[Explanation]:
        """The key's latest rows, then its last good version if those are rejected."""
        with viewing(self.path) as catalogue:
            return explain.explain(catalogue, project, key)

    def new(
        self,
        project: str,
        file: PathLike | Iterable[PathLike],
        choices: Choices | None = None,
        options: ReadOptions | None = None,
    ) -> Draft:
        """Draft a project from sample files. With `Choices.force` it keeps privacy settings and hand-written rules."""
        return draft(self.path, project, paths(file), choices or Choices(), options or ReadOptions())

    def test(self, project: str | None = None) -> list[ExampleResult]:
        """Run a project's examples, or every project's."""
        return [examples.check(self.path, name) for name in ([project] if project else project_names(self.path))]
