"""A project's stored rows, for its curator. They include what is not public."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from duizhao.ledger.sources import Sources, StoredRow
from duizhao.model import Record
from duizhao.site.catalogue import viewing


def stored_records(site: Path, project: str) -> list[Record]:
    """The latest rows, in the order they came."""
    with viewing(site) as catalogue:
        return [row.record for row in Sources(catalogue.db, project).latest()]


def find_rows(site: Path, project: str, text: str, fate: str, offset: int, limit: int) -> list[StoredRow]:
    """The latest rows that hold this text and have this fate. An empty text or fate matches all."""
    with viewing(site) as catalogue:
        return Sources(catalogue.db, project).matching(text, fate, offset, limit)


def withheld_among(site: Path, project: str, keys: Iterable[str]) -> list[str]:
    with viewing(site) as catalogue:
        rows = Sources(catalogue.db, project).of_keys(keys)
    return [row.record.key for row in rows if row.fate == "withheld"]


def is_withdrawn(site: Path, project: str, key: str) -> bool:
    """Whether a record was public once, and now has only its tombstone."""
    with viewing(site) as catalogue:
        item = catalogue.item(project, key)
        return bool(item and not item.live and not Sources(catalogue.db, project).of_keys([key]))
