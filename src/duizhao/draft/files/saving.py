"""Writing a plan into a site. What a person wrote is never overwritten, and what is replaced is backed up."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from duizhao.draft.files.examples import example_texts, pruned_examples
from duizhao.draft.files.readback import read_plan, rule_files
from duizhao.draft.files.rendering import compile_plan, render
from duizhao.draft.files.vocabulary import without_terms
from duizhao.draft.plan import Plan
from duizhao.draft.sample.profile import Profile
from duizhao.draft.sample.verdicts import verdicts_of
from duizhao.errors import DuizhaoError, at, storage_errors
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.project import Project
from duizhao.project.files import check_name
from duizhao.project.tomlfile import read_text
from duizhao.site import examples
from duizhao.site.project_files import new_backup_folder
from duizhao.site.write.writer import locked


def save_plan(site: Path, plan: Plan, profile: Profile | None = None, progress: Progress | None = None) -> Path | None:
    """Given a profile, the examples are taken from it. Returns the backup's folder, if one was needed.

    A plan that does not run raises DuizhaoError, and nothing is written. `progress` says whether to wait for another
    writer.
    """
    check_name(plan.name)
    if not plan.editable:
        raise DuizhaoError(Message("drafts.bundled", name=plan.name))

    with storage_errors(site):
        _catch_up(site, plan)
        texts = render(plan)
        texts |= _examples(site, plan, compile_plan(site, plan), profile)
        with locked(site, progress=progress):
            backup = _write(site, plan.name, texts)

    plan.definition_text = texts[f"mappings/{plan.name}/project.toml"]
    plan.vocabulary_text, plan.examples = texts[f"ontology/{plan.name}.ttl"], {}
    return backup


def _catch_up(site: Path, plan: Plan) -> None:
    """Take in the rules and vocabulary as they now are on disk. A changed project.toml cannot be merged."""
    definition = site / "mappings" / plan.name / "project.toml"
    if not definition.exists():
        return

    current = read_plan(site, plan.name)
    if current.definition_text != plan.definition_text:
        raise DuizhaoError(at(definition, Message("drafts.changed-meanwhile")))

    switches = {rule.file: rule.active for rule in plan.written}
    for rule in current.written:
        rule.active = switches.get(rule.file, rule.active)
    plan.written = current.written

    gone = {column.term for column in current.columns} - {column.term for column in plan.columns}
    plan.vocabulary_text = without_terms(current, gone)


def _examples(site: Path, plan: Plan, project: Project, profile: Profile | None) -> dict[str, str]:
    """Return the example records to write, and what the rules now make of all the project's examples."""
    relative = f"mappings/{plan.name}/examples"
    texts = dict(plan.examples)
    if profile and not plan.standard:
        texts = example_texts(plan, verdicts_of(site, project, profile), profile)
    elif not plan.standard:
        texts = pruned_examples(plan, project, site / relative)

    with tempfile.TemporaryDirectory() as temporary:
        trial = Path(temporary)
        if (site / relative).is_dir():
            shutil.copytree(site / relative, trial, dirs_exist_ok=True)
        for name, text in texts.items():
            (trial / name).write_text(text, encoding="utf-8")

        try:
            texts[examples.EXPECTED] = examples.expected_text(project, trial, even_rejected=True)
        except DuizhaoError:
            if any(path.name not in texts for path in examples.record_files(trial)):
                return {f"{relative}/{name}": text for name, text in texts.items()}  # `test` will say what is amiss
            raise
    return {f"{relative}/{name}": text for name, text in texts.items()}


def _write(site: Path, name: str, texts: dict[str, str]) -> Path | None:
    folder = site / "mappings" / name
    changed = {site / relative: text for relative, text in texts.items() if not _holds(site / relative, text)}
    stale = [path for file, path in rule_files(folder).items() if f"mappings/{name}/{file}" not in texts]
    backup = _back_up(site, name) if stale or any(path.exists() for path in changed) else None

    # project.toml goes last: without it, a first draft that was cut short is no project at all.
    for path in sorted(changed, key=lambda path: path.name == "project.toml"):
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_name(f".{path.name}.new")
        unfinished.write_text(changed[path], encoding="utf-8")
        unfinished.replace(path)
    for path in stale:
        path.unlink()
    return backup


def _holds(path: Path, text: str) -> bool:
    return path.exists() and read_text(path) == text


def _back_up(site: Path, name: str) -> Path:
    """Copy the project's folder and vocabulary to backups/NAME-TIME/, laid out as in the site."""
    backup = new_backup_folder(site, name)
    (backup / "ontology").mkdir(parents=True)
    if (folder := site / "mappings" / name).is_dir():
        shutil.copytree(folder, backup / "mappings" / name)
    if (vocabulary := site / "ontology" / f"{name}.ttl").exists():
        shutil.copy2(vocabulary, backup / "ontology")
    return backup
