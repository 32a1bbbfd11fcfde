"""One project as the desk has it: the project's own files, with the work in progress laid over them."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import AbstractContextManager, suppress
from copy import deepcopy
from functools import cached_property

from duizhao.api.drafting import ColumnPlan, Plan, Profile
from duizhao.api.previewing import MediaFile, Standing, extend, profile_files, profile_rows
from duizhao.desk.context import Desk, stamp_of
from duizhao.desk.file_preview import Glance, glance_at
from duizhao.desk.work_in_progress import Work
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.model import Record
from duizhao.project import Project
from duizhao.project.files import gather
from duizhao.readers import shown_as

_THUMBNAILS = 12


class Bench:
    """Made anew for each request. What is costly to make is remembered by the desk."""

    def __init__(self, desk: Desk, name: str) -> None:
        self.desk, self.site, self.name = desk, desk.site, name
        self.work = Work.of(desk.site, name)
        #: Whether the project has files, in the site or bundled.
        self.exists = name in desk.api.loadable()
        #: Its rules as of its last load, and a text that changes with everything that the site holds of it.
        self.loaded, self.version = desk.loaded().get(name), desk.api.version(name)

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

    @property
    def form_basis(self) -> str:
        """Stands for the mapping that a form was made from. A form that has another would undo someone's edit."""
        return stamp_of(self.basis, self.work.plan and self.work.plan.to_dict())

    @property
    def needs_access_answer(self) -> bool:
        """Whether it is a new project, of which nobody has said which column tells who may see a record."""
        plan = self.work.plan
        return plan is not None and not (self.exists or plan.withhold or self.work.all_public)

    @cached_property
    def _extended(self) -> tuple[Plan, list[ColumnPlan]]:
        plan = deepcopy(self.work.plan) or self.desk.api.plan(self.name)
        with suppress(DuizhaoError):
            plan.add_aliases(self.desk.api.rules(self.name).approvals.renamed if self.exists else {})
        is_told = self.work.files or plan.settings.get("unknown") != "ignore"
        if plan.editable and is_told and (profile := self.profile()):
            with suppress(DuizhaoError):  # a half-edited plan must still be shown, to be finished
                return plan, extend(plan, profile)
        return plan, []

    def plan(self) -> Plan:
        """Return a copy to show or edit. The new columns are in it, as private."""
        return deepcopy(self._extended[0])

    @property
    def new_columns(self) -> list[ColumnPlan]:
        """The columns of the rows at hand that the mapping does not have yet."""
        return self._extended[1]

    @property
    def gone_columns(self) -> list[ColumnPlan]:
        """The columns of the mapping that the dropped files do not have."""
        profile = self.profile() if self.work.files else None
        own = [column for column in self._extended[0].columns if not column.options.keys() & {"from", "table"}]
        return [column for column in own if not profile.find(column)] if profile else []

    def keep(self, plan: Plan, confirmed: Collection[str] = ()) -> None:
        """Keep an edited plan as work in progress. The project's files change only when it is published.

        A new column joins it only once it is edited, used or `confirmed`. Until then a load goes on asking about it.
        """
        if self.work.plan is None:
            self.work.basis = self.basis
        used = {*plan.key, *plan.tested_terms(), *confirmed}
        untouched = [column for column in self.new_columns if column.term not in used] if self.begun else []
        self.work.plan = deepcopy(plan)
        self.work.plan.columns = [column for column in self.work.plan.columns if column not in untouched]
        self.work.save()

    def project(self) -> Project:
        """Return the rules that publishing would apply. Raises DuizhaoError if they are not whole yet."""
        if plan := self.work.plan:
            _check(plan)
        return self.desk.api.rules(plan or self.name)

    def standing(self) -> Standing:
        """Return how the loaded project's records stand."""
        return self.desk.remember(f"standing of {self.name}", self.version, lambda: self.desk.api.standing(self.name))

    def dropped_media(self) -> list[MediaFile]:
        """Return the photos, recordings and documents that wait to be published, the first few with thumbnails."""
        photos, stamp = self.work.photos, stamp_of(self.name, self.work.photos_stamp)
        return (
            self.desk.remember("media", stamp, lambda: self.desk.api.media_files(photos, _THUMBNAILS)) if photos else []
        )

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
        return stamp_of(self.name, self.work.files_stamp or self.version, self.work.options)

    def glance(self) -> Glance:
        def look() -> Glance:
            with self.named_files():
                return glance_at(self.work.files, self.work.options, self.project_if_sound() if self.begun else None)

        return self.desk.remember("glance", stamp_of(self.rows_stamp, self.name, self.begun), look)

    def profile(self) -> Profile | None:
        """Return what each column holds. Return None if there are no rows, or they cannot be read."""
        return self.desk.remember("profile", self.rows_stamp, self._profile)

    def _profile(self) -> Profile | None:
        if not self.work.files:
            return profile_rows([row.record for row in self.desk.api.rows(self.name)]) if self.loaded else None

        glance = self.glance()
        if glance.problem or not glance.count:
            return None
        with self.named_files():
            return profile_files(self.work.files, glance.options)

    def records(self, project: Project) -> list[Record]:
        """Return the rows at hand, as that project takes them in."""
        work, api = self.work, self.desk.api

        def read() -> list[Record]:
            sample = self.desk.remember("sample", self.rows_stamp, lambda: api.sample(work.files, work.options))
            with self.named_files():
                return sample.records(project)

        stamp = stamp_of(self.rows_stamp, self.version, _shape(work.plan) if work.plan else project.fingerprint)
        return self.desk.remember("records", stamp, read)


def _is_rule(name: str, own: tuple[str, ...]) -> bool:
    """An answer to a question never clashes with an edit of the plan."""
    return name.startswith(own) and not name.endswith("/approved.toml")


def _shape(plan: Plan) -> list[object]:
    """Return the parts of a plan that decide how rows become records. Other edits need no new reading."""
    key = [plan.column(term) for term in plan.key]
    columns = [(column.name, column.public, _reading_options(column)) for column in plan.columns]
    # A record is hidden with its parent, so there the values that are tested for matter too.
    tested = plan.withhold if plan.settings.get("parent") else [withholding.term for withholding in plan.withhold]
    return [key, columns, tested, plan.source, plan.settings]


def _reading_options(column: ColumnPlan) -> dict[str, object]:
    return {name: value for name, value in column.options.items() if name not in ("caption", "caption_en", "facet")}


def _check(plan: Plan) -> None:
    """Refuse the slips that the mapping page allows, in that page's words."""
    if not plan.key:
        raise DuizhaoError(Message("desk.no-key"))
    for column in map(plan.column, plan.key):
        if not column.public:
            raise DuizhaoError(Message("desk.private-key", column=column.name))
    for withholding in plan.withhold:
        if not withholding.values:
            raise DuizhaoError(Message("desk.no-values", column=plan.column(withholding.term).name))
