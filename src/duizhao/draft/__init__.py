"""Drafting a project from sample files.

    files ─sampling→ Profile ─proposal→ Plan ─rendering, saving→ a project's files ─readback→ Plan

The desk edits the same Plan. What a draft knows about headers is in drafts.toml and headers.toml.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from duizhao.draft.choices import Choices
from duizhao.draft.files.readback import read_plan
from duizhao.draft.files.rendering import compile_plan
from duizhao.draft.files.saving import save_plan
from duizhao.draft.lines import MappingLine, mapping_lines, read_as_mapped
from duizhao.draft.plan import ColumnPlan, Plan, Withholding, WrittenRule
from duizhao.draft.propose import extend, propose
from duizhao.draft.sample.profile import ColumnProfile, Profile, profile_rows
from duizhao.draft.sample.reading import profile_files
from duizhao.draft.summary import Draft, summarise
from duizhao.errors import DuizhaoError
from duizhao.messages import Message, joined
from duizhao.project.files import check_name, project_names, standard_crosswalks
from duizhao.readers import ReadOptions

__all__ = [
    "Choices", "ColumnPlan", "ColumnProfile", "Draft", "MappingLine", "Plan", "Profile", "Withholding", "WrittenRule",
    "compile_plan", "draft", "extend", "mapping_lines", "profile_files", "profile_rows", "propose", "read_as_mapped",
    "read_plan", "save_plan",
]  # fmt: skip


def draft(site: Path, name: str, files: Path | Sequence[Path], choices: Choices, options: ReadOptions) -> Draft:
    """Profile the files, propose a plan and save it. If it raises DuizhaoError, nothing was written."""
    check_name(name)
    earlier = _earlier_plan(site, name, choices.force)
    profile = profile_files([files] if isinstance(files, Path) else files, options)
    plan = propose(name, profile, choices, earlier)

    summary = summarise(site / "mappings" / name, plan, compile_plan(site, plan), profile)
    summary.backup = save_plan(site, plan, profile)
    return summary


def _earlier_plan(site: Path, name: str, force: bool) -> Plan | None:
    """Return the project that has this name already.

    A standard crosswalk's name is free, as the site's copy will hide it.
    """
    folder = site / "mappings" / name
    is_own = (folder / "project.toml").exists()
    known = [other for other in project_names(site) if is_own or other not in standard_crosswalks().values()]
    has_files = folder.exists() or (site / "ontology" / f"{name}.ttl").exists()
    if not force and (has_files or name.lower() in map(str.lower, known)):
        raise DuizhaoError(Message("drafts.exists", name=name))

    if name not in known:
        if namesakes := [other for other in known if other.lower() == name.lower()]:
            raise DuizhaoError(Message("drafts.other-case", name=name, other=namesakes[0]))
        return None
    try:
        return read_plan(site, name)
    except DuizhaoError as error:
        raise DuizhaoError(joined(error.message, Message("drafts.mend-first"))) from None
