"""`convert`, against tools that map the same file and do not validate."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks import agree, peers
from benchmarks.bench import Bench
from benchmarks.measure import in_turn, run
from benchmarks.results import Row

ROUNDS = 3


def convert(bench: Bench, project: str) -> Iterator[Row]:
    if not peers.has_catmandu():
        raise SystemExit("Catmandu is needed. On Debian: apt-get install libcatmandu-perl libtext-csv-xs-perl")
    for row in (_against_catmandu(bench, project), _against_morph(bench, project)):
        yield row if project == "lanyang" else row._replace(work=f"{row.work}, Shanhai", goal="")


def _against_catmandu(bench: Bench, project: str) -> Row:
    theirs, command = (
        bench.folder / "theirs",
        peers.catmandu_command(bench.work, project, bench.source(project=project)),
    )
    catmandu, seconds = in_turn(ROUNDS, lambda: run(command, theirs).seconds, partial(bench.convert, project=project))
    agree.dublin_core(project, bench.folder / "ours", theirs)
    return Row("`convert --to dc-xml`", f"{seconds:.1f} s", f"Catmandu {catmandu:.1f} s", seconds / catmandu, "≤ 0.75")


def _against_morph(bench: Bench, project: str) -> Row:
    ours, theirs = bench.folder / "ours", bench.folder / "theirs.nt"
    command = peers.morph_command(bench.work, project, bench.source(project=project), theirs)

    def peer() -> float:
        theirs.unlink(missing_ok=True)
        return run(command).seconds

    morph, seconds = in_turn(ROUNDS, peer, partial(bench.convert, "--to", "ntriples", "--no-links", project=project))
    shared = agree.triples(project, bench.count, ours, theirs)
    with ours.open("rb") as file:
        made = sum(1 for _ in file)
    ours.unlink()
    theirs.unlink()

    mine, peers_own = f"{seconds:.1f} s, {made / 1e6:.1f} M triples", f"Morph-KGC {morph:.1f} s, {shared / 1e6:.1f} M"
    return Row("`convert --to ntriples --no-links`", mine, peers_own, seconds / morph, "≤ 1")
