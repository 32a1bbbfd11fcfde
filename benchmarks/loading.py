"""Loading, disk and SPARQL: embedded and with Virtuoso, against the release."""

from __future__ import annotations

import shutil
from collections.abc import Iterator

from benchmarks import questions
from benchmarks.bench import OURS, Bench, megabytes
from benchmarks.results import Row
from benchmarks.virtuoso import running


def embedded(bench: Bench) -> Iterator[Row]:
    then = bench.first_load(bench.release, bench.release_site)
    now = bench.first_load(OURS, bench.site)
    yield Row("First `load`, embedded", str(now), f"0.1.0: {then}", now.seconds / then.seconds, "≤ 0.85")

    names = questions.names_in(bench.release)
    theirs = questions.ask(bench.release, bench.release_site, names, rounds=2)
    ours = questions.ask(OURS, bench.site, names, rounds=2)
    questions.check_same(ours, theirs)
    seconds, before = questions.total(ours), questions.total(theirs)
    yield Row(
        "The 12 questions of 0.1.0, embedded", f"{seconds:.1f} s", f"0.1.0: {before:.1f} s", seconds / before, "≤ 0.7"
    )

    again = bench.reload(bench.site)
    yield Row(
        "`load` with 1% changed", f"{again.seconds:.1f} s", "the first load", again.seconds / now.seconds, "≤ 0.15"
    )

    size, before = (megabytes(site / "ledger.sqlite") for site in (bench.site, bench.release_site))
    yield Row(
        "The ledger, with both loads' history", f"{size:.0f} MB", f"0.1.0: {before:.0f} MB", size / before, "≤ 0.5"
    )


def virtuoso(bench: Bench) -> Iterator[Row]:
    site, database = bench.folder / "virtuoso-site", bench.folder / "virtuoso"
    names = questions.names_in(bench.release)
    theirs = questions.ask(bench.release, bench.loaded(bench.release, bench.release_site), names, rounds=2)

    with running(database) as settings:
        cost = bench.first_load(OURS, site, settings=settings)
        ours = questions.ask(OURS, site, names, rounds=2)
        questions.check_same(ours, theirs)
        seconds, before = questions.total(ours), questions.total(theirs)
        work = "The same questions, Virtuoso: times as fast"
        yield Row(work, f"{seconds:.1f} s", f"0.1.0: {before:.1f} s", before / seconds, "≥ 3")

        again = bench.reload(site)
        mine, first = f"{again.seconds:.1f} s", f"the first load, {cost.seconds:.0f} s"
        yield Row("`load` with 1% changed, Virtuoso", mine, first, again.seconds / cost.seconds)

    size, before = megabytes(site, database), megabytes(bench.release_site)
    yield Row("A site with Virtuoso's database", f"{size:.0f} MB", f"0.1.0: {before:.0f} MB", size / before, "≤ 0.333")


def million(bench: Bench) -> Iterator[Row]:
    site, database, count = bench.folder / "large-site", bench.folder / "large-virtuoso", 10 * bench.count
    with running(database, buffers=680_000) as settings:
        cost = bench.first_load(OURS, site, count, settings)
        answers = questions.ask(OURS, site, questions.names_in(OURS), limit=1000)  # stops if the store is behind
        yield Row(f"`load` of {count:,}, Virtuoso", str(cost), "2048 MB, Virtuoso aside", cost.megabytes / 2048, "≤ 1")

        slowest = max(answers, key=lambda name: answers[name].seconds)
        seconds, work = answers[slowest].seconds, f"The slowest of its {len(answers)} questions, to 1,000 rows"
        yield Row(work, f"{seconds:.1f} s, `{slowest}`", "30 s", seconds / 30, "≤ 1")

        again = bench.reload(site, count)
        yield Row(
            "Its `load` with 1% changed",
            f"{again.seconds:.0f} s",
            "the first load",
            again.seconds / cost.seconds,
            "≤ 0.1",
        )

    size, smaller = megabytes(site, database), megabytes(bench.folder / "virtuoso-site", bench.folder / "virtuoso")
    if smaller:
        yield Row("Its disk, with the database", f"{size / 1000:.1f} GB", f"{bench.count:,} records", size / smaller)
    shutil.rmtree(site)
    shutil.rmtree(database)
