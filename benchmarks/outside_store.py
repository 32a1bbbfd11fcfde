"""Loading, disk and SPARQL with the graph in Virtuoso."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator

from benchmarks import questions
from benchmarks.bench import OURS, Bench, megabytes
from benchmarks.measure import Cost, cpu_of, duration
from benchmarks.results import Row, compared
from benchmarks.virtuoso import running


def virtuoso(bench: Bench, times: int = 1) -> Iterator[Row]:
    """Measure a site of `times` as many records as the other parts load. Processor times include Virtuoso's."""
    site, database, count = bench.folder / "virtuoso-site", bench.folder / "virtuoso", times * bench.count
    with running(database, large=times > 1) as server:

        def with_server(work: Callable[[], Cost]) -> Cost:
            before = cpu_of(server.process.pid)
            cost = work()
            return cost._replace(cpu=cost.cpu + cpu_of(server.process.pid) - before)

        first = with_server(lambda: bench.first_load(OURS, site, count, server.settings))
        yield Row(
            f"First `load` of {count:,}, Virtuoso", f"{first}, {first.megabytes:,.0f} MB of memory without Virtuoso"
        )
        log = megabytes(database / "virtuoso.trx")
        server.checkpoint()
        yield Row(
            "Its disk, with the database",
            f"{megabytes(site, database):,.0f} MB, and {log:,.0f} MB of log until the checkpoint",
        )

        again = with_server(lambda: bench.reload(OURS, site, count))
        yield compared("Its `load` with 1% changed", again, "the first load", first)

        answers = questions.ask(OURS, site, questions.names_in(OURS), limit=1000)  # stops if the store is behind
        slowest = max(answers, key=lambda name: answers[name].cost.seconds)
        total, longest = questions.total(answers).seconds, answers[slowest].cost.seconds
        work = f"Its {len(answers)} saved questions, to 1,000 rows"
        yield Row(work, f"{duration(total)}, of which `{slowest}` {duration(longest)}")
    shutil.rmtree(site)
    shutil.rmtree(database)
