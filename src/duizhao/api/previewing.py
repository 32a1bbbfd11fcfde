"""The operations behind an editor such as the desk: a project as a `Plan`, tried on records before it is saved."""

from __future__ import annotations

from collections.abc import Iterable

from duizhao import draft
from duizhao.api.folder import SiteFolder
from duizhao.draft import Plan, Profile, extend, profile_files, profile_rows, propose
from duizhao.draft.choices import full_name
from duizhao.draft.overrides import withholding
from duizhao.ledger import connection, history
from duizhao.ledger.sources import StoredRow
from duizhao.model import Record
from duizhao.project import Project
from duizhao.project.files import project_names, standard_crosswalks
from duizhao.readers import ReadOptions
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike, paths
from duizhao.site.reports import explain, preview, standing
from duizhao.site.reports.preview import Illustrated, MediaFile, RecordPreview, Sample
from duizhao.site.reports.standing import Standing
from duizhao.site.settings import Settings

__all__ = [
    "Illustrated", "MediaFile", "Previewing", "RecordPreview", "Sample", "Standing", "StoredRow", "extend", "full_name",
    "profile_files", "profile_rows", "propose", "withholding",
]  # fmt: skip


class Previewing(SiteFolder):
    """These methods show a project to its curator, private rows too. Only `save_plan` writes, and none publishes."""

    # What the site has

    def projects(self) -> dict[str, Project]:
        """Return the projects that have been loaded, by name, each with the rules that it was last loaded under."""
        if not Settings.exists(self.path):
            return {}
        with viewing(self.path) as catalogue:
            return catalogue.state.projects

    def loadable(self) -> dict[str, bool]:
        """Return the names of the projects that have files, and for each whether those are the site's own.

        The others come with duizhao. A standard format's crosswalk is left out, as it is only the start of a project.
        """
        starts = set(standard_crosswalks().values())
        own = {name: (self.path / "mappings" / name / "project.toml").is_file() for name in project_names(self.path)}
        return {name: is_own for name, is_own in own.items() if is_own or name not in starts}

    def version(self, project: str | None = None) -> str:
        """Return a text that changes with every change to the rows or records of `project`, or with None of any."""
        if not connection.exists(self.path):
            return ""
        with viewing(self.path) as catalogue:
            state = catalogue.state
            if project is None:
                return f"{state.token} {history.last_id(catalogue.db)}"
            if project not in state.projects:
                return ""
            last = [(event.id, event.stamp) for event in history.events(catalogue.db, project)[:1]]
            return f"{last} {state.stats[project].get('commit')} {state.projects[project].fingerprint}"

    def standing(self, project: str) -> Standing:
        """Return how many records of a loaded `project` are public, and why each of the others is not."""
        with viewing(self.path) as catalogue:
            return standing.of_project(catalogue, project)

    def rows(self, project: str, text: str = "", status: str = "", start: int = 0, limit: int = -1) -> list[StoredRow]:
        """Return the stored rows of `project` that hold `text` and have `status`, where those are given.

        `status` is published, withheld or rejected. `start` rows are passed over, and at most `limit` are returned.
        """
        return explain.find_rows(self.path, project, text, status, start, limit)

    def is_withdrawn(self, project: str, key: str) -> bool:
        """Say whether the record of `project` with this `key` was public once, and now has only its tombstone."""
        return explain.is_withdrawn(self.path, project, key)

    # Editing

    def plan(self, project: str) -> Plan:
        """Return what the files of `project` say, in a form that can be edited and given to `rules` or `save_plan`."""
        return draft.read_plan(self.path, project)

    def save_plan(self, plan: Plan, profile: Profile | None = None) -> None:
        """Write `plan` as its project's files. With a `profile`, some of its public rows become the examples."""
        draft.save_plan(self.path, plan, profile, self._progress)

    def rules(self, project: str | Plan) -> Project:
        """Return the compiled rules of `project`: of its files as they are now, or of a plan that need not be saved."""
        base = Settings.of(self.path).base_url
        if isinstance(project, Plan):
            return draft.compile_plan(self.path, project, base)
        return Project.find(project, self.path, base)

    # Trying

    def sample(self, files: PathLike | Iterable[PathLike] = (), options: ReadOptions | None = None) -> Sample:
        """Return `files`, read with `options`, as a sample to try rules on. With no files, it is the stored rows."""
        return Sample(self.path, paths(files) if files else [], options or ReadOptions())

    def illustrate(
        self, rules: Project, record: Record, media: Iterable[PathLike] = (), others: Iterable[Record] = ()
    ) -> Illustrated:
        """Match a sample's `record` with its files under `rules`, for `preview`. This is slow, so keep the result.

        `media` are the folders, zips and files that would come with it. `others` are the sample's records, which may
        name the same files.
        """
        return preview.illustrated(self.path, rules, record, paths(media) if media else [], others)

    def preview(self, rules: Project, record: Illustrated) -> RecordPreview:
        """Return what a load under `rules` would make of a `record` that `illustrate` has prepared."""
        return preview.of_record(self.path, rules, record)

    def count_hidden(self, rules: Project, records: Iterable[Record]) -> int:
        """Return how many of a sample's `records` a load under `rules` would keep from the public."""
        return preview.count_hidden(self.path, rules, records)

    def media_files(self, media: Iterable[PathLike], thumbnails: int = 0) -> list[MediaFile]:
        """Return the files that a load would find in the folders, zips and files of `media`.

        The first `thumbnails` of them get a thumbnail, if one can be made.
        """
        return preview.media_files(paths(media), thumbnails)
