"""SHACL validation. pySHACL gives every verdict; a quicker screen, where it can, finds whom to ask about.

pySHACL costs about ten times the rest of the pipeline. So a batch is screened first, and records
with no result are passed. Records for which the screen reports exactly the same results are alike
to these shapes, so pySHACL explains one of them and the answer serves for all. The screen is
plain_screen.py for the plainest shapes, and a native engine for more.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import Any

from duizhao.pipeline.crosswalk import Crosswalk, Mapped, vocabulary
from duizhao.pipeline.shacl.results import Judge, Result
from duizhao.pipeline.shacl.screen import Found, PlainScreen
from duizhao.project import Project
from duizhao.rdf import ntriples

_REMEMBERED = 10_000
_CLEAN: Hashable = frozenset()


class Validator:
    def __init__(self, project: Project, screen: bool = True) -> None:
        self.project, self._reads = project, project.shapes.reads
        self._plain = PlainScreen.of(project) if screen else None
        self._native = _native_shapes(project) if screen else None
        self._explained: dict[Hashable, list[Result]] = {}

    def validate(self, crosswalk: Crosswalk) -> list[list[Result]]:
        """The results for each record, in a fixed order."""
        records, signatures = crosswalk.records, self._screen(crosswalk)
        if signatures is None:
            crosswalk.share_out()
            return self._explain(records)

        if len(self._explained) > _REMEMBERED:
            self._explained.clear()
        # One clean record is asked about too, so a shape that pySHACL refuses is never overlooked.
        examples = dict(zip(signatures, records, strict=True))
        new = [signature for signature in examples if signature not in self._explained]
        if new:
            crosswalk.share_out()
            self._explained.update(zip(new, self._explain([examples[signature] for signature in new]), strict=True))

        if self._explained.get(_CLEAN):  # the engines disagree: stop trusting the screens
            self._plain = self._native = None
            return self.validate(crosswalk)
        return [self._explained[signature] for signature in signatures]

    def _screen(self, crosswalk: Crosswalk) -> list[Hashable] | None:
        """What a screen finds in each record, or None if none can be trusted with this batch."""
        found = self._plain.found(crosswalk) if self._plain else None
        if found is None:
            found = self._found_natively(crosswalk)
        if found is None:
            return None

        signatures: dict[bytes, Hashable] = {record: frozenset(some) for record, some in found.items()}
        return [signatures.get(lifted.subject, _CLEAN) for lifted in crosswalk.batch.records]

    def _found_natively(self, crosswalk: Crosswalk) -> Found | None:
        if self._native is None:
            return None
        reads = self._reads
        document = vocabulary(self.project, reads) + crosswalk.batch.document(reads) + crosswalk.made(reads)
        if ntriples.has_typed_literal(document):  # the engines spell and compare those differently
            return None
        try:
            results = self._native.validate_text(document.decode(), "ntriples").results
        except ValueError:
            return None

        found: Found = defaultdict(set)
        for result in results:
            record = ntriples.record_of(result.focus_node.encode())
            part = result.focus_node.partition("#")[2]
            found[record].add((part, result.source_shape, result.component, result.path, result.value))
        return found

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self.project.shapes)

    def _explain(self, records: list[Mapped]) -> list[list[Result]]:
        graphs = b"".join(line for mapped in records for line in mapped.lines)
        document = vocabulary(self.project, self._reads) + ntriples.having(graphs, self._reads)

        found = self._judge.results(document.decode())
        return [sorted(found.get(mapped.lifted.subject, ())) for mapped in records]


def _native_shapes(project: Project) -> Any:
    if not project.shapes.screenable:
        return None
    try:
        import shacl

        return shacl.Shapes.from_text(project.shapes.document, "ntriples")
    except (ImportError, ValueError):
        return None
