"""Each part's rows, kept in a file so that the parts can be run one at a time."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    ours: str
    against: str
    ratio: float
    #: Such as "≤ 0.5" or "≥ 3".
    goal: str = ""

    def __str__(self) -> str:
        verdict = ""
        if self.goal:
            sign, limit = self.goal.split()
            met = self.ratio <= float(limit) if sign == "≤" else self.ratio >= float(limit)
            verdict = "met" if met else "**missed**"
        return f"| {self.work} | {self.ours} | {self.against} | {self.ratio:.2f} | {self.goal} | {verdict} |"


def keep(folder: Path, part: str, rows: Iterable[Row]) -> None:
    """Save each row as it comes, so that a part that is stopped keeps what it had measured."""
    kept = []
    for row in rows:
        print(row, file=sys.stderr, flush=True)
        kept.append(row._asdict())
        (folder / f"{part}.json").write_text(json.dumps(kept), encoding="utf-8")


def table(folder: Path, parts: Iterable[str]) -> str:
    lines = ["| Work | duizhao | Against | Ratio | Goal | |", "|---|---|---|---|---|---|"]
    for path in (folder / f"{part}.json" for part in parts):
        if path.exists():
            lines += [str(Row(**row)) for row in json.loads(path.read_text(encoding="utf-8"))]
    return "\n".join(lines)
