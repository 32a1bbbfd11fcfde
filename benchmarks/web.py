"""Harvests, records and search over HTTP, and the same pages as plain files."""

from __future__ import annotations

import shutil
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from benchmarks import generate, serving
from benchmarks.bench import OURS, Bench, megabytes
from benchmarks.measure import Cost, in_turn, run
from benchmarks.results import Row, compared

#: How many records are asked for in one round, and for how many seconds twenty clients ask.
_RECORDS, _SECONDS = 200, 15


def serve(bench: Bench) -> Iterator[Row]:
    if not shutil.which("wrk"):
        raise SystemExit("wrk is needed. On Debian: apt-get install wrk")
    with ExitStack() as stack:
        clients = [stack.enter_context(serving.served_by(b.command, bench.loaded(b))) for b in bench.builds]
        harvests = [client.harvest() for client in clients]
        assert harvests[0][1] == generate.valid(bench.count)
        yield bench.row("A full OAI-PMH harvest", [cost for cost, _ in harvests])

        for extension in ("html", "ttl", "jsonld", "xml"):
            paths = serving.record_paths(bench.count, extension, bench.seed)
            unread = (partial(_next_records, client, list(paths)) for client in clients)
            yield bench.row(f"A record as .{extension}", in_turn(bench.rounds, *unread))

        waits = [client.latencies(serving.search_paths(bench.seed)) for client in clients]
        slow = [1000 * statistics.quantiles(some, n=20)[-1] for some in waits]
        yield bench.amounts("A search with facets, 95th percentile", "ms", slow)

        mixed = serving.mixed_paths(bench.count, bench.seed + 1)
        crowds = [client.crowd(bench.folder, mixed, _SECONDS) for client in clients]
        assert not any(crowd.errors for crowd in crowds), crowds
        yield bench.amounts("Twenty clients", "pages a second", [crowd.rate for crowd in crowds])
        yield bench.amounts("The same, by processor time", "pages a second", [crowd.cpu_rate for crowd in crowds])

        with ThreadPoolExecutor(1) as thread:
            loading, beside = thread.submit(bench.reload, OURS, bench.site(OURS)), []
            while not loading.done():
                beside.append(clients[0].crowd(bench.folder, mixed, _SECONDS))
            loading.result()
        rate, errors = statistics.mean(crowd.rate for crowd in beside), sum(crowd.errors for crowd in beside)
        yield Row("Twenty clients, with a `load` beside them", f"{rate:.0f} pages a second, {errors} errors")


def _next_records(client: serving.Client, unread: list[str]) -> Cost:
    """Ask for records that have not been asked for, so that none comes from the server's memory."""
    return client.each([unread.pop() for _ in range(_RECORDS)])


def export(bench: Bench) -> Iterator[Row]:
    site, out = bench.folder / "export-site", bench.folder / "website"
    shutil.rmtree(out, ignore_errors=True)
    load = bench.first_load(OURS, site)
    command = [*OURS.command, "export", "--to", "site", "--out", str(out), "--site", str(site)]
    first = run(command)
    yield compared(f"`export --to site`, {megabytes(out):,.0f} MB", first, "the first load", load)

    bench.reload(OURS, site)
    yield compared("The same again, after 1% has changed", run(command), "the first export", first)
    shutil.rmtree(out)
    shutil.rmtree(site)
