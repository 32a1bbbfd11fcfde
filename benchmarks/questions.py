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
from benchmarks.serving import served_by


class Answer(NamedTuple):
    seconds: float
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

            tries = [client.get(f"/sparql?{urlencode({'query': text})}", "text/csv") for _ in range(rounds)]
            seconds, body = min(tries)
            answers[name] = Answer(seconds, list(csv.reader(io.StringIO(body.decode()))))
            print(f"  {site.name} {name}: {seconds:.2f} s", file=sys.stderr, flush=True)
    return answers


def total(answers: dict[str, Answer]) -> float:
    return sum(answer.seconds for answer in answers.values())


def check_same(ours: dict[str, Answer], theirs: dict[str, Answer]) -> None:
    for name, answer in theirs.items():
        if sorted(ours[name].rows) != sorted(answer.rows):
            raise SystemExit(f"{name}: the answer is not the release's")
