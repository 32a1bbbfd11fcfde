"""Files to Dublin Core or RDF in one pass, with nothing stored."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from duizhao.errors import storage_errors
from duizhao.formats import registry
from duizhao.formats.record import PublicRecord
from duizhao.formats.stream import Stream
from duizhao.messages import Message
from duizhao.model import DublinCore, Finding, Progress, Record, Status
from duizhao.pipeline.batch import Depth, process
from duizhao.pipeline.intake.records import Intake
from duizhao.pipeline.shacl.validate import shape_warnings
from duizhao.pipeline.workers import Runner, Workers
from duizhao.project import Project
from duizhao.readers import ReadOptions
from duizhao.site.memory import remembering
from duizhao.site.settings import Settings

PathLike = str | os.PathLike[str]
_Converted = tuple[object, list[Status], list[Finding]]


def paths(files: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))


@dataclass
class ConvertResult:
    published: int = 0
    withheld: int = 0
    rejected: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def waiting(self) -> int:
        """How many records wait for a curator's answer, wholly or in some field."""
        return len({finding.key for finding in self.findings if finding.question})


def convert(
    project: str,
    files: PathLike | Iterable[PathLike],
    out: BinaryIO,
    to: str = "dc-xml",
    *,
    site: PathLike | None = None,
    links: bool = True,
    options: ReadOptions | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> ConvertResult:
    """Write the publishable records of `files` to `out`.

    `site` supplies its own projects and base URL. Without `links`, RDF holds only the lifted
    fields and Dublin Core. An unreadable file raises DuizhaoError before anything is written.
    """
    many = registry.named(to, registry.CONVERT_FORMATS).many
    assert many
    folder, progress = Path(site) if site else None, progress or Progress()
    settings = Settings.of(folder)
    result = ConvertResult()

    def note(findings: list[Finding]) -> None:
        result.findings += findings
        for finding in findings:
            progress.found(finding)

    def pieces(runner: Runner[_Converted], intake: Intake) -> Iterator[object]:
        progress.start(Message("site.converting"), len(intake))
        for batch, (piece, fates, findings) in runner.run(intake.records()):
            result.published += fates.count("published")
            result.withheld += fates.count("withheld")
            result.rejected += fates.count("rejected")
            note(findings)
            progress.advance(len(batch))
            if piece is not None:
                yield piece

    with remembering(folder, Project.find(project, folder, settings.base_url)) as intake:
        rules = intake.project
        stream = many(rules.base, rules.prefixes)
        depth: Depth = "dc" if not stream.needs_graph else "links" if links else "fields"
        task = partial(_convert, rules, stream, depth, settings.repeat_elements)
        with storage_errors(Message("site.the-output")), closing(Runner(workers or Workers(), task)) as runner:
            intake.foresee = runner.foresee
            intake.read(paths(files), options or ReadOptions(), progress)
            for data in stream.write(pieces(runner, intake), "", progress.note):
                out.write(data)
            note([*intake.findings, *shape_warnings(rules)])
    return result


class _Content(NamedTuple):
    key: str
    dc: DublinCore
    rdf: bytes


def _convert(project: Project, stream: Stream, depth: Depth, repeated: bool, batch: list[Record]) -> _Converted:
    """Return a batch's piece of the output, or None if it has no public record, and its statuses and findings."""
    outcomes = process(project, batch, depth)
    public = [
        PublicRecord(project, _Content(each.record.key, each.dc, b"" if depth == "dc" else each.document()), repeated)
        for each in outcomes
        if each.fate == "published"
    ]
    piece = stream.piece(public) if public else None
    return (piece, [outcome.fate for outcome in outcomes], [f for outcome in outcomes for f in outcome.findings])
