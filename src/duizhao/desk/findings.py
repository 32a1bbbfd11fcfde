"""Findings arranged for fixing: grouped by cause, and set beside the rows that they are about."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from duizhao.desk.context import stamp_of
from duizhao.desk.tables import line_of, worst_first
from duizhao.messages import Message
from duizhao.model import Finding, Location, Record, Severity

#: The views of the table besides that of one cause, and the findings that put a row in each.
_VIEWS: dict[str, tuple[Severity, ...]] = {"failing": ("violation",), "doubtful": ("violation", "warning")}


def wants_photo(finding: Finding) -> int:
    """Count the media files that a finding says are missing or unusable. One stands for all that are awaited."""
    message = finding.message
    if not isinstance(message, Message) or not message.code.startswith("media.") or message.code == "media.tags-remain":
        return 0
    return int(message.arguments.get("count", 1))


@dataclass
class Cause:
    severity: Severity
    text: str
    findings: list[Finding] = field(default_factory=list)

    @property
    def id(self) -> str:
        return stamp_of(self.severity, self.text)[:12]


class Troubles:
    def __init__(self, findings: list[Finding], records: list[Record]) -> None:
        self._records = records
        #: Rows that were stored from several files of the same name share their places.
        self._at: dict[Location, list[Record]] = defaultdict(list)
        for record in records:
            self._at[record.place].append(record)
        self._by_row: dict[tuple[Location, str], list[Finding]] = defaultdict(list)
        self.wants_photos = any(map(wants_photo, findings))
        self.has_questions = any(finding.question for finding in findings)
        #: The findings that are about no record, but about a file or its header.
        self.about_files: list[Finding] = []
        causes: dict[tuple[str, str], Cause] = {}
        for finding in worst_first(findings):
            cause = causes.setdefault((finding.severity, finding.cause), Cause(finding.severity, finding.cause))
            cause.findings.append(finding)
            if found := self._record_of(finding):
                self._by_row[found.place, found.key].append(finding)
            elif not finding.key:
                self.about_files.append(finding)
        self.causes = list(causes.values())

    @property
    def rejected(self) -> int:
        """How many rows are rejected."""
        rows: set[tuple[Location, str]] = set()
        for cause in self.causes:
            rows.update((finding.place, finding.key) for finding in cause.findings if cause.severity == "violation")
        return len(rows)

    def _record_of(self, finding: Finding) -> Record | None:
        """A finding with no key, if no row there lacks one too, is about the latest row in its place."""
        there = self._at.get(finding.place, [])
        unnamed = there[-1] if there and not finding.key else None
        return next((record for record in there if record.key == finding.key), unnamed)

    def cell(self, finding: Finding) -> str:
        """Return the text of the cells that a finding points to."""
        record = self._record_of(finding)
        if record is None:
            return finding.value
        cells = line_of(record).cells
        return "\n".join(cells[column] for column in finding.columns if cells.get(column))

    def rows(self, view: str) -> list[tuple[Record, list[Finding]]]:
        """Rows with their findings: `all`, the `failing`, the `doubtful` too, or those of the cause with that id."""
        rows = [(record, self._by_row.get((record.place, record.key), [])) for record in self._records]
        if view == "all":
            return rows

        causes = [cause for cause in self.causes if cause.id == view or cause.severity in _VIEWS.get(view, ())]
        chosen = {self._record_of(finding) for cause in causes for finding in cause.findings}
        return [(record, findings) for record, findings in rows if record in chosen]
