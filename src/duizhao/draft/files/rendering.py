"""A plan as a project's files, and as a project compiled in memory."""

from __future__ import annotations

from pathlib import Path

from duizhao.draft.files.definition import definition_text
from duizhao.draft.files.readback import OFF, PRIVATE
from duizhao.draft.files.rules import rule_texts
from duizhao.draft.files.vocabulary import vocabulary_text
from duizhao.draft.plan import Plan
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project import Project, compiled
from duizhao.project.files import File, gather
from duizhao.rdf.iris import DEFAULT_BASE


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
    """The project that saving the plan would give, with the site's shapes and link rules. Nothing is written."""
    texts = {name: text for name, text in render(plan).items() if name.endswith((".toml", ".ttl", ".rq"))}
    files = [File(name, str(site / name) if site else name, text) for name, text in texts.items()]
    set_aside = {f"mappings/{plan.name}/{rule.file}" for rule in plan.written} - texts.keys()
    gathered = gather(site, plan.name, unsaved=files)
    return compiled(plan.name, base, tuple(file for file in gathered if file.name not in set_aside))
