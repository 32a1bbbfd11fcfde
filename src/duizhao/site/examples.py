"""Checking a project against its examples."""

from __future__ import annotations

import json
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.model import DublinCore
from duizhao.model.progress import Progress
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.intake import Intake, batched
from duizhao.project import Project
from duizhao.project.files import BUNDLED, project_folder
from duizhao.project.rule import RuleError
from duizhao.project.tomlfile import read_text
from duizhao.readers import ReadOptions
from duizhao.site.changes import compare_dc

#: Key → its Dublin Core, or "withheld" or "rejected".
Expected = dict[str, DublinCore | str]


@dataclass
class ExampleResult:
    project: str
    records: int = 0
    #: Empty if the project passes.
    failures: list[str] = field(default_factory=list)


def example_files(site: Path | None, name: str) -> list[Path]:
    return sorted((project_folder(site, name) / "examples").glob("records*.*"))


def _outcomes(project: Project, path: Path) -> dict[str, Outcome]:
    with closing(Intake(project)) as intake:
        intake.read([path], ReadOptions(), Progress())
        return {o.record.key: o for batch in batched(intake.records(), 1000) for o in process(project, batch)}


def accept(site: Path, name: str, even_rejected: bool = False) -> None:
    """Write what the rules give now as the expected result."""
    project, path = Project.find(name, site), project_folder(site, name) / "examples" / "expected.json"
    if path.is_relative_to(BUNDLED / "mappings") and site.resolve() != BUNDLED:
        raise DuizhaoError(
            f"{name} is bundled. To change it, copy {path.parent.parent} into {site / 'mappings'} first."
        )
    expected: Expected = {
        key: o.dc if o.fate == "published" or (even_rejected and o.mapped) else o.fate
        for file in example_files(site, name)
        for key, o in _outcomes(project, file).items()
    }
    with storage_errors(path):
        path.write_text(json.dumps(expected, ensure_ascii=False, indent=2) + "\n", encoding="utf-8")


def check(site: Path, name: str) -> ExampleResult:
    result, files = ExampleResult(name), example_files(site, name)
    path = project_folder(site, name) / "examples" / "expected.json"
    try:
        project = Project.find(name, site)
        result.failures += map(str, project.problems())
        runs = {file: _outcomes(project, file) for file in files}
    except RuleError as error:
        result.failures.append(str(error))
        return result
    if not files or not path.exists():
        result.failures.append(
            f"{path.parent}: no examples. Add a records.csv, then run `duizhao test {name} --accept`."
        )
        return result
    expected = _read(path)
    seen = {key for outcomes in runs.values() for key in outcomes}
    result.records = len(seen)
    result.failures += [
        f"{path}: {key} is expected, but no example has that key" for key in expected if key not in seen
    ]
    for outcomes in runs.values():
        for key, outcome in outcomes.items():
            want, place = expected.get(key), f"{outcome.record.place}: {key}"
            fate = want if isinstance(want, str) else "published"
            if want is None:
                result.failures.append(f"{place} is not in {path.name}")
            elif outcome.fate != fate:
                reasons = "".join(f"\n  {finding}" for finding in outcome.findings)
                result.failures.append(f"{place} is {outcome.fate}, but should be {fate}{reasons}")
            elif isinstance(want, dict) and want != outcome.dc:
                lines = "".join(f"\n  {difference}" for difference in compare_dc(want, outcome.dc))
                result.failures.append(f"{place} differs (- expected, + made){lines}")
    return result


def _read(path: Path) -> Expected:
    try:
        expected = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise DuizhaoError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None

    def well_formed(entry: object) -> bool:
        if not isinstance(entry, dict):
            return entry in ("withheld", "rejected")
        return all(isinstance(values, list) and all(isinstance(v, str) for v in values) for values in entry.values())

    if not isinstance(expected, dict) or not all(map(well_formed, expected.values())):
        raise DuizhaoError(f'{path}: each key must map to {{"title": ["…"], …}}, "withheld" or "rejected".')
    return expected
