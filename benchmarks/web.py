"""Harvests, records and search, over HTTP."""

from __future__ import annotations

import shutil
import statistics
from collections.abc import Iterator
from functools import partial

from benchmarks import generate, serving
from benchmarks.bench import OURS, Bench
from benchmarks.measure import in_turn
from benchmarks.results import Row


def serve(bench: Bench) -> Iterator[Row]:
    if not shutil.which("wrk"):
        raise SystemExit("wrk is needed. On Debian: apt-get install wrk")
    converted = bench.convert()

    with serving.served(bench.loaded(OURS, bench.site)) as client:
        seconds, records, drift = client.harvest()
        assert records == generate.valid(bench.count)
        yield Row(
            "Full OAI-PMH harvest", f"{seconds:.1f} s", f"`convert` {converted:.1f} s", seconds / converted, "≤ 1"
        )
        yield Row("Last full page of it", "", "the first page", drift, "≤ 1.5")

        for extension in ("ttl", "jsonld", "xml"):
            paths = serving.record_paths(bench.count, extension, bench.seed)
            rate, empty = in_turn(
                5, partial(client.rate, bench.folder, paths), partial(client.rate, bench.folder, ["/empty"])
            )
            yield Row(
                f"An uncached record as .{extension}",
                f"{rate:.0f}/s",
                f"empty route {empty:.0f}/s",
                rate / empty,
                "≥ 0.5",
            )

        page = statistics.median(client.latencies(serving.record_paths(bench.count, "html", bench.seed)[:500]))
        p95 = statistics.quantiles(client.latencies(serving.search_paths(bench.seed)), n=20)[-1]
        yield Row(
            "Search with facets, p95", f"{p95 * 1000:.0f} ms", f"record page {page * 1000:.1f} ms", p95 / page, "≤ 20"
        )
