"""How a project stands: how many of its records are public, and why each of the others is not."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from duizhao.ledger import holds, items
from duizhao.ledger.sources import Sources, StoredRow
from duizhao.site import questions
from duizhao.site.catalogue import Catalogue

#: Why a row is not public. A row that is waiting or held has the status `withheld` in the ledger.
Hindrance = Literal["waiting", "held", "withheld", "rejected"]


@dataclass
class Standing:
    """A row that is withheld or rejected is counted once, under its first reason."""

    public: int = 0
    #: The records that were public once, and are not now.
    withdrawn: int = 0
    #: How many rows each hindrance keeps back. Here a record also waits if only one of its fields does.
    counts: Counter[Hindrance] = field(default_factory=Counter)
    #: For each hindrance, its reasons with their numbers of rows. The reasons for waiting are the open questions.
    reasons: dict[Hindrance, Counter[str]] = field(default_factory=dict)


def of_project(catalogue: Catalogue, project: str) -> Standing:
    """Count a loaded project's rows by what keeps them from the public."""
    catalogue.state.choose(project)
    db, sources = catalogue.db, Sources(catalogue.db, project)
    standing = Standing(catalogue.state.stats[project]["records"], items.count_tombstones(db, project))

    if asked := questions.gather(finding for row in sources.waiting() for finding in row.findings):
        standing.reasons["waiting"] = Counter({question.text: question.records for question in asked})
        standing.counts["waiting"] = len({key for question in asked for key in question.keys})

    held = {hold.key: hold.reason for hold in holds.every(db, project)}
    for status in ("withheld", "rejected"):
        for row in sources.matching("", status, 0, -1):
            if found := _why_hidden(row, held):
                hindrance, reason = found
                standing.counts[hindrance] += 1
                standing.reasons.setdefault(hindrance, Counter())[reason] += 1
    return standing


def _why_hidden(row: StoredRow, held: dict[str, str]) -> tuple[Hindrance, str] | None:
    """Return what keeps a withheld or rejected row from the public, with the reason, unless it only waits."""
    if row.record.key in held:
        return "held", held[row.record.key]
    if row.fate == "rejected":
        return "rejected", next((finding.cause for finding in row.findings if finding.severity == "violation"), "")
    return None if row.is_waiting else ("withheld", next((finding.cause for finding in row.findings), ""))
