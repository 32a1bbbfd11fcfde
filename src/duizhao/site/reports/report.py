"""The curator's report on a site: each record's status, what the published records lack, and the findings."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from duizhao.formats import excel, marked_workbook, rdf
from duizhao.ledger import items, notices
from duizhao.ledger.items import Item
from duizhao.ledger.sources import Sources, StoredRow
from duizhao.messages import joined, worded
from duizhao.model import ELEMENTS, Finding
from duizhao.project import Project
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples
from duizhao.rdf.iris import SH, XSD, namespace, record_iri
from duizhao.rdf.ntriples import TYPE, literal
from duizhao.site.catalogue import Catalogue

_LINKS = ("page", "image")


class Census(NamedTuple):
    #: DC element → how many records have nothing in it but fixed or default values.
    defaults: dict[str, int]
    #: "page" and "image" → how many records have no such link.
    without: dict[str, int]


def take(project: Project, items: Iterable[Item]) -> Census:
    core = project.definition.core
    from_fields = {term for field in project.fields for term in project.terms_of(field)}
    rules = {rule.name: (rule, from_fields.intersection(rule.reads)) for rule in project.rules}
    pick = ntriples.picker([project.definition.namespace, core])

    defaults: Counter[str] = Counter()
    without: Counter[str] = Counter()
    for item in items:
        lifted = defaultdict(list)
        for predicate, value in pick(item.document):
            lifted[predicate].append(value)
        without.update(link for link in _LINKS if core + link not in lifted)

        makers = json.loads(item.rules_json)
        for element, values in item.dc.items():
            # A last good version may be from a rule that is gone.
            made = [(rules[name], text) for name, text in zip(makers[element], values, strict=True) if name in rules]
            if made and all(_is_default(text, rule, reads, lifted) for (rule, reads), text in made):
                defaults[element] += 1
    return Census({element: defaults[element] for element in ELEMENTS}, {link: without[link] for link in _LINKS})


def _is_default(value: str, rule: Rule, reads: set[str], lifted: dict[str, list[str]]) -> bool:
    """Return whether the rule found no cell to read, or stands in for a missing one and quotes none of the others."""
    if reads.isdisjoint(lifted):
        return True
    if not rule.tests_absence:
        return False
    return not any(ntriples.text_of(term) in value for predicate in reads for term in lifted.get(predicate, ()))


@dataclass
class ProjectReport:
    project: str
    #: `published` counts what is public. It includes the `kept`: last good versions of rejected rows.
    fates: dict[str, int]
    #: DC element → how many published records have it.
    elements: dict[str, int]
    findings: list[Finding]
    #: DC element → how many of those have only fixed or default values in it. The others have one from a cell.
    defaults: dict[str, int] = field(default_factory=dict)
    #: "page" and "image" → how many published records have no such link.
    without: dict[str, int] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"findings": [finding.as_dict() for finding in self.findings]}


def gather(catalogue: Catalogue, project: str | None, take_census: bool = True) -> list[ProjectReport]:
    """The census, which fills `defaults` and `without`, reads every published record."""
    return [_report(catalogue, chosen, take_census) for chosen in catalogue.state.choose(project)]


def _report(catalogue: Catalogue, project: Project, take_census: bool) -> ProjectReport:
    db, name = catalogue.db, project.name
    stats, sources = catalogue.state.stats[name], Sources(db, name)

    rows = sources.count_fates()
    fates = {"published": stats["records"]}
    fates |= {fate: rows.get(fate, 0) for fate in ("withheld", "rejected", "kept")}
    fates["withdrawn"] = items.count_tombstones(db, name)

    findings = notices.of_project(db, name)
    for row in sources.with_findings():
        findings += row.findings
    findings.sort(key=lambda finding: (finding.place.file, finding.place.row))

    report = ProjectReport(name, fates, {element: stats["elements"].get(element, 0) for element in ELEMENTS}, findings)
    if take_census:
        report.defaults, report.without = take(project, catalogue.published(name))
    return report


def as_workbook(catalogue: Catalogue, project: str | None, language: str) -> bytes:
    """Return the stored rows in the order of their files, with their findings marked."""
    sheets = []
    for chosen in catalogue.state.choose(project):
        stored = sorted(Sources(catalogue.db, chosen.name).latest(), key=_file_order)
        rows = [(row.record, row.findings) for row in stored]
        sheets.append(marked_workbook.JudgedRows(chosen, rows, notices.of_project(catalogue.db, chosen.name)))
    return marked_workbook.workbook(sheets, language)


def _file_order(row: StoredRow) -> tuple[str, str, int]:
    place = row.record.place
    return place.file, place.sheet, place.row


def as_csv(reports: list[ProjectReport], language: str) -> bytes:
    """Return one sheet. Its `kind` column tells the counts from one another, and from findings."""
    columns = ["project", "kind", "count", *Finding("info", joined(), joined()).as_dict()]
    rows: list[list[Any]] = [columns]
    for report in reports:
        for entry in _entries(report, language):
            entry["project"] = report.project
            rows.append([entry.get(column) for column in columns])
    return excel.table(rows)


def _entries(report: ProjectReport, language: str) -> Iterator[dict[str, object]]:
    for fate, count in report.fates.items():
        yield {"kind": fate, "count": count}
    for element, count in report.elements.items():
        yield {"kind": "element", "element": element, "count": count}
    for element, count in report.defaults.items():
        yield {"kind": "default", "element": element, "count": count}
    for link, count in report.without.items():
        yield {"kind": f"no {link}", "count": count}
    for finding in report.findings:
        words = {"cause": worded(finding.cause, language), "message": worded(finding.as_message(), language)}
        yield {"kind": "finding", **finding.as_dict(), **words}


def as_shacl(reports: list[ProjectReport], base: str, prefixes: dict[str, str]) -> bytes:
    """Return a SHACL validation report.

    Violations that no shape made, such as a duplicate key, cite core:SourceCheck.
    """
    results = []
    for report in reports:
        results += [(report.project, f) for f in report.findings if f.component or f.severity == "violation"]

    lines = [
        f"_:report {TYPE} <{SH}ValidationReport>",
        f'_:report <{SH}conforms> "{"false" if results else "true"}"^^<{XSD}boolean>',
        *(f"_:report <{SH}result> _:r{number}" for number in range(len(results))),
    ]
    for number, (project, finding) in enumerate(results):
        lines += _result_lines(base, project, finding, number)
    return rdf.turtle("".join(f"{line} .\n" for line in lines), prefixes | {"sh": SH})


def _result_lines(base: str, project: str, finding: Finding, number: int) -> list[str]:
    check = f"{namespace(base, 'core')}SourceCheck"
    properties = {
        "focusNode": f"<{record_iri(base, project, finding.key)}>" if finding.key else literal(str(finding.place)),
        "resultSeverity": f"<{SH}{finding.severity.capitalize()}>",
        "resultPath": finding.path and f"<{finding.path}>",
        "value": finding.value and literal(finding.value),
        "sourceShape": f"<{finding.shape}>" if finding.shape else f"_:shape{number}",
        "sourceConstraintComponent": f"<{finding.component or check}>",
        "resultMessage": literal(str(finding)),
    }
    lines = [f"_:r{number} <{SH}{name}> {value}" for name, value in properties.items() if value]
    return [f"_:r{number} {TYPE} <{SH}ValidationResult>", *lines]
