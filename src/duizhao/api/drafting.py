"""The operations that draft and test a project's files."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.api.folder import SiteFolder
from duizhao.draft import Choices, Draft, draft
from duizhao.project.files import project_names
from duizhao.readers import ReadOptions
from duizhao.site import examples
from duizhao.site.conversion import PathLike, paths
from duizhao.site.examples import ExampleResult


class Drafting(SiteFolder):
    """These methods write a project's files and check them. They publish nothing."""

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
