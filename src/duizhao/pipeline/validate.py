"""SHACL validation. pySHACL gives every verdict; a native engine, where it can, finds whom to ask about.

pySHACL costs about ten times the rest of the pipeline. So a batch is screened first, and records
with no result are passed. Records for which the screen reports exactly the same results are alike
to these shapes, so pySHACL explains one of them and the answer serves for all.
"""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.model import Severity
from duizhao.pipeline.crosswalk import Crosswalk, Mapped, select
from duizhao.project import Project
from duizhao.rdf.iris import SH
from duizhao.rdf.ntriples import join

_REMEMBERED = 10_000
_CLEAN: Hashable = frozenset()


class Result(NamedTuple):
    """A SHACL result. `message` is the shape's own, if it has one."""

    severity: Severity
    path: str
    component: str
    shape: str
    message: str
    value: str


class Validator:
    def __init__(self, project: Project, screen: bool = True) -> None:
        self.project = project
        self._native = _native_shapes(project) if screen else None
        self._shapes: Any = None
        self._explained: dict[Hashable, list[Result]] = {}

    def validate(self, batch: Crosswalk) -> list[list[Result]]:
        """The results for each record, in a fixed order."""
        records, signatures = batch.records, self._screen(batch)
        if signatures is None:
            batch.share_out()
            return self._explain(records)
        if len(self._explained) > _REMEMBERED:
            self._explained.clear()
        # One clean record is asked about too, so a shape that pySHACL refuses is never overlooked.
        new = {s: record for s, record in zip(signatures, records, strict=True) if s not in self._explained}
        if new:
            batch.share_out()
            self._explained.update(zip(new, self._explain(list(new.values())), strict=True))
        if self._explained.get(_CLEAN):  # the engines disagree: stop trusting the screen
            self._native = None
            return self.validate(batch)
        return [self._explained[signature] for signature in signatures]

    def _document(self, records: list[Mapped], made: bytes) -> str:
        return (select(self.project, (mapped.lifted for mapped in records), self.project.shapes.reads) + made).decode()

    def _screen(self, batch: Crosswalk) -> list[Hashable] | None:
        if self._native is None:
            return None
        document = self._document(batch.records, batch.made(self.project.shapes.reads))
        try:
            results = self._native.validate_text(document, "ntriples").results
        except ValueError:
            return None
        found = defaultdict(set)
        for result in results:
            record, _, part = result.focus_node[1:-1].partition("#")
            found[f"<{record}>".encode()].add((part, result.source_shape, result.component, result.path, result.value))
        signatures: dict[bytes, Hashable] = {subject: frozenset(some) for subject, some in found.items()}
        return [signatures.get(mapped.lifted.subject, _CLEAN) for mapped in batch.records]

    def _explain(self, records: list[Mapped]) -> list[list[Result]]:
        # Imported late: they take half a second, which commands that validate nothing should not pay.
        import pyshacl
        from rdflib import Graph, Namespace, URIRef

        logging.getLogger("rdflib.term").setLevel(logging.CRITICAL)  # ill-typed literals are for shapes to report
        sh = Namespace(SH)
        if self._shapes is None:
            self._shapes = Graph().parse(data=self.project.shapes.document, format="nt")
        made = join(statement for mapped in records for statement in mapped.statements)
        data = Graph().parse(data=self._document(records, made), format="nt")
        try:
            # Its own log would repeat the error that is raised.
            logging.getLogger("pyshacl-validate").disabled = True
            _, report, text = pyshacl.validate(data, shacl_graph=self._shapes, inplace=True)
            if not isinstance(report, Graph):
                raise ValueError(text)
        except Exception as error:  # pySHACL lets parser and regex errors through as they are
            reason = str(getattr(error, "message", error)).split("\n")[0]
            files = " or ".join(self.project.shapes.paths)
            raise DuizhaoError(f"{files}: a shape is not valid SHACL: {reason}") from None

        found = defaultdict(set)
        for node in report.objects(None, sh.result):
            shape, path = report.value(node, sh.sourceShape), report.value(node, sh.resultPath)
            own = [*self._shapes.objects(shape, sh.message)]
            if report.value(node, sh.sourceConstraint) is not None:
                own = [*report.objects(node, sh.resultMessage)]
            messages = sorted(own, key=lambda m: (not (m.language or "en").startswith("en"), str(m)))
            level = report.value(node, sh.resultSeverity)
            value = report.value(node, sh.value)
            focus = report.value(node, sh.focusNode)
            found[f"<{str(focus).partition('#')[0]}>".encode()].add(
                Result(
                    "warning" if level == sh.Warning else "info" if level == sh.Info else "violation",
                    str(path) if isinstance(path, URIRef) else "",
                    str(report.value(node, sh.sourceConstraintComponent)),
                    str(shape) if isinstance(shape, URIRef) else "",
                    str(messages[0]) if messages else "",
                    "" if value is None or value == focus else str(value),
                )
            )
        return [sorted(found.get(mapped.lifted.subject, ())) for mapped in records]


def _native_shapes(project: Project) -> Any:
    if not project.shapes.screenable:
        return None
    try:
        import shacl

        return shacl.Shapes.from_text(project.shapes.document, "ntriples")
    except (ImportError, ValueError):
        return None
