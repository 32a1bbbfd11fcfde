"""Checking a project against its examples."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError, at, storage_errors
from duizhao.messages import Message
from duizhao.model import DublinCore, Location, Progress
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.intake.records import Intake, batched
from duizhao.project import Project
from duizhao.project.files import BUNDLED, project_folder
from duizhao.project.rule import RuleError
from duizhao.project.tomlfile import read_text
from duizhao.readers import ReadOptions
from duizhao.site.write.changes import compare_dc

EXPECTED = "expected.json"
#: Starts the name of a joined table's file, which is read with each file of records.
TABLE_PREFIX = "table-"
#: Key → its Dublin Core, or "withheld" or "rejected".
Expected = dict[str, DublinCore | str]


@dataclass
class ExampleResult:
    project: str
    records: int = 0
    #: Empty if the project passes.
    failures: list[str] = field(default_factory=list)


def example_files(site: Path | None, name: str) -> list[Path]:
    return record_files(project_folder(site, name) / "examples")


def record_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("records*.*"))


def _outcomes(project: Project, folder: Path) -> list[Outcome]:
    """Each file is a load of its own, since two may give the same records in different formats."""
    outcomes = []
    for file in record_files(folder):
        with closing(Intake(project)) as intake:
            intake.read([file, *sorted(folder.glob(f"{TABLE_PREFIX}*.*"))], ReadOptions(), Progress())
            for batch in batched(intake.records(), 1000):
                outcomes += process(project, batch)
    return outcomes


def expected_text(project: Project, folder: Path, even_rejected: bool = False) -> str:
    """Return what the rules now make of a folder's examples, as expected.json holds it."""
    expected: Expected = {}
    for outcome in _outcomes(project, folder):
        has_dc = outcome.fate == "published" or (even_rejected and outcome.mapped)
        expected[outcome.record.key] = outcome.dc if has_dc else outcome.fate
    return json.dumps(expected, ensure_ascii=False, indent=2) + "\n"


def accept(site: Path, name: str) -> None:
    """Write what the rules give now as the expected result."""
    project, folder = Project.find(name, site), project_folder(site, name)
    if folder.is_relative_to(BUNDLED / "mappings") and site.resolve() != BUNDLED:
        raise DuizhaoError(Message("examples.bundled", name=name, folder=folder, mappings=site / "mappings"))

    path = folder / "examples" / EXPECTED
    with storage_errors(path):
        path.write_text(expected_text(project, path.parent), encoding="utf-8")


def check(site: Path, name: str) -> ExampleResult:
    result, path = ExampleResult(name), project_folder(site, name) / "examples" / EXPECTED
    try:
        project = Project.find(name, site)
        result.failures += [problem.message for problem in project.problems()] + project.shapes.unknown_terms()
        outcomes = _outcomes(project, path.parent)
    except RuleError as error:
        result.failures.append(error.message)
        return result

    if not record_files(path.parent) or not path.exists():
        result.failures.append(at(path.parent, Message("examples.none", name=name)))
        return result

    expected, seen = _read(path), {outcome.record.key for outcome in outcomes}
    result.records = len(seen)
    result.failures += [at(path, Message("examples.unseen", key=key)) for key in expected if key not in seen]
    for outcome in outcomes:
        result.failures += [at(outcome.record.place, fault) for fault in _faults(outcome, expected)]
    return result


def _faults(outcome: Outcome, expected: Expected) -> Iterator[Message]:
    key = outcome.record.key
    wanted = expected.get(key)
    fate = wanted if isinstance(wanted, str) else "published"
    if wanted is None:
        yield Message("examples.unexpected", key=key, file=EXPECTED)
    elif outcome.fate != fate:
        reasons = [Message("examples.detail", text=finding) for finding in outcome.findings]
        made, should = Message(f"examples.{outcome.fate}"), Message(f"examples.{fate}")
        yield Message("examples.other-fate", key=key, fate=made, wanted=should, reasons=reasons)
    elif isinstance(wanted, dict) and wanted != outcome.dc:
        lines = [Message("examples.detail", text=difference) for difference in compare_dc(wanted, outcome.dc)]
        yield Message("examples.differs", key=key, lines=lines)


def _read(path: Path) -> Expected:
    try:
        expected = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        problem = Message("examples.not-json", reason=error.msg)
        raise DuizhaoError(at(Location(str(path), error.lineno, "line"), problem)) from None

    if not isinstance(expected, dict) or not all(map(_is_well_formed, expected.values())):
        raise DuizhaoError(at(path, Message("examples.malformed")))
    return expected


def _is_well_formed(entry: object) -> bool:
    if not isinstance(entry, dict):
        return entry in ("withheld", "rejected")
    return all(isinstance(values, list) and all(isinstance(text, str) for text in values) for values in entry.values())
