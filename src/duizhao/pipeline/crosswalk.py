"""Running a project's CONSTRUCT queries on a batch, and sharing out what they make among its records."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import compress
from operator import add

from pyoxigraph import QueryTriples, RdfFormat, Store

from duizhao.messages import Message
from duizhao.model import ELEMENTS, DublinCore
from duizhao.pipeline.dc_values import Maker, Output, Said, record_described
from duizhao.pipeline.lift import Lifted, LiftedBatch, Predicates
from duizhao.pipeline.lift.graph import Part
from duizhao.project import Project
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples
from duizhao.rdf.iris import DC


class Mapped:
    """What lifting and the rules have made of one record."""

    def __init__(self, lifted: Lifted, dc: DublinCore, said: list[Said], number: int) -> None:
        self.lifted, self._said, self._number = lifted, said, number
        #: The elements in standard order, and their values in output order: by rule, then by source position.
        self.dc = dc
        #: Its whole graph, as lines of N-Triples. Empty until the batch is shared out.
        self.lines: list[bytes] = []

    @property
    def values(self) -> dict[str, dict[str, Maker]]:
        """Return the Dublin Core, with the maker of each value."""
        subject = self.lifted.subject
        values: dict[str, dict[str, Maker]] = {element: {} for element in self.dc}
        for maker, element, texts, givers in self._said:
            for text in texts[self._number]:
                giver = givers and givers.get((subject, text))
                values[element].setdefault(text, Maker(maker.rule, giver) if giver else maker)
        return values

    def document(self) -> bytes:
        """Return the graph as N-Triples, in a fixed order: the record itself, then its parts."""
        found = sorted(set(self.lines))
        start = bisect_left(found, self.lifted.subject)
        return b"".join(found[start:] + found[:start])


class Crosswalk:
    """One batch in an in-memory store. Loading is the costly part, so only what a rule reads goes in.

    Making one runs the crosswalk. Each rule sees the lifted records and the vocabulary, never another's output.
    """

    def __init__(self, project: Project, batch: LiftedBatch) -> None:
        self.project, self.batch = project, batch
        self._store = Store()
        self._loaded = predicates(project.rules)
        self._load(vocabulary(project, self._loaded) + batch.document(self._loaded))
        if language := project.definition.language:
            self._state(f"{batch.core}thisProject", f"{batch.core}textLanguage", [language])

        by_iri = {lifted.subject: lifted for lifted in batch.records}
        self._outputs = [Output(rule, self._run(rule), batch, by_iri) for rule in project.rules]
        said = [some for output in self._outputs for some in output.said]

        dublin_core = _by_record(said, len(batch.records))
        self.records = [
            Mapped(lifted, dublin_core[number], said, number) for number, lifted in enumerate(batch.records)
        ]
        #: The IRI of a record or of a part → the record's lines.
        self._lines: dict[bytes, list[bytes]] = {}

    def made(self, wanted: Predicates) -> bytes:
        """Return the output, as N-Triples, of the rules of the crosswalk that can make one of these predicates."""
        return b"".join([output.document for output in self._outputs if _feeds(output.rule, wanted)])

    def plain_values(self, predicate: str) -> ntriples.PlainValues | None:
        """Return all that lifting and the crosswalk say with a predicate.

        Return None if some of it is not known as plain text.
        """
        found = ntriples.PlainValues([], [])
        for run in self.batch.having([predicate]):
            if run.texts is None or not ntriples.are_plain(run.objects):
                return None
            found.subjects.extend(run.subjects)
            found.texts.extend(run.texts)

        for output in self._outputs:
            if output.document and _feeds(output.rule, frozenset([predicate])):
                if output.plain is None or predicate != DC + output.rule.elements[0]:
                    return None
                found.subjects.extend(output.plain.subjects)
                found.texts.extend(output.plain.texts)
        return found

    def share_out(self) -> None:
        """Give each record its lifted statements and those of the crosswalk. Dublin Core alone can do without."""
        if self._lines:
            return
        for mapped in self.records:
            self._lines[mapped.lifted.subject] = mapped.lines

        for run in self.batch.runs:
            if isinstance(run.nodes[0], Part):
                self._lines |= {part.subject: self._lines[part.owner.subject] for part in run.nodes}
            self._share(run.subjects, ntriples.lines(run.document))
        for output in self._outputs:
            self._share_made(output.rule, output.document, output.plain.subjects if output.plain else None)

    def link(self) -> None:
        """Run the link rules. Each also sees the Dublin Core, and what earlier link rules made."""
        self.share_out()
        links = self.project.links
        wanted = predicates(links)
        if self._loaded is not None:
            lacking = None if wanted is None else wanted - self._loaded
            self._load(vocabulary(self.project, lacking) + self.batch.document(lacking))
        self._load(self.made(wanted))
        self._add_placeholders(wanted)

        for number, rule in enumerate(links, 1):
            made = self._run(rule)
            self._share_made(rule, made)
            later = predicates(links[number:])
            if _feeds(rule, later):
                self._load(ntriples.having(made, later))

    def _add_placeholders(self, wanted: Predicates) -> None:
        """Link rules compare names with the placeholders exactly, so tell them how this batch spells those."""
        texts = [text for run in self.batch.having(wanted) for text in run.texts or ()]
        spellings = self.project.definition.placeholders.among(texts)
        self._state(f"{self.batch.core}placeholder", f"{self.batch.core}spelling", list(set(spellings)))

    def _state(self, subject: str, predicate: str, texts: list[str]) -> None:
        """Tell the rules something that is not published."""
        self._load(ntriples.column([ntriples.iri(subject)] * len(texts), predicate, ntriples.literals(texts)))

    def _load(self, document: bytes) -> None:
        # Lenient skips checks of IRIs that the lifter has already made valid.
        self._store.load(document, RdfFormat.N_TRIPLES, lenient=True)

    def _run(self, rule: Rule) -> bytes:
        try:
            results = self._store.query(rule.text, base_iri=self.project.base)
            assert isinstance(results, QueryTriples)
            document = results.serialize(format=RdfFormat.N_TRIPLES) or b""
        except RuntimeError as error:
            raise rule.error(0, Message("project.cannot-run", reason=error)) from None

        if ntriples.has_blank_node(document):
            raise rule.error(0, Message("project.blank-node"))
        return document

    def _share_made(self, rule: Rule, document: bytes, subjects: list[bytes] | None = None) -> None:
        lines = ntriples.lines(document)
        subjects = subjects or ntriples.subjects(lines)
        for part in set(subjects).difference(self._lines):
            self._lines[part] = self._lines[record_described(rule, part, self._lines)]
        self._share(subjects, lines)

    def _share(self, subjects: list[bytes], lines: list[bytes]) -> None:
        for graph, line in zip(map(self._lines.__getitem__, subjects), lines, strict=True):
            graph.append(line)


def predicates(rules: Iterable[Rule]) -> Predicates:
    """Return the only predicates that the rules can match."""
    rules = list(rules)
    if any(rule.open for rule in rules):
        return None
    return frozenset(iri for rule in rules for iri in rule.reads)


@lru_cache(maxsize=64)
def vocabulary(project: Project, wanted: Predicates) -> bytes:
    """Return the vocabulary's triples that have these predicates."""
    return ntriples.having(project.vocabulary.document.encode(), wanted)


def _feeds(rule: Rule, wanted: Predicates) -> bool:
    return wanted is None or rule.writes_any or not wanted.isdisjoint(rule.writes)


def _by_record(said: list[Said], count: int) -> list[DublinCore]:
    """Return each record's Dublin Core, gathered from the output of each rule."""
    columns = {}
    for element in ELEMENTS:
        if by_rule := [some.texts for some in said if some.element == element and any(some.texts)]:
            columns[element] = _values_of_each(by_rule)

    rows = zip(*columns.values(), strict=True) if columns else [()] * count
    return [dict(compress(zip(columns, row, strict=True), row)) for row in rows]


def _values_of_each(by_rule: list[list[tuple[str, ...]]]) -> list[list[str]]:
    """Return one element's values in each record: the first rule's, then the next one's, and none twice."""
    values, *others = by_rule
    for more in others:
        values = list(map(add, values, more))

    if others and sum(map(len, map(set, values))) < sum(map(len, values)):
        return [list(dict.fromkeys(texts)) for texts in values]
    return list(map(list, values))
