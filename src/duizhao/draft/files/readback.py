"""A project's files, read back as a plan."""

from __future__ import annotations

import tomllib
from itertools import product
from pathlib import Path
from typing import Any

from duizhao.draft.fields import as_list, stated_options
from duizhao.draft.files.rules import DraftedRule, read_drafted
from duizhao.draft.plan import ColumnPlan, Plan, Withholding, WrittenRule
from duizhao.project import Project
from duizhao.project.files import File, gather, project_folder
from duizhao.project.rule import Rule
from duizhao.project.tomlfile import read_text
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.values.text import natural

#: End the file name of a written rule that does not run: it is switched off, or it reads a private column.
OFF, PRIVATE = ".off", ".private"


def read_plan(site: Path | None, name: str) -> Plan:
    """Raises DuizhaoError if a file is broken. A rule that reads a private field is no obstacle."""
    folder, files = project_folder(site, name), gather(site, name)
    texts = {file.name: file.text for file in files}
    project = Project(name, DEFAULT_BASE, tuple(file for file in files if not file.name.endswith(".rq")))

    plan = Plan(name, editable=site is not None and folder.is_relative_to(site))
    plan.definition_text = texts[f"mappings/{name}/project.toml"]
    plan.vocabulary_text = texts[f"ontology/{name}.ttl"]
    fields = _read_settings(plan, tomllib.loads(plan.definition_text))

    for file, path in rule_files(folder, site / "mappings" / name if site else folder).items():
        text = read_text(path)
        drafted = read_drafted(file, text)
        if drafted and drafted.term in ("", *fields):
            _take_drafted(plan, drafted)
        else:
            plan.written.append(_written(project, file, path, text))

    for column in plan.columns:
        column.options = stated_options(plan, column, fields[column.term])
    plan.add_aliases(project.approvals.renamed)
    return plan


def rule_files(*folders: Path) -> dict[str, Path]:
    """Return a project's rules by their names in its folder, with those switched off.

    A later folder's hide namesakes.
    """
    found: dict[str, Path] = {}
    for folder, within, suffix in product(folders, ("", "links/"), ("", OFF, PRIVATE)):
        for path in folder.glob(f"{within}*.rq{suffix}"):
            if not path.name.startswith((".", "~$")):
                found[within + path.name] = path
    return {file: found[file] for file in sorted(found, key=lambda file: natural(file.partition(".rq")[0]))}


def _read_settings(plan: Plan, settings: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Put project.toml into the plan, but for the fields' options. Returns the fields' tables."""
    plan.title = settings.pop("title", plan.name)
    plan.key = as_list(settings.pop("key"))
    plan.source = settings.pop("source", {})
    plan.withhold = list(map(Withholding.from_table, settings.pop("withhold", [])))

    fields: dict[str, dict[str, Any]] = settings.pop("fields")
    for term, table in fields.items():
        column = ColumnPlan(term, table.get("column", term), public=not table.get("private"), options=dict(table))
        column.options.setdefault("names", None)
        column.separators, column.replacements = as_list(table.get("split")), table.get("replace", {})
        plan.columns.append(column)
    plan.settings = settings
    return fields


def _take_drafted(plan: Plan, rule: DraftedRule) -> None:
    if rule.default:
        plan.defaults[rule.element] = rule.default
    elif rule.term:
        column = plan.column(rule.term)
        column.elements.append(rule.element)
        column.label = column.label or rule.label
        plan.order.setdefault(rule.element, []).append(rule.term)


def _written(project: Project, file: str, path: Path, text: str) -> WrittenRule:
    file = file.removesuffix(OFF).removesuffix(PRIVATE)
    rule = Rule(File(f"mappings/{project.name}/{file}", str(path), text), project.base)

    own_space = project.definition.namespace
    terms = []
    for field in project.fields:
        if any(term in rule.reads for term in (field.term, *field.each) if term.startswith(own_space)):
            terms.append(field.name)
    return WrittenRule(file, text, rule.elements, terms, active=path.suffix != OFF)
