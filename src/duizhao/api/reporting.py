"""The operations that tell a curator what a site holds."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder
from duizhao.site.catalogue import viewing
from duizhao.site.reports import explain, report
from duizhao.site.reports.explain import Explanation
from duizhao.site.reports.report import ProjectReport


class Reporting(SiteFolder):
    """These methods report on records, including those that are not public."""

    def report(self, project: str | None = None) -> list[ProjectReport]:
        with viewing(self.path) as catalogue:
            return report.gather(catalogue, project)

    def explain(self, project: str, key: str) -> list[Explanation]:
        """The key's latest rows, then its last good version if those are rejected."""
        with viewing(self.path) as catalogue:
            return explain.explain(catalogue, project, key)
