"""The figures behind the quality charts, and the curator's stand-alone report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from duizhao.model import Finding
from duizhao.site.catalogue import State
from duizhao.site.reports.report import ProjectReport
from duizhao.web import rendering

_SEVERITIES = ("violation", "info", "warning")


def timeline(state: State, projects: Iterable[str]) -> list[tuple[int, int]]:
    """Published records in each decade. A run of empty decades is shown as one."""
    counts: Counter[int] = Counter()
    for name in projects:
        counts.update({int(decade): count for decade, count in state.stats[name]["decades"].items()})

    following = {decade + 10 for decade in counts}
    return [(decade, counts[decade]) for decade in sorted({*counts, *following})[:-1]]


def _by_cause(report: ProjectReport) -> dict[tuple[str, str], list[Finding]]:
    causes: dict[tuple[str, str], list[Finding]] = {}
    for finding in sorted(report.findings, key=lambda finding: _SEVERITIES.index(finding.severity)):
        causes.setdefault((finding.severity, finding.cause), []).append(finding)
    return causes


def curators_page(state: State, reports: list[ProjectReport], language: str) -> str:
    causes = {report.project: _by_cause(report) for report in reports}
    template = rendering.standalone().get_template("report.html")
    return template.render(
        t=rendering.Words(language, state),
        state=state,
        reports=reports,
        causes=causes,
        timeline=timeline(state, causes),
        made=datetime.now().strftime("%Y-%m-%d %H:%M"),
        style=(Path(__file__).parents[1] / "static" / "site.css").read_text(encoding="utf-8"),
    )
