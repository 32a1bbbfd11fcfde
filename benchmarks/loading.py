"""Loading, disk and SPARQL with the embedded graph."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from benchmarks import questions
from benchmarks.bench import Bench, Build, megabytes
from benchmarks.measure import Cost, Milestone, median
from benchmarks.results import Row, compared


def embedded(bench: Bench) -> Iterator[Row]:
    sites = [bench.site(build) for build in bench.builds]
    served: dict[Build, list[Cost]] = defaultdict(list)

    def first_load(build: Build) -> Cost:
        commit = Milestone(partial(_is_served, bench.site(build)))
        cost = bench.first_load(build, bench.site(build), milestone=commit)
        served[build].append(commit.cost or cost)
        return cost

    whole = bench.each_build(first_load)
    yield bench.row("First `load`, until its records are served", list(map(median, served.values())))
    yield bench.row("First `load`, to its end", whole)
    yield bench.amounts("Its memory", "MB", [cost.megabytes for cost in whole])
    yield bench.amounts("The graph", "MB", [megabytes(site / "snapshots") for site in sites])
    yield bench.amounts("The ledger", "MB", [megabytes(site / "ledger.sqlite") for site in sites])

    names = sorted(set.intersection(*(set(questions.names_in(build)) for build in bench.builds)))
    answers = [questions.ask(build, bench.site(build), names, bench.rounds) for build in bench.builds]
    answers = questions.alike(answers)
    yield bench.row(f"{len(answers[0])} saved questions", list(map(questions.total, answers)))

    yield compared("`load` with 1% changed", bench.reload(bench.builds[0], sites[0]), "the first load", whole[0])


def _is_served(site: Path) -> bool:
    """Say whether the ledger has its first commit, from which moment a server shows the records."""
    try:
        with closing(sqlite3.connect(f"{(site / 'ledger.sqlite').as_uri()}?mode=ro", uri=True)) as db:
            return bool(db.execute("SELECT 1 FROM commits").fetchone())
    except sqlite3.Error:
        return False
