"""SHACL validation. pySHACL gives every verdict, and the screen finds which records it must be asked about.

pySHACL costs about ten times the rest of the pipeline. Records in which the screen finds exactly the same failures
are alike to these shapes, so pySHACL explains one of them and its answer serves for all.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cached_property

from duizhao.messages import Message
from duizhao.model import Finding
from duizhao.pipeline.crosswalk import Crosswalk, vocabulary
from duizhao.pipeline.shacl.results import PyShacl, Result
from duizhao.pipeline.shacl.screen import Column, Data, Screen, Unscreenable, column_in
from duizhao.project import Project
from duizhao.project.shapes import Shapes
from duizhao.rdf import ntriples
from duizhao.rdf.iris import RDF

_REMEMBERED = 10_000
_CLEAN: Hashable = frozenset()


class Validator:
    """Validates a project's records against its own shapes, or against `shapes` if those are given."""

    def __init__(self, project: Project, screen: bool = True, shapes: Shapes | None = None) -> None:
        self._project, self._shapes = project, shapes or project.shapes
        self._explained: dict[Hashable, list[Result]] = {}
        self.screen: Screen | None = None
        with suppress(Unscreenable):
            self.screen = Screen(self._shapes) if screen else None

        definition = project.definition
        self._classes = frozenset({f"{definition.core}Record", f"{definition.namespace}Record"})
        self._classes &= project.vocabulary.terms.keys()
        if any(rule.writes_any or f"{RDF}type" in rule.writes for rule in project.rules):
            self._classes = frozenset()

    def validate(self, crosswalk: Crosswalk) -> list[list[Result]]:
        """Return the results for each record of a batch that has just been mapped, in a fixed order."""

        def read(predicate: str) -> Column:
            wanted = frozenset([predicate])
            known = vocabulary(self._project, wanted)
            if not known and (plain := crosswalk.plain_values(predicate)):
                return Column(*plain)
            return column_in(known + crosswalk.batch.document(wanted) + crosswalk.made(wanted), predicate)

        def graph(number: int) -> bytes:
            crosswalk.share_out()
            return b"".join(crosswalk.records[number].lines)

        return self._results(Data([lifted.subject for lifted in crosswalk.batch.records], self._classes, read), graph)

    def validate_stored(self, graphs: dict[bytes, bytes]) -> list[list[Result]]:
        """Return the results for published records, which are given as N-Triples by their IRIs."""
        reads = self._shapes.reads
        documents = [ntriples.having(document, reads) for document in graphs.values()]
        whole = vocabulary(self._project, reads) + b"".join(documents)
        data = Data(list(graphs), self._classes, lambda predicate: column_in(whole, predicate))
        return self._results(data, documents.__getitem__)

    def _results(self, data: Data, graph: Callable[[int], bytes]) -> list[list[Result]]:
        signatures = self._signatures(data)
        if signatures is None:
            return self._explain({record: graph(number) for number, record in enumerate(data.records)})

        if len(self._explained) > _REMEMBERED:
            self._explained.clear()
        # One clean record is asked about too, so a shape that pySHACL refuses is never overlooked.
        examples = {signature: number for number, signature in enumerate(signatures)}
        if new := {signature: number for signature, number in examples.items() if signature not in self._explained}:
            explained = self._explain({data.records[number]: graph(number) for number in new.values()})
            self._explained.update(zip(new, explained, strict=True))

        if self._explained.get(_CLEAN):  # the two disagree, so stop trusting the screen
            self.screen = None
            return self._results(data, graph)
        return [self._explained[signature] for signature in signatures]

    def _signatures(self, data: Data) -> list[Hashable] | None:
        """Return what the screen finds in each record, or None if it cannot be trusted with this batch."""
        if self.screen is None:
            return None
        try:
            failures = self.screen.failures(data)
        except Unscreenable:
            return None
        return [frozenset(failures[record]) if record in failures else _CLEAN for record in data.records]

    @cached_property
    def _pyshacl(self) -> PyShacl:
        return PyShacl(self._shapes)

    def _explain(self, graphs: dict[bytes, bytes]) -> list[list[Result]]:
        reads = self._shapes.reads
        document = vocabulary(self._project, reads) + ntriples.having(b"".join(graphs.values()), reads)
        found = self._pyshacl.results(document.decode())
        return [sorted(found.get(record, ())) for record in graphs]


def shape_warnings(project: Project) -> list[Finding]:
    """Return a warning for each misspelt SHACL term in a project's shapes."""
    return [Finding("warning", Message("shapes.unknown-cause"), message) for message in project.shapes.unknown_terms()]
