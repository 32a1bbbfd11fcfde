"""Looking up a project's stored rows, and finding each value's rule and cells by running the stored rules again."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from duizhao.errors import DuizhaoError, nearest
from duizhao.ledger.sources import Sources, StoredRow
from duizhao.messages import Message, bilingual
from duizhao.model import Finding, Location, Record
from duizhao.pipeline.batch import process
from duizhao.project import Project
from duizhao.site.catalogue import Catalogue, timestamp, viewing


def stored_records(site: Path, project: str) -> list[Record]:
    """Return the latest rows, in the order they came."""
    with viewing(site) as catalogue:
        return [row.record for row in Sources(catalogue.db, project).latest()]


def find_rows(site: Path, project: str, text: str, fate: str, offset: int, limit: int) -> list[StoredRow]:
    """Return the latest rows that hold this text and have this status. An empty text or status matches all."""
    with viewing(site) as catalogue:
        return Sources(catalogue.db, project).matching(text, fate, offset, limit)


def withheld_among(site: Path, project: str, keys: Iterable[str]) -> list[str]:
    with viewing(site) as catalogue:
        rows = Sources(catalogue.db, project).of_keys(keys)
    return [row.record.key for row in rows if row.fate == "withheld"]


def is_withdrawn(site: Path, project: str, key: str) -> bool:
    """Return whether a record was public once, and now has only its tombstone."""
    with viewing(site) as catalogue:
        item = catalogue.item(project, key)
        return bool(item and not item.live and not Sources(catalogue.db, project).of_keys([key]))


class Origin(NamedTuple):
    element: str
    value: str
    #: The rule's file, relative to the site, and its opening comment.
    rule: str
    summary: Message
    #: Column and text of each cell that the rule read. None for a fixed or default value.
    cells: list[tuple[str, str]]


@dataclass
class Explanation:
    """One stored row of a key."""

    key: str
    #: published, withheld or rejected; kept, for a last good version; or deleted.
    fate: str
    place: Location
    findings: list[Finding]
    values: list[Origin]


def explain(catalogue: Catalogue, name: str, key: str) -> list[Explanation]:
    (project,) = catalogue.state.choose(name)
    sources = Sources(catalogue.db, name)
    found = [
        Explanation(
            key, "kept" if row.kept else row.fate, row.record.place, row.findings, _origins(project, row.record)
        )
        for row in sources.of_keys([key])
    ]
    if found:
        return found

    if item := catalogue.item(name, key):
        message = Message("site.withdrawn-at", time=timestamp(item.stamp))
        return [
            Explanation(key, "deleted", Location(), [Finding("info", Message("site.deleted"), message, key=key)], [])
        ]
    hint = nearest(key, sources.keys_from(key[: len(key) // 2], 2000)) or Message("site.check-key")
    raise DuizhaoError(Message("site.no-record", project=name, key=key, hint=hint))


def source_files(catalogue: Catalogue) -> list[str]:
    """Return the files that the site's stored rows came from."""
    return [file for name in catalogue.state.projects for file in Sources(catalogue.db, name).files()]


def _origins(project: Project, record: Record) -> list[Origin]:
    (outcome,) = process(project, [record], "fields")
    if outcome.mapped is None:
        return []
    cells, nodes, origins = outcome.cells, outcome.mapped.lifted.nodes, []
    for element, values in outcome.mapped.values.items():
        for text, (rule, node) in values.items():
            read = []
            for field in project.fields_behind(rule.reads):
                positions = [i for i in cells.filled(field) if not node or i in nodes[node]]
                # Of repeated columns, the ones that this value quotes.
                read += [i for i in positions if cells.values[i] in text and not node] or positions
            sources = [(cells.binding.columns[i].name, cells.values[i]) for i in sorted(read)]
            origins.append(Origin(element, text, rule.file.name, bilingual(rule.summary, rule.summary_zh), sources))
    return origins
