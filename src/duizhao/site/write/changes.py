"""What a load did or would do, and the count that is kept of it as records are published and withdrawn."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from duizhao.ledger import items
from duizhao.ledger.items import Item
from duizhao.messages import Message, joined
from duizhao.model import ELEMENTS, DublinCore, Finding, Progress
from duizhao.project import Project
from duizhao.rdf.ntriples import split, text_of
from duizhao.site.write.entries import Publication
from duizhao.site.write.publisher import Effect
from duizhao.site.write.writer import Writer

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
    """What was hidden, and is public after an edit or an undo."""

    #: The keys of records, in order.
    records: dict[str, None] = field(default_factory=dict)
    #: A column → the number of records that show it.
    fields: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.records or self.fields)

    def add_record(self, key: str) -> None:
        self.records[key] = None

    def describe(self, project: str, undoing: bool = False) -> list[Message]:
        parts = [Message("site.hidden-field", column=column, count=count) for column, count in self.fields.items()]
        if self.records:
            parts.insert(0, Message("site.hidden-records", count=len(self.records), keys=some_of(list(self.records))))
        code = "site.undo-discloses" if undoing else "site.edit-discloses"
        return [Message(code, project=project, what=part) for part in parts]


def some_of(keys: list[str]) -> list[str]:
    """As many keys as a message can list."""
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

    def counts(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in COUNTS}

    def as_dict(self) -> dict[str, Any]:
        result: dict[str, Any] = {**self.counts(), "findings": [finding.as_dict() for finding in self.findings]}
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


class Tally:
    def __init__(self, writer: Writer, project: Project, progress: Progress, preview: bool) -> None:
        self._db, self._publisher = writer.db, writer.publisher
        self._spellings, self._repeated = writer.spellings, writer.settings.repeat_elements
        self._project, self._progress, self._preview = project, progress, preview
        self.result = LoadResult()
        self._published_before = items.count_live(self._db, project.name)
        #: Withdrawals that no row asked for: those of --replace, and those that an edit caused.
        self._guarded = 0

    def publish(self, key: str, publication: Publication) -> Effect:
        before = self._current(key)
        publication = self._spellings.applied(self._project, self._repeated, key, publication)
        effect = self._publisher.publish(self._project.name, key, publication)
        if effect != "unchanged":
            self._note_change(key, effect, before)
        return effect

    def withdraw(self, key: str, kind: str, guarded: bool) -> bool:
        """Returns whether the record was public."""
        before = self._current(key)
        was_public = self._publisher.withdraw(self._project.name, key)
        if was_public:
            self.result.withdrawn += 1
            self._guarded += guarded
            self._note_change(key, kind, before)
        return was_public

    def count(self, what: str, rows: int = 1) -> None:
        setattr(self.result, what, getattr(self.result, what) + rows)

    def found(self, findings: list[Finding]) -> None:
        self.result.findings += findings
        for finding in findings:
            self._progress.found(finding)

    def too_many(self) -> Message | None:
        """The guard's objection, if more than half of the project would go."""
        if self._guarded <= self._published_before / 2:
            return None
        return Message("site.too-many", lost=self._guarded, total=self._published_before, project=self._project.name)

    def _current(self, key: str) -> Item | None:
        return items.current(self._db, self._project.name, key) if self._preview else None

    def _note_change(self, key: str, kind: str, before: Item | None) -> None:
        if after := self._current(key):
            differences = compare_dc(before.dc if before else {}, after.dc)
            if before and kind == "changed":
                differences += compare_graphs(self._project, before.document, after.document, not differences)
            self.result.changes.append(Change(key, kind, differences))
