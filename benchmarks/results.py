"""Each part's rows, kept in a file so that the parts can be run one at a time."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import Cost


class Row(NamedTuple):
    work: str
    ours: str
    against: str = ""
    ratio: str = ""

    def __str__(self) -> str:
        return f"| {' | '.join(self)} |"


def compared(work: str, ours: Cost, name: str, theirs: Cost) -> Row:
    """Return the row for a cost beside another, which `name` describes."""
    return Row(work, str(ours), f"{name}: {theirs}", ours.over(theirs))


def keep(folder: Path, part: str, rows: Iterable[Row]) -> None:
    """Save each row as it comes, so that a part that is stopped keeps what it had measured."""
    kept = []
    for row in rows:
        print(row, file=sys.stderr, flush=True)
        kept.append(row._asdict())
        (folder / f"{part}.json").write_text(json.dumps(kept), encoding="utf-8")


def table(folder: Path, parts: Iterable[str]) -> str:
    lines = ["| Work | duizhao | Against | Ratio |", "|---|---|---|---|"]
    for path in (folder / f"{part}.json" for part in parts):
        if path.exists():
            lines += [str(Row(**row)) for row in json.loads(path.read_text(encoding="utf-8"))]
    return "\n".join(lines)
