"""Starting a command, and `convert`: from each kind of file, and against tools that map the same file."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks import agree, generate, peers
from benchmarks.bench import OURS, Bench
from benchmarks.measure import Cost, in_turn, run
from benchmarks.results import Row, compared

_WITH_PEERS = ("lanyang", "shanhai")
_ARCHIVES = ("folklore", "lanyang", "litienlu", "shanhai", "utheatre")


def start(bench: Bench) -> Iterator[Row]:
    yield bench.row("`duizhao --help`", bench.each_build(lambda build: run([*build.command, "--help"]), rounds=9))


def against_catmandu(bench: Bench) -> Iterator[Row]:
    if not peers.has_catmandu():
        raise SystemExit("Catmandu is needed. On Debian: apt-get install libcatmandu-perl libtext-csv-xs-perl")
    for project in _WITH_PEERS:
        source, theirs = bench.source(project=project), bench.folder / "theirs"
        peer = partial(run, peers.catmandu_command(bench.work, project, source), theirs)
        builds = [partial(bench.convert, project, source, build) for build in reversed(bench.builds)]
        catmandu, *others, ours = in_turn(bench.rounds, peer, *builds)  # ours last, so that its output is checked
        agree.dublin_core(project, bench.folder / "ours", theirs)

        work = f"`convert --to dc-xml`, {project}"
        yield compared(work, ours, "Catmandu", catmandu)
        if others:
            yield bench.row(work, [ours, *others])


def against_morph(bench: Bench) -> Iterator[Row]:
    for project in _WITH_PEERS:
        source, made, theirs = bench.source(project=project), bench.folder / "ours", bench.folder / "theirs.nt"
        command = peers.morph_command(bench.work, project, source, theirs)

        def peer(command: list[str] = command) -> Cost:
            (bench.folder / "theirs.nt").unlink(missing_ok=True)
            return run(command)

        convert = partial(bench.convert, project, source, options=["--to", "ntriples", "--no-links"])
        morph, ours = in_turn(bench.rounds, peer, convert)
        shared = agree.triples(project, bench.count, made, theirs)
        with made.open("rb") as file:
            count = sum(1 for _ in file)
        made.unlink()
        theirs.unlink()

        work = f"`convert --to ntriples --no-links`, {project}, {count / 1e6:.1f} M triples"
        yield compared(work, ours, f"Morph-KGC, {shared / 1e6:.1f} M", morph)


def workbook(bench: Bench) -> Iterator[Row]:
    sources = bench.source(), generate.write_workbook(bench.folder / "records.xlsx", "lanyang", bench.count, bench.seed)
    for build in bench.builds:
        csv, xlsx = in_turn(bench.rounds, *(partial(bench.convert, "lanyang", source, build) for source in sources))
        yield compared("`convert` from XLSX" + ("" if build == OURS else f", {build.name}"), xlsx, "from CSV", csv)


def archives(bench: Bench) -> Iterator[Row]:
    """Convert copies of each bundled archive's examples, whose rules and shapes differ widely."""
    for project in _ARCHIVES:
        source = generate.write_copies(bench.folder / "copies.csv", project, bench.count)
        costs = bench.each_build(partial(bench.convert, project, source))
        yield bench.row(f"`convert` of copies of {project}'s examples", costs)
