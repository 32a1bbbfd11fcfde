"""Running a project's CONSTRUCT queries on a batch, and putting their values in order."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import QueryTriples, RdfFormat, Store

from duizhao.model import ELEMENTS
from duizhao.pipeline.lift import Lifted, Predicates
from duizhao.project import Project
from duizhao.project.rule import Rule
from duizhao.rdf.iris import DC
from duizhao.rdf.ntriples import END, join, literal, statements, text_of
from duizhao.values.text import FORBIDDEN

_DC = f"<{DC}".encode()
_ELEMENTS = {f"<{DC}{element}>".encode(): element for element in ELEMENTS}
_BLANK_NODE = re.compile(rb"^(?:\S+ \S+ )?_:", re.MULTILINE)


class Maker(NamedTuple):
    """The rule that made a Dublin Core value and, if the rule says so, the group it came from."""

    rule: Rule
    node: bytes = b""


class Mapped:
    """What the rules have made of one record."""

    def __init__(self, lifted: Lifted) -> None:
        self.lifted = lifted
        #: Empty until the batch is shared out.
        self.statements: list[bytes] = []
        #: The elements in standard order, and their values in output order: by rule, then by source position.
        self.values: dict[str, dict[str, Maker]] = {}


def predicates(rules: Iterable[Rule]) -> Predicates:
    """The only predicates that the rules can match."""
    rules = list(rules)
    if any(rule.open for rule in rules):
        return None
    return frozenset(f"<{iri}>".encode() for rule in rules for iri in rule.reads)


@lru_cache(maxsize=64)
def _vocabulary(project: Project, wanted: Predicates) -> bytes:
    return join(_only([line[:-2].encode() for line in project.vocabulary.lines], wanted))


def select(project: Project, batch: Iterable[Lifted], wanted: Predicates) -> bytes:
    """The vocabulary's and the records' triples that have these predicates."""
    triples = [triple for lifted in batch for triple in lifted.triples if wanted is None or triple[1] in wanted]
    return _vocabulary(project, wanted) + join(map(b" ".join, triples))


class Crosswalk:
    """One batch in an in-memory store. Loading is the costly part, so only what a rule reads goes in."""

    def __init__(self, project: Project, batch: list[Lifted]) -> None:
        self.project, self._batch = project, batch
        self.records = [Mapped(lifted) for lifted in batch]
        self._owner = {node: m for m in self.records for node in (m.lifted.subject, *m.lifted.nodes)}
        self._openings = {END + mapped.lifted.subject: mapped for mapped in self.records}
        self._made: dict[Rule, bytes] = {}
        self._shared_out = False
        self._store = Store()
        self._loaded = predicates(project.rules)
        self._load(select(project, batch, self._loaded))
        self._gives = f"<{project.definition.core}gives>".encode()
        if project.definition.language:
            core, language = project.definition.core, literal(project.definition.language)
            self._load(f"<{core}thisProject> <{core}textLanguage> {language} .".encode())

    def _load(self, document: bytes) -> None:
        # Lenient skips checks of IRIs that the lifter has already made valid.
        self._store.load(document, RdfFormat.N_TRIPLES, lenient=True)

    def _run(self, rule: Rule) -> bytes:
        try:
            results = self._store.query(rule.text, base_iri=self.project.base)
            assert isinstance(results, QueryTriples)
            data = results.serialize(format=RdfFormat.N_TRIPLES) or b""
        except RuntimeError as error:
            raise rule.error(0, f"cannot be run: {error}. Rules are plain SPARQL 1.1.") from None
        if b"_" in data and b"_:" in data and _BLANK_NODE.search(data):
            raise rule.error(0, "makes a blank node, and none is published. Use an IRI under the record's.")
        return data

    def _owner_of(self, subject: bytes, rule: Rule) -> Mapped:
        owner = self._owner.get(subject.partition(b"#")[0] + b">")
        if owner is None:
            problem = f"makes a triple about {subject.decode()}. A rule may describe only a record, or a #part of one."
            raise rule.error(0, problem)
        return owner

    def map(self) -> None:
        """Run the crosswalk. Each rule sees the lifted record and the vocabulary, never another's output."""
        # Element → record → values
        found: dict[str, dict[Mapped, dict[str, Maker]]] = {element: {} for element in ELEMENTS}
        for rule in self.project.rules:
            self._made[rule] = self._run(rule)
            if (singles := self._singles(rule)) is None:
                for element, mapped, text, maker in self._values(rule):
                    found[element].setdefault(mapped, {}).setdefault(text, maker)
                continue
            maker, values = Maker(rule), found[rule.elements[0]]
            for mapped, text in singles:
                if text.strip():
                    if mapped in values:
                        values[mapped].setdefault(text, maker)
                    else:
                        values[mapped] = {text: maker}
        for element, values in found.items():
            for mapped, texts in values.items():
                mapped.values[element] = texts

    def _singles(self, rule: Rule) -> Iterable[tuple[Mapped, str]] | None:
        """The usual output, read in bulk: at most one plain value, of one element, for each record. Else None."""
        if len(rule.elements) != 1:
            return None
        data, predicate = self._made[rule], f" <{DC}{rule.elements[0]}> ".encode()
        # Any other term, predicate or subject, and any quotation mark in a value, makes a look-up fail.
        parts = (END + data).split(b'"')
        try:
            owners = [self._openings[part.removesuffix(predicate)] for part in parts[:-1:2]]
        except KeyError:
            return None
        if parts[-1] != END or len(set(owners)) != len(owners):
            return None
        texts = list(map(bytes.decode, parts[1::2]))
        if b"\\" in data:
            texts = [_text(f'"{text}"') for text in texts]
        return zip(owners, texts, strict=True)

    def _values(self, rule: Rule) -> Iterable[tuple[str, Mapped, str, Maker]]:
        """The Dublin Core in any output, in order. What only serves to order it is dropped from that output."""
        given: dict[tuple[Mapped, str], list[bytes]] = defaultdict(list)
        made: dict[tuple[Mapped, str], list[str]] = defaultdict(list)
        kept = []
        for statement in statements(self._made[rule]):
            subject, predicate, value = statement.split(b" ", 2)
            mapped = self._owner.get(subject) or self._owner_of(subject, rule)
            if predicate == self._gives:
                given[mapped, _text(value.decode())].append(subject)
                continue
            kept.append(statement)
            if predicate in _ELEMENTS and subject == mapped.lifted.subject:
                made[mapped, _ELEMENTS[predicate]].append(_text(value.decode()))
            elif predicate.startswith(_DC) and predicate not in _ELEMENTS:
                raise rule.error(0, f"makes {predicate.decode()}, which is not one of the 15 Dublin Core elements.")
        self._made[rule] = join(kept)
        reads = {f"<{iri}>".encode() for iri in rule.reads}
        for (mapped, element), texts in made.items():
            nodes = {text: given[mapped, text] for text in texts if text.strip()}
            for text, maker in _in_order(mapped.lifted, rule, reads, nodes):
                yield element, mapped, text, maker

    def made(self, wanted: Predicates) -> bytes:
        """The output, as N-Triples, of the rules of the crosswalk that can make one of these predicates."""
        return b"".join([data for rule, data in self._made.items() if _feeds(rule, wanted)])

    def share_out(self) -> None:
        """Give each record the statements that the crosswalk made about it. Dublin Core alone can do without."""
        if not self._shared_out:
            self._shared_out = True
            for rule, data in self._made.items():
                self._share(rule, statements(data))

    def _share(self, rule: Rule, made: list[bytes]) -> None:
        owners = self._owner
        for statement in made:
            subject = statement[: statement.index(32)]
            (owners.get(subject) or self._owner_of(subject, rule)).statements.append(statement)

    def link(self) -> None:
        """Run the link rules. Each also sees the Dublin Core, and what earlier link rules made."""
        links = self.project.links
        wanted = predicates(links)
        if self._loaded is not None:
            self._load(select(self.project, self._batch, None if wanted is None else wanted - self._loaded))
        self._load(self.made(wanted))
        for number, rule in enumerate(links, 1):
            made = statements(self._run(rule))
            self._share(rule, made)
            if _feeds(rule, later := predicates(links[number:])):
                self._load(join(_only(made, later)))


def _text(term: str) -> str:
    return FORBIDDEN.sub("", text_of(term)) if "\\" in term else text_of(term)


def _feeds(rule: Rule, wanted: Predicates) -> bool:
    return wanted is None or rule.writes_any or any(f"<{iri}>".encode() in wanted for iri in rule.writes)


def _only(found: list[bytes], wanted: Predicates) -> list[bytes]:
    return found if wanted is None else [statement for statement in found if statement.split(b" ", 2)[1] in wanted]


def _in_order(lifted: Lifted, rule: Rule, reads: set[bytes], nodes: dict[str, list[bytes]]) -> list[tuple[str, Maker]]:
    """One rule's values by source position: that of the group which gives each, else of the text it quotes."""
    groups = list(lifted.nodes)
    triples = lifted.triples if len(nodes) > 1 else []
    sources = [text_of(o.decode()) for _, p, o in triples if p in reads and o.startswith(b'"')]

    def rank(text: str) -> tuple[int, int, str]:
        group = min((groups.index(node) for node in nodes[text] if node in groups), default=len(groups))
        quoted = [(-len(source), i) for i, source in enumerate(sources) if source in text]
        return group, min(quoted, default=(0, len(sources)))[1], text

    return [(text, Maker(rule, [*groups, b""][group])) for group, _, text in sorted(map(rank, nodes))]
