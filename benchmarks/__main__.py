"""Runs the benchmark, or some parts of it, and prints a Markdown table of all the results kept so far."""

from __future__ import annotations

import argparse
import os
from functools import partial
from pathlib import Path

from benchmarks import converting, counting, loading, outside_store, results, web
from benchmarks.bench import Bench

PARTS = {
    "start": converting.start,
    "dc-xml": converting.against_catmandu,
    "rdf": converting.against_morph,
    "xlsx": converting.workbook,
    "archives": converting.archives,
    "load": loading.embedded,
    "serve": web.serve,
    "count": counting.counts,
    "export": web.export,
    "virtuoso": outside_store.virtuoso,
    "million": partial(outside_store.virtuoso, times=10),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--records", type=int, default=100_000, help="the part `million` loads ten times as many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS)[:-1], help="default: all but million")
    parser.add_argument("--work", type=Path, default=Path(__file__).parent / ".work", help="scratch and results")
    parser.add_argument("--against", metavar="COMMIT", default="", help="also measure this commit, in turn with ours")
    parser.add_argument("--rounds", type=int, default=3, help="how often to repeat what is compared")
    arguments = parser.parse_args()

    # pip compiles the peers, so we must not start from source each time.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    bench = Bench(arguments.work.resolve(), arguments.records, arguments.seed, arguments.rounds, arguments.against)
    for name in arguments.parts:
        results.keep(bench.folder, name, PARTS[name](bench))
    print(results.table(bench.folder, PARTS))


if __name__ == "__main__":
    main()
