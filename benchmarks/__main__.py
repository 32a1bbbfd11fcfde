"""Runs the benchmark, or some parts of it, and prints a Markdown table of all the results kept so far."""

from __future__ import annotations

import argparse
import os
from functools import partial
from pathlib import Path

from benchmarks import converting, loading, results, web
from benchmarks.bench import Bench

PARTS = {
    "convert": partial(converting.convert, project="lanyang"),
    "shanhai": partial(converting.convert, project="shanhai"),
    "load": loading.embedded,
    "serve": web.serve,
    "virtuoso": loading.virtuoso,
    "million": loading.million,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--records", type=int, default=100_000, help="the part `million` loads ten times as many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS)[:-1], help="default: all but million")
    parser.add_argument("--work", type=Path, default=Path(__file__).parent / ".work", help="scratch and results")
    arguments = parser.parse_args()

    # pip compiles the peers, so we must not start from source each time.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    bench = Bench(arguments.work.resolve(), arguments.records, arguments.seed)
    for name in arguments.parts:
        results.keep(bench.folder, name, PARTS[name](bench))
    print(results.table(bench.folder, PARTS))


if __name__ == "__main__":
    main()
