"""Writing a plan as project.toml and the project's other files, and compiling those in memory."""

from __future__ import annotations

from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from duizhao.draft.fields import field_settings, prefix_of
from duizhao.draft.files.readback import OFF, PRIVATE
from duizhao.draft.files.rules import rule_texts
from duizhao.draft.files.vocabulary import vocabulary_text
from duizhao.draft.plan import Plan
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project import Project, compiled
from duizhao.project.files import File, gather
from duizhao.rdf.iris import DEFAULT_BASE

_OPENING = "# How the columns become terms. The .rq files beside this one turn the terms into Dublin Core.\n"
_NO_LANGUAGE = '# language = "en"  # of titles and descriptions, if they are all in one\n'
_NO_WITHHOLDING = '\n# To keep some records from public view:\n# [[withhold]]\n# field = "…"\n# is = ["…"]\n'
#: A table of project.toml → the comment above it.
_COMMENTS = {
    "source": "How the files are read, unless an option says otherwise.",
    "catalog": "For DACatalog files. These are placeholders: agree the paths with the union catalog.",
    "draft": "What `new --force` keeps private among new columns.",
    "tables": "Other tables, joined to each record by id.",
    "groups": "Fields that repeat together.",
    "withhold": "Records that are kept from public view.",
    "fields": "Every field is published unless it says private = true.",
}


def definition_text(plan: Plan) -> str:
    """Return the plan's earlier project.toml with only what differs changed, or else a new one."""
    settings = _settings(plan)
    if not plan.definition_text:
        return _new_text(settings)

    document = tomlkit.parse(plan.definition_text)
    _amend(document, settings)
    _reorder(document["fields"], list(settings["fields"]))
    return tomlkit.dumps(document)


def _settings(plan: Plan) -> dict[str, Any]:
    settings = {"title": plan.title or plan.name, **plan.settings, "prefix": prefix_of(plan)}
    settings["key"] = plan.key[0] if len(plan.key) == 1 else plan.key
    if "parent" in settings and not plan.column(settings["parent"]).public:
        del settings["parent"]
    if plan.source:
        settings["source"] = plan.source
    if plan.withhold:
        settings["withhold"] = [{"field": rule.term, rule.test: rule.values, **rule.options} for rule in plan.withhold]
    settings["fields"] = {column.term: field_settings(plan, column) for column in plan.columns}
    return settings


def _new_text(settings: dict[str, Any]) -> str:
    text = _OPENING + tomlkit.dumps({name: value for name, value in settings.items() if name not in _COMMENTS})
    if "language" not in settings:
        text += _NO_LANGUAGE

    for name, comment in _COMMENTS.items():
        if name in settings:
            text += f"\n# {comment}\n" + tomlkit.dumps({name: _as_toml(settings[name], depth=1)})
        elif name == "withhold":
            text += _NO_WITHHOLDING
    return text


def _as_toml(value: Any, depth: int) -> Any:
    """A table within a field, such as its replacements, is written on one line."""
    if isinstance(value, list) and depth >= 3:
        array = tomlkit.array()
        array.extend(_as_toml(inner, depth) for inner in value)
        return array
    if not isinstance(value, dict):
        return value
    if depth < 3:
        return {name: _as_toml(inner, depth + 1) for name, inner in value.items()}

    table = tomlkit.inline_table()
    table.update(value)
    return table


def _amend(table: MutableMapping[str, Any], wanted: dict[str, Any], depth: int = 1) -> None:
    for name in [name for name in table if name not in wanted]:
        del table[name]

    for name, value in wanted.items():
        present = table.get(name)
        if present == value or [present] == value:
            continue
        if isinstance(present, MutableMapping) and isinstance(value, dict) and depth < 3:
            _amend(present, value, depth + 1)
        else:
            table[name] = _as_toml(value, depth)


def _reorder(fields: Any, terms: list[str]) -> None:
    """Put the fields' tables in the plan's order, which is the order that a record's page follows."""
    if list(fields) != terms:
        for term in terms:
            fields[term] = fields.pop(term)


def render(plan: Plan) -> dict[str, str]:
    """Path in the site → text."""
    if not plan.key:
        raise DuizhaoError(Message("drafts.choose-key"))

    folder = f"mappings/{plan.name}"
    texts = {f"{folder}/project.toml": definition_text(plan), f"ontology/{plan.name}.ttl": vocabulary_text(plan)}
    texts |= {f"{folder}/{file}": text for file, text in rule_texts(plan).items()}

    running = plan.running_rules()
    for rule in plan.written:
        suffix = "" if rule in running else PRIVATE if rule.active else OFF
        texts[f"{folder}/{rule.file}{suffix}"] = rule.text
    return texts


def compile_plan(site: Path | None, plan: Plan, base: str = DEFAULT_BASE) -> Project:
    """Return the project that saving the plan would give, with the site's shapes and link rules. Nothing is written."""
    texts = {name: text for name, text in render(plan).items() if name.endswith((".toml", ".ttl", ".rq"))}
    files = [File(name, str(site / name) if site else name, text) for name, text in texts.items()]
    set_aside = {f"mappings/{plan.name}/{rule.file}" for rule in plan.written} - texts.keys()
    gathered = gather(site, plan.name, unsaved=files)
    return compiled(plan.name, base, tuple(file for file in gathered if file.name not in set_aside))
