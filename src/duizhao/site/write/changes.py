"""What an operation did or would do to a project's records. review.py fills it in."""

from __future__ import annotations

import shlex
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from duizhao.ledger.history import Withdrawal
from duizhao.messages import Message, joined
from duizhao.model import ELEMENTS, DublinCore, Finding
from duizhao.project import Project
from duizhao.rdf.ntriples import split, text_of
from duizhao.site import questions
from duizhao.site.questions import Question

COUNTS = ("added", "changed", "unchanged", "deleted", "withheld", "rejected")


class Difference(NamedTuple):
    """One value gained (+) or lost (-), or an element whose values changed order (~)."""

    sign: str
    term: str
    value: str

    def as_message(self) -> Message:
        value = self.value if isinstance(self.value, Message) else self.value.replace("\n", "\n    ")
        return joined(f"{self.sign} {self.term}: ", value)

    def __str__(self) -> str:
        return str(self.as_message())


class Change(NamedTuple):
    key: str
    #: added, changed, deleted or withheld.
    kind: str
    differences: list[Difference]


@dataclass
class Disclosure:
    """What was hidden, and is public after the change."""

    #: The keys of records, in order.
    records: dict[str, None] = field(default_factory=dict)
    #: A column → the number of records that show it.
    fields: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.records or self.fields)

    def add_record(self, key: str) -> None:
        self.records[key] = None

    def describe(self) -> list[Message]:
        parts = [Message("site.hidden-field", column=column, count=count) for column, count in self.fields.items()]
        if self.records:
            parts.insert(0, Message("site.hidden-records", count=len(self.records), keys=some_of(list(self.records))))
        return parts


class Renaming(NamedTuple):
    """A column that has gone from a file, beside the new columns that it may have become."""

    column: str
    candidates: list[str]

    def objection(self, project: str) -> Message:
        command = shlex.join(["duizhao", "review", project, "--rename", f"{self.column}={self.candidates[0]}"])
        return Message("review.column-gone", column=self.column, new=self.candidates[:5], command=command)


def some_of(keys: list[str]) -> list[str]:
    """Return as many keys as a message can list."""
    return keys if len(keys) <= 20 else [*keys[:20], "…"]


@dataclass
class LoadResult:
    """Each row is counted once: a record that becomes withheld is not also `deleted`."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    deleted: int = 0
    withheld: int = 0
    rejected: int = 0
    findings: list[Finding] = field(default_factory=list)
    #: Filled in by a dry run only.
    changes: list[Change] = field(default_factory=list)
    #: Every record that was public and no longer is, whether deleted or withheld.
    withdrawn: int = 0
    disclosure: Disclosure = field(default_factory=Disclosure)
    #: Whether it goes ahead only with `yes`. A dry run shows this in place of refusing.
    needs_yes: bool = False
    project: str = ""
    #: The records that are no longer public, by the reason for it.
    withdrawals: list[Withdrawal] = field(default_factory=list)
    #: The keys of the records that had been withheld, withdrawn or deleted, and are public now.
    returned: list[str] = field(default_factory=list)
    #: A column that the files no longer have → how many public records lose their value in it.
    lost: Counter[str] = field(default_factory=Counter)
    renamings: list[Renaming] = field(default_factory=list)
    #: Whether it takes a load back, whether the project's files have changed, and whether stored rows' keys have.
    undoing: bool = False
    is_edit: bool = False
    keys_changed: bool = False

    @property
    def questions(self) -> list[Question]:
        """Return what must be answered before the waiting records and fields among these rows can be public."""
        return questions.gather(self.findings)

    @property
    def waiting(self) -> int:
        """Return how many records wait, wholly or in some field. Those that wait wholly count as `withheld` too."""
        return len({finding.key for finding in self.findings if finding.question})

    @property
    def discloses(self) -> bool:
        """Say whether anything that was kept from the public becomes public."""
        return bool(self.disclosure or self.returned)

    def review(self) -> list[Message]:
        """Return what a curator should know of the change besides its counts, a sentence at a time."""
        project, lines = self.project, []
        returning = [key for key in self.returned if self.undoing or key not in self.disclosure.records]
        if returning:
            code = "site.undo-returns" if self.undoing else "review.returning"
            lines.append(Message(code, project=project, count=len(returning), keys=some_of(returning)))
        if self.undoing and self.changed:
            lines.append(Message("site.undo-reverts", project=project, count=self.changed))
        if self.undoing and self.withdrawn:
            lines.append(Message("site.undo-withdraws", project=project, count=self.withdrawn))

        code = "site.undo-discloses" if self.undoing else "site.edit-discloses" if self.is_edit else "review.discloses"
        lines += [Message(code, project=project, what=part) for part in self.disclosure.describe()]
        return lines + [Message("review.values-lost", column=name, count=count) for name, count in self.lost.items()]

    def counts(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in COUNTS}

    def as_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {**self.counts(), "findings": [finding.as_dict() for finding in self.findings]}
        if asked := self.questions:
            result |= {"waiting": self.waiting, "questions": [question.as_dict() for question in asked]}
        if self.discloses:
            result["disclosed"] = {"records": list(self.disclosure.records), "fields": dict(self.disclosure.fields)}
            result["returned"] = self.returned
        if self.lost:
            result["lost"] = dict(self.lost)
        if self.changes:
            result["changes"] = [
                {"key": key, "kind": kind, "differences": [d._asdict() for d in differences]}
                for key, kind, differences in self.changes
            ]
        return result


def compare_dc(old: DublinCore, new: DublinCore) -> list[Difference]:
    found = []
    for element in dict.fromkeys([*ELEMENTS, *old]):
        before, after, term = old.get(element, []), new.get(element, []), f"dc:{element}"
        found += [Difference("-", term, value) for value in before if value not in after]
        found += [Difference("+", term, value) for value in after if value not in before]
        if before != after and set(before) == set(after):
            found.append(Difference("~", term, Message("site.new-order", values=" | ".join(after))))
    return found


def compare_graphs(project: Project, old: str, new: str, everything: bool) -> list[Difference]:
    """Differences in the source fields or, with `everything`, in all but Dublin Core."""
    before, after = _values(project, old, everything), _values(project, new, everything)
    found = [Difference("-", term, value) for term, value in before - after]
    found += [Difference("+", term, value) for term, value in after - before]
    return sorted(found, key=lambda difference: (difference.term, difference.sign == "+", difference.value))


def _values(project: Project, document: str, everything: bool) -> set[tuple[str, str]]:
    found = set()
    for _, predicate, value in split(document):
        term = _prefixed(project, text_of(predicate)) or predicate
        if term.startswith(f"{project.definition.prefix}:") or (everything and not term.startswith("dc:")):
            found.add((term, text_of(value)))
    return found


def _prefixed(project: Project, iri: str) -> str | None:
    for prefix, namespace in project.prefixes.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return None
