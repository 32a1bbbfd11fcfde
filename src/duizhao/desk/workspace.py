"""One project as the desk has it: the project's own files, with the work in progress laid over them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, suppress
from functools import cached_property
from pathlib import Path

from duizhao import draft
from duizhao.desk.context import Desk, stamp_of
from duizhao.desk.file_preview import Glance, glance_at
from duizhao.desk.work_in_progress import Work
from duizhao.draft.plan import Plan
from duizhao.draft.sample.profile import Profile
from duizhao.draft.standards import standard_crosswalks
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Progress, Record, Row
from duizhao.pipeline.intake.records import Intake
from duizhao.project import Project
from duizhao.project.files import gather, project_names
from duizhao.readers import Source, read, shown_as
from duizhao.site.reports import explain

_JSON = (".json", ".jsonl", ".ndjson")


class Rereader:
    """Stands in for `read` on files that do not change."""

    def __init__(self) -> None:
        #: A file and sheet → its rows, and the source as reading them left it.
        self._read: dict[tuple[str, str], tuple[list[Row], Source]] = {}

    def __call__(self, source: Source) -> Iterator[Row]:
        place = (source.name, source.sheet)
        if place not in self._read or not _reads_alike(self._read[place][1], source):
            fresh = source.afresh()
            self._read[place] = list(read(fresh)), fresh

        rows, earlier = self._read[place]
        source.header, source.harvested, source.deletions = earlier.header, earlier.harvested, earlier.deletions
        return iter(rows)


def _reads_alike(earlier: Source, source: Source) -> bool:
    """Privacy settings decide what an XML element's text takes in, and what a nested record inherits."""
    is_flat = earlier.header or (earlier.suffix in _JSON and not earlier.detected.get("nested"))
    return earlier.options == source.options and bool(is_flat or earlier.roles == source.roles)


def archives(site: Path | None) -> list[str]:
    """The projects that can be loaded. A standard format's bundled crosswalk is only a start for one."""
    starts = {name for name in standard_crosswalks().values() if not (site and (site / "mappings" / name).is_dir())}
    return [name for name in project_names(site) if name not in starts]


class Bench:
    """Made anew for each request. What is costly to make is remembered by the desk."""

    def __init__(self, desk: Desk, name: str) -> None:
        self.desk, self.site, self.name = desk, desk.site, name
        self.work = Work.of(desk.site, name)
        #: Whether the project has files, in the site or bundled.
        self.exists = name in archives(desk.site)
        state = desk.state()
        #: Its rules as of its last load, and what stands for the site's present content.
        self.loaded = state.projects.get(name) if state else None
        self.site_stamp = f"{state.token} {desk.last_event()}" if state else ""

    @property
    def begun(self) -> bool:
        """Whether there is a mapping yet."""
        return self.exists or self.work.plan is not None

    @property
    def publishable(self) -> bool:
        """Whether there are files or photos to load, or rules that the stored rows have not been put through."""
        if self.work.files or not self.loaded:
            return bool(self.work.files)
        project = self.project_if_sound()
        return self.work.pending or (project is not None and project.fingerprint != self.loaded.fingerprint)

    @property
    def title(self) -> str:
        if self.work.plan:
            return self.work.plan.title
        project = self.loaded or self.project_if_sound()
        return project.definition.title if project else self.name

    @property
    def overtaken(self) -> bool:
        """Whether the project's files were changed elsewhere while the curator was editing its plan."""
        return self.work.plan is not None and self.work.basis != self.basis

    @property
    def has_strange_files(self) -> bool:
        """Whether the only work in progress is dropped files that do not look like this project's."""
        if not self.work.files or self.work.plan or self.work.photos:
            return False
        project = self.project_if_sound()
        return project is not None and not self.glance().fits(project)

    @cached_property
    def basis(self) -> str:
        """Stands for the project's own files as they are now."""
        if not self.exists:
            return ""
        own = (f"mappings/{self.name}/", f"ontology/{self.name}.ttl")
        return stamp_of([(file.name, file.text) for file in gather(self.site, self.name) if _is_rule(file.name, own)])

    def plan(self) -> Plan:
        """A copy to show or edit. Columns that only the dropped files have are in it, as private."""
        plan = Plan.from_dict(self.work.plan.to_dict()) if self.work.plan else draft.read_plan(self.site, self.name)
        if plan.editable and self.work.files and (profile := self.profile()):
            with suppress(DuizhaoError):  # a half-edited plan must still be shown, to be finished
                draft.extend(plan, profile)
        return plan

    def keep(self, plan: Plan) -> None:
        """Keep an edited plan as work in progress. The project's files change only when it is published."""
        if self.work.plan is None:
            self.work.basis = self.basis
        self.work.plan = plan
        self.work.save()

    def project(self) -> Project:
        """The rules that publishing would apply. Raises DuizhaoError if they are not whole yet."""
        plan, base = self.work.plan, self.desk.settings().base_url
        if plan is None:
            return Project.find(self.name, self.site, base)
        _check(plan)
        return draft.compile_plan(self.site, plan, base)

    def project_if_sound(self) -> Project | None:
        try:
            return self.project()
        except DuizhaoError:
            return None

    def named_files(self) -> AbstractContextManager[None]:
        """Within this, findings and the history call the dropped files by their own names."""
        return shown_as({path: path.name for path in self.work.files + self.work.photos})

    @cached_property
    def rows_stamp(self) -> str:
        """Stands for the rows at hand: those of the dropped files or, with none, those that the site has stored."""
        files = [(path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in self.work.files]
        return stamp_of(files or [self.name, self.site_stamp], self.work.options)

    def glance(self) -> Glance:
        def look() -> Glance:
            with self.named_files():
                return glance_at(self.work.files, self.work.options, self.project_if_sound() if self.begun else None)

        return self.desk.remember("glance", stamp_of(self.rows_stamp, self.name, self.begun), look)

    def profile(self) -> Profile | None:
        """What each column holds. None if there are no rows, or they cannot be read."""
        return self.desk.remember("profile", self.rows_stamp, self._profile)

    def _profile(self) -> Profile | None:
        if not self.work.files:
            return draft.profile_rows(self._stored()) if self.loaded else None

        glance = self.glance()
        if glance.problem or not glance.count:
            return None
        with self.named_files():
            return draft.profile_files(self.work.files, glance.options)

    def records(self, project: Project) -> list[Record]:
        """The rows at hand, as that project takes them in."""
        plan = self.work.plan
        stamp = stamp_of(self.rows_stamp, _shape(plan) if plan else project.fingerprint)
        return self.desk.remember("records", stamp, lambda: self._read(project) if self.work.files else self._stored())

    def _read(self, project: Project) -> list[Record]:
        rereader = self.desk.remember("rereader", self.rows_stamp, Rereader)
        with self.named_files(), closing(Intake(project)) as intake:
            intake.read(self.work.files, self.work.options, Progress(), rereader)
            return list(intake.records())

    def _stored(self) -> list[Record]:
        return list(explain.stored_records(self.site, self.name)) if self.loaded else []


def _is_rule(name: str, own: tuple[str, ...]) -> bool:
    """An answer to a question never clashes with an edit of the plan."""
    return name.startswith(own) and not name.endswith("/approved.toml")


def _shape(plan: Plan) -> list[object]:
    """The parts of a plan that decide how rows become records. Other edits need no new reading."""
    key = [plan.column(term) for term in plan.key]
    columns = [(column.name, column.public, column.options) for column in plan.columns]
    tested = [withholding.term for withholding in plan.withhold]
    return [key, columns, tested, plan.source, plan.settings]


def _check(plan: Plan) -> None:
    """The slips that the mapping page allows, in that page's words."""
    if not plan.key:
        raise DuizhaoError(Message("desk.no-key"))
    for column in map(plan.column, plan.key):
        if not column.public:
            raise DuizhaoError(Message("desk.private-key", column=column.name))
    for withholding in plan.withhold:
        if not withholding.values:
            raise DuizhaoError(Message("desk.no-values", column=plan.column(withholding.term).name))
