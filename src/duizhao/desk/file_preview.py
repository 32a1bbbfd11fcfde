"""A first look at dropped files: their opening rows, and what was detected of their form."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.model import Column, Finding, Row, unpack_layout
from duizhao.project import Project
from duizhao.readers import ReadOptions, Source, open_sources, read

SHOWN_ROWS = 30


@dataclass
class Glance:
    #: Options that read the files in just this way again, with no project to show where the header is.
    options: ReadOptions
    rows: list[Row] = field(default_factory=list)
    count: int = 0
    #: Under the names of `ReadOptions`.
    detected: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    #: Why the files cannot be read with these options. What was detected until then is still given.
    problem: str = ""

    @property
    def is_table(self) -> bool:
        return "header" in self.detected

    @property
    def is_tree(self) -> bool:
        """Whether the files are XML, JSON or the like. Files that cannot be read may be either."""
        return bool(self.rows) and not self.is_table

    def fits(self, project: Project) -> bool:
        """Return whether these look like a project's files: they have its key, and it knows most of their columns."""
        columns: set[Column] = set()
        for row in self.rows:
            columns.update(column for column in unpack_layout(row.layout) if column.path)

        fields = [project.headers.recognise(column) for column in columns]
        known = [name for name in fields if name]
        has_key = all(key.name in known for key in project.definition.key)
        return has_key and len(known) >= 0.8 * len(columns)


def glance_at(files: list[Path], options: ReadOptions, project: Project | None) -> Glance:
    recognise = project.headers.recognise if project else None
    options = options.over(project.definition.source) if project else options
    glance = Glance(options)
    try:
        with open_sources(files, options, recognise) as sources:
            for source in sources:
                _take_in(glance, source)
            if project and len(sources) == 1:
                sheet, header = (glance.detected.get(name, "") for name in ("sheet", "header"))
                glance.options = options.over(ReadOptions(sheet=sheet, header=header))
    except DuizhaoError as error:
        glance.problem = error.message
    return glance


def _take_in(glance: Glance, source: Source) -> None:
    try:
        for row in read(source):
            glance.count += 1
            if len(glance.rows) < SHOWN_ROWS:
                glance.rows.append(row)
    finally:
        glance.detected = source.detected | glance.detected
        glance.sheets += [sheet for sheet in source.sheets if sheet not in glance.sheets]
        glance.warnings += source.warnings
