"""The operations that draft and test a project's files."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao.api.folder import SiteFolder
from duizhao.draft import (
    Choices,
    ColumnPlan,
    ColumnProfile,
    Draft,
    MappingLine,
    Plan,
    Profile,
    Withholding,
    draft,
    mapping_lines,
    read_as_mapped,
)
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.files import project_names
from duizhao.readers import ReadOptions
from duizhao.site import examples
from duizhao.site.conversion import PathLike, paths
from duizhao.site.examples import ExampleResult

__all__ = [
    "Choices", "ColumnPlan", "ColumnProfile", "Draft", "Drafting", "ExampleResult", "MappingLine", "Plan", "Profile",
    "Withholding", "mapping_lines", "read_as_mapped",
]  # fmt: skip


class Drafting(SiteFolder):
    """These methods write a project's files and check them. They publish nothing."""

    def new(
        self,
        project: str,
        file: PathLike | Iterable[PathLike],
        choices: Choices | None = None,
        options: ReadOptions | None = None,
    ) -> Draft:
        """Draft a project from sample files, write its files into the site, and return what was decided.

        :param project: The project's name, which becomes part of its records' IRIs.
        :param file: One sample file, folder or zip, or several.
        :param choices: What the curator has settled. It outranks every guess. With `force`, an existing project is
            drafted again, and keeps its privacy settings and hand-written rules.
        :param options: How to read the files, where that cannot be detected.
        """
        return draft(self.path, project, paths(file), choices or Choices(), options or ReadOptions())

    def test(self, project: str | None = None, *, accept: bool = False) -> list[ExampleResult]:
        """Run the example records through the rules, and compare the result with what the project expects.

        :param project: The project to test. With None, every project is tested.
        :param accept: First write what the rules give now into the project's expected.json.
        """
        if accept:
            if not project:
                raise DuizhaoError(Message("cli.accept-needs-project"))
            examples.accept(self.path, project)
        return [examples.check(self.path, name) for name in ([project] if project else project_names(self.path))]
