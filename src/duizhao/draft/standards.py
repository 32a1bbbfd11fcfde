"""Starting a project from the bundled crosswalk of a standard format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from duizhao.draft.choices import element_named
from duizhao.draft.fields import prefix_of
from duizhao.draft.files.readback import read_plan
from duizhao.draft.plan import Plan
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.project.files import standard_crosswalks
from duizhao.project.tomlfile import read_text
from duizhao.site.donors import DONOR
from duizhao.site.examples import example_files
from duizhao.values.text import clean

#: The crosswalk's own description of itself, which says nothing true of a collection.
_ABOUT_THE_CROSSWALK = ("title_en", "description", "description_en", "credit")


def standard_plan(name: str, standard: str) -> Plan:
    """Return a copy of the standard's crosswalk under another name.

    Its rules count as written, so they can be edited.
    """
    source = standard_crosswalks()[standard]
    plan = read_plan(None, source)
    old_prefix = plan.settings.pop("prefix", source)
    plan.name, plan.title, plan.editable = name, name, True

    def renamed(text: str) -> str:
        text = re.sub(rf"<ns/{re.escape(source)}(?=[#>])", f"<ns/{name}", text)
        return re.sub(rf"(?<![\w:/#-]){re.escape(old_prefix)}:(?=[\w ])", f"{prefix_of(plan)}:", text)

    for setting in _ABOUT_THE_CROSSWALK:
        plan.settings.pop(setting, None)
    plan.vocabulary_text = renamed(plan.vocabulary_text)
    for rule in plan.written:
        rule.text = renamed(rule.text)

    plan.examples = {path.name: read_text(path) for path in example_files(None, source) if path.suffix == ".xml"}
    return plan


def guard_donors(plan: Plan) -> None:
    """Give an earlier copy of a standard's crosswalk the field that keeps donors private, if it has none."""
    if all(column.term != DONOR for column in plan.columns):
        plan.columns += [column for column in standard_plan(plan.name, plan.standard).columns if column.term == DONOR]


def with_defaults(site: Path, name: str, defaults: Mapping[str, str]) -> Plan:
    """Return an existing project's plan with these defaults. A bundled standard crosswalk becomes the site's own."""
    plan = read_plan(site, name)
    plan.editable = plan.editable or bool(plan.standard)
    if not plan.editable:
        raise DuizhaoError(Message("drafts.bundled", name=name))

    for element, text in defaults.items():
        if not clean(text):
            raise DuizhaoError(Message("drafts.empty-default"))
        plan.defaults[element_named(element, "--default")] = clean(text)
    return plan
