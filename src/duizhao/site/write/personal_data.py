"""Noticing a public field whose values look personal. It hides nothing: the curator is told, once for each field."""

from __future__ import annotations

import tomllib
from functools import lru_cache

from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.pipeline.batch import Outcome
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.values.personal import described, first_personal
from duizhao.values.text import shorten


def suspicions(project: Project, outcomes: list[Outcome]) -> list[Finding]:
    """For each field, a warning about the first published value in the batch that looks personal."""
    published = [outcome for outcome in outcomes if outcome.fate == "published"]
    findings = []
    for field in _watched(project):
        #: Each distinct value → the first record that has it.
        holders: dict[str, Outcome] = {}
        for outcome in published:
            for position in outcome.cells.binding.positions.get(field, ()):
                holders.setdefault(outcome.cells.values[position], outcome)

        if found := first_personal(holders):
            kind, value = found
            findings.append(_warning(field, kind, value, next(o for text, o in holders.items() if value in text)))
    return findings


def _warning(field: Field, kind: str, value: str, outcome: Outcome) -> Finding:
    message = Message("privacy.looks-personal", value=shorten(value), kind=described(kind), field=field.name)
    cause, columns = Message("privacy.looks-personal-cause"), (outcome.cells.column(field),)
    return Finding("warning", cause, message, outcome.record.place, columns=columns)


@lru_cache(maxsize=64)
def _watched(project: Project) -> list[Field]:
    """The fields with no `private` setting at all. `private = false` says that the curator has looked."""
    (settings,) = [file.text for file in project.files if file.name.endswith("/project.toml")]
    declared = tomllib.loads(settings)["fields"]
    return [field for field in project.fields if "private" not in declared[field.name] and not field.link]
