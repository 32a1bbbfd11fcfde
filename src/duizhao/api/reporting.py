"""The operations that tell a curator what a site holds."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.messages import ENGLISH, Message
from duizhao.site.catalogue import viewing
from duizhao.site.reports import explain, report
from duizhao.site.reports.explain import Explanation, Origin
from duizhao.site.reports.report import ProjectReport

__all__ = ["Explanation", "Origin", "ProjectReport", "Reporting"]


class Reporting(SiteFolder):
    """These methods report on records, including those that are not public."""

    def report(self, project: str | None = None) -> list[ProjectReport]:
        """Return the counts and findings of one project, or of each."""
        with viewing(self.path) as catalogue:
            return report.gather(catalogue, project)

    def report_as(self, form: str, project: str | None = None, language: str = ENGLISH) -> bytes:
        """Return the report on one project, or on all, as a file whose words are in `language`.

        `form` is `csv`, `shacl`, `html` for one page, `xlsx` for the rows with their bad cells marked, or `crosswalk`
        for the printable crosswalk report. Only the last is free of private data.
        """
        with viewing(self.path) as catalogue:
            state = catalogue.state
            if form == "xlsx":
                return report.as_workbook(catalogue, project, language)
            if form == "csv":
                return report.as_csv(report.gather(catalogue, project), language)
            if form == "shacl":
                return report.as_shacl(report.gather(catalogue, project, take_census=False), state.base, state.prefixes)

            from duizhao.web.pages import crosswalk_report, home  # only now, as they import Flask

            if form == "html":
                return home.curators_page(state, report.gather(catalogue, project), language).encode()
            if form == "crosswalk":
                return crosswalk_report.crosswalk_report(catalogue, project, language).encode()
        known = ["csv", "shacl", "html", "xlsx", "crosswalk"]
        raise DuizhaoError(Message("site.unknown-format", name=form, known=known))

    def explain(self, project: str, key: str) -> list[Explanation]:
        """Return the rows of the record with this `key`, each with its status and the rule and cells behind each value.

        Its latest rows come first. If those are rejected, its last good version follows.
        """
        with viewing(self.path) as catalogue:
            return explain.explain(catalogue, project, key)
