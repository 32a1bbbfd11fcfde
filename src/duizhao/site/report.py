"""The curator's view of a site: fates, fullness and findings. It includes what is not public."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from duizhao.formats import excel, rdf
from duizhao.model import ELEMENTS, Finding, Place, unpack_findings
from duizhao.rdf.iris import SH, XSD, namespace, record_iri
from duizhao.rdf.ntriples import TYPE, literal
from duizhao.site.catalogue import Catalogue


@dataclass
class ProjectReport:
    project: str
    #: `published` counts what is public. It includes the `kept`: last good versions of rejected rows.
    fates: dict[str, int]
    #: DC element → how many published records have it.
    elements: dict[str, int]
    findings: list[Finding]

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"findings": [finding.as_dict() for finding in self.findings]}


def gather(catalogue: Catalogue, project: str | None) -> list[ProjectReport]:
    db, reports = catalogue.db, []
    for name in (p.name for p in catalogue.state.choose(project)):
        stats = catalogue.state.stats[name]
        rows = dict(
            db.execute("SELECT iif(kept, 'kept', fate), count(*) FROM sources WHERE project = ? GROUP BY 1", [name])
        )
        fates = {"published": stats["records"]} | {fate: rows.get(fate, 0) for fate in ("withheld", "rejected", "kept")}
        (fates["withdrawn"],) = db.execute(
            "SELECT count(*) FROM items WHERE project = ? AND NOT live", [name]
        ).fetchone()
        packed = db.execute(
            "SELECT file, row, unit, sheet, finding FROM notices WHERE project = ?1 UNION ALL SELECT file, row, unit, "
            "sheet, findings FROM sources WHERE project = ?1 AND NOT kept AND findings != '' ORDER BY file, row",
            [name],
        )
        findings = [finding for row in packed for finding in unpack_findings(row[4], Place(*row[:4]))]
        reports.append(ProjectReport(name, fates, {e: stats["elements"].get(e, 0) for e in ELEMENTS}, findings))
    return reports


def as_csv(reports: list[ProjectReport]) -> bytes:
    """One sheet. Its `kind` column tells counts of fates and elements from findings."""
    columns = ["project", "kind", "count", *Finding("info", "", "").as_dict()]

    def rows() -> Iterator[dict[str, object]]:
        for report in reports:
            start = {"project": report.project}
            yield from ({**start, "kind": fate, "count": count} for fate, count in report.fates.items())
            yield from ({**start, "kind": "element", "element": e, "count": n} for e, n in report.elements.items())
            yield from ({**start, "kind": "finding", **finding.as_dict()} for finding in report.findings)

    return excel.table([columns, *([row.get(column) for column in columns] for row in rows())])


def as_shacl(reports: list[ProjectReport], base: str, prefixes: dict[str, str]) -> bytes:
    """A SHACL validation report. Violations that no shape made, such as a duplicate key, cite core:SourceCheck."""
    check = f"{namespace(base, 'core')}SourceCheck"
    results = [(r.project, f) for r in reports for f in r.findings if f.component or f.severity == "violation"]
    lines = [
        f"_:report {TYPE} <{SH}ValidationReport>",
        f'_:report <{SH}conforms> "{"false" if results else "true"}"^^<{XSD}boolean>',
        *(f"_:report <{SH}result> _:r{number}" for number in range(len(results))),
    ]
    for number, (project, finding) in enumerate(results):
        properties = {
            "focusNode": f"<{record_iri(base, project, finding.key)}>" if finding.key else literal(str(finding.place)),
            "resultSeverity": f"<{SH}{finding.severity.capitalize()}>",
            "resultPath": finding.path and f"<{finding.path}>",
            "value": finding.value and literal(finding.value),
            "sourceShape": f"<{finding.shape}>" if finding.shape else f"_:shape{number}",
            "sourceConstraintComponent": f"<{finding.component or check}>",
            "resultMessage": literal(str(finding)),
        }
        lines.append(f"_:r{number} {TYPE} <{SH}ValidationResult>")
        lines += [f"_:r{number} <{SH}{name}> {value}" for name, value in properties.items() if value]
    return rdf.turtle("".join(f"{line} .\n" for line in lines), prefixes | {"sh": SH})
