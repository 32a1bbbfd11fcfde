"""Timing the saved questions at a site's /sparql."""

from __future__ import annotations

import csv
import io
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.bench import Build
from benchmarks.measure import Cost
from benchmarks.serving import served_by


class Answer(NamedTuple):
    cost: Cost
    rows: list[list[str]]


def names_in(build: Build) -> list[str]:
    return sorted(path.stem for path in (build.root / "queries").glob("*.rq"))


def ask(build: Build, site: Path, names: Iterable[str], rounds: int = 1, limit: int = 0) -> dict[str, Answer]:
    """Each question as that build words it, with its best time. `limit` asks only for the first rows."""
    answers = {}
    with served_by(build.command, site) as client:
        client.get("/sparql?query=ASK%7B%7D")  # starts a worker
        for name in names:
            text = (build.root / "queries" / f"{name}.rq").read_text(encoding="utf-8")
            if limit and not re.search(r"LIMIT \d+\s*$", text):
                text += f"\nLIMIT {limit}"

            path = f"/sparql?{urlencode({'query': text})}"
            cost, body = min(client.timed(path, "text/csv") for _ in range(rounds))
            answers[name] = Answer(cost, list(csv.reader(io.StringIO(body.decode()))))
            print(f"  {site.name} {name}: {cost}", file=sys.stderr, flush=True)
    return answers


def total(answers: dict[str, Answer]) -> Cost:
    return Cost(*map(sum, zip(*(answer.cost for answer in answers.values()), strict=True)))


def alike(answers: list[dict[str, Answer]]) -> list[dict[str, Answer]]:
    """Return each build's answers, without the questions on which the builds differ. Those are named on stderr."""
    ours, theirs = answers[0], answers[-1]
    differing = [name for name in ours if sorted(ours[name].rows) != sorted(theirs[name].rows)]
    if differing:
        print(f"  Left out, as the builds answer them differently: {differing}", file=sys.stderr)
    return [{name: answer for name, answer in some.items() if name not in differing} for some in answers]
