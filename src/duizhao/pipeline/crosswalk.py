"""Running a project's CONSTRUCT queries on a batch, and sharing out what they make among its records."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import repeat
from operator import add

from pyoxigraph import QueryTriples, RdfFormat, Store

from duizhao.messages import Message
from duizhao.model import ELEMENTS, DublinCore
from duizhao.pipeline.lift import Lifted, LiftedBatch, Predicates
from duizhao.pipeline.outputs import Maker, Output, Said, record_described
from duizhao.project import Project
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples


class Mapped:
    """What lifting and the rules have made of one record."""

    def __init__(self, lifted: Lifted, dc: DublinCore, said: list[Said]) -> None:
        self.lifted, self._said = lifted, said
        #: The elements in standard order, and their values in output order: by rule, then by source position.
        self.dc = dc
        #: Its whole graph. Empty until the batch is shared out.
        self.statements: list[bytes] = []

    @property
    def values(self) -> dict[str, dict[str, Maker]]:
        """The Dublin Core, with the maker of each value."""
        subject = self.lifted.subject
        values: dict[str, dict[str, Maker]] = {element: {} for element in self.dc}
        for maker, element, texts, givers in self._said:
            for text in texts.get(subject, ()):
                giver = givers and givers.get((subject, text))
                values[element].setdefault(text, Maker(maker.rule, giver) if giver else maker)
        return values

    def document(self) -> bytes:
        """The graph as N-Triples, in a fixed order: the record itself, then its parts."""
        found = sorted(set(self.statements))
        start = bisect_left(found, self.lifted.subject)
        return ntriples.join(found[start:] + found[:start])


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
        self.said = [said for output in self._outputs for said in output.said]

        dublin_core = _by_record(self.said, list(by_iri))
        self.records = [Mapped(lifted, dc, self.said) for lifted, dc in zip(batch.records, dublin_core, strict=True)]
        #: The IRI of a record or of a part → the record's statements.
        self._statements: dict[bytes, list[bytes]] = {}

    def made(self, wanted: Predicates) -> bytes:
        """The output, as N-Triples, of the rules of the crosswalk that can make one of these predicates."""
        return b"".join([output.document for output in self._outputs if _feeds(output.rule, wanted)])

    def share_out(self) -> None:
        """Give each record its lifted statements and those of the crosswalk. Dublin Core alone can do without."""
        if self._statements:
            return
        for mapped in self.records:
            for subject in (mapped.lifted.subject, *mapped.lifted.nodes):
                self._statements[subject] = mapped.statements

        for run in self.batch.runs:
            owners = [node.owner.subject for node in run.nodes]
            self._share(owners, ntriples.statements(run.document))
        for output in self._outputs:
            self._share_made(output.rule, output.document, output.subjects)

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
        made = ntriples.statements(document)
        subjects = subjects or ntriples.subjects(made)
        for part in set(subjects).difference(self._statements):
            self._statements[part] = self._statements[record_described(rule, part, self._statements)]
        self._share(subjects, made)

    def _share(self, subjects: list[bytes], statements: list[bytes]) -> None:
        for graph, statement in zip(map(self._statements.__getitem__, subjects), statements, strict=True):
            graph.append(statement)


def predicates(rules: Iterable[Rule]) -> Predicates:
    """The only predicates that the rules can match."""
    rules = list(rules)
    if any(rule.open for rule in rules):
        return None
    return frozenset(iri for rule in rules for iri in rule.reads)


@lru_cache(maxsize=64)
def vocabulary(project: Project, wanted: Predicates) -> bytes:
    """The vocabulary's triples that have these predicates."""
    return ntriples.having(project.vocabulary.document.encode(), wanted)


def _feeds(rule: Rule, wanted: Predicates) -> bool:
    return wanted is None or rule.writes_any or not wanted.isdisjoint(rule.writes)


def _by_record(said: list[Said], records: list[bytes]) -> list[DublinCore]:
    """Each record's Dublin Core, from each rule's."""
    columns = {}
    for element in ELEMENTS:
        by_rule = [some.texts for some in said if some.element == element and some.texts]
        if by_rule:
            columns[element] = _values_of_each(by_rule, records)
    if not columns:
        return [{} for _ in records]

    rows = zip(*columns.values(), strict=True)
    return [{element: texts for element, texts in zip(columns, row, strict=True) if texts} for row in rows]


def _values_of_each(by_rule: list[dict[bytes, tuple[str, ...]]], records: list[bytes]) -> list[list[str]]:
    """One element's values in each record: the first rule's, then the next one's, and none twice."""
    first, *others = [map(texts.get, records, repeat(())) for texts in by_rule]
    if not others:
        return list(map(list, first))

    for more in others:
        first = map(add, first, more)
    return list(map(list, map(dict.fromkeys, first)))
