"""What a load did or would do."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from duizhao.model import ELEMENTS, DublinCore, Finding
from duizhao.project import Project
from duizhao.rdf.ntriples import split, text_of

COUNTS = ("added", "changed", "unchanged", "deleted", "withheld", "rejected")


class Difference(NamedTuple):
    """One value gained (+) or lost (-), or an element whose values changed order (~)."""

    sign: str
    term: str
    value: str

    def __str__(self) -> str:
        return f"{self.sign} {self.term}: {self.value}".replace("\n", "\n    ")


class Change(NamedTuple):
    key: str
    #: added, changed, deleted or withheld.
    kind: str
    differences: list[Difference]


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
            found.append(Difference("~", term, f"the order is now {' | '.join(after)}"))
    return found


def compare_graphs(project: Project, old: str, new: str, everything: bool) -> list[Difference]:
    """Differences in the source fields or, with `everything`, in all but Dublin Core."""

    def values(document: str) -> set[tuple[str, str]]:
        found = set()
        for _, predicate, value in split(document):
            short = (
                f"{p}:{predicate[len(iri) + 1 : -1]}"
                for p, iri in project.prefixes.items()
                if predicate.startswith(iri, 1)
            )
            term = next(short, predicate)
            if term.startswith(f"{project.definition.prefix}:") or (everything and not term.startswith("dc:")):
                found.add((term, text_of(value)))
        return found

    before, after = values(old), values(new)
    found = [Difference("-", *pair) for pair in before - after] + [Difference("+", *pair) for pair in after - before]
    return sorted(found, key=lambda difference: (difference.term, difference.sign == "+", difference.value))
