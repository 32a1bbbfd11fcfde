"""Reading the Dublin Core in one rule's output, and putting each record's values in source order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import repeat
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.model import ELEMENTS
from duizhao.pipeline.lift import Lifted, LiftedBatch
from duizhao.project.rule import Rule
from duizhao.rdf import ntriples
from duizhao.rdf.iris import DC
from duizhao.values.text import FORBIDDEN

_ELEMENTS = {ntriples.iri(DC + element): element for element in ELEMENTS}


class Maker(NamedTuple):
    """The rule that made a Dublin Core value and, if the rule says so, the group it came from."""

    rule: Rule
    node: bytes = b""


class Said(NamedTuple):
    """The values that one rule gave one element."""

    maker: Maker
    element: str
    #: For each record of the batch, its values in order.
    texts: list[tuple[str, ...]]
    #: Record and text → the group that gave it, where the rule says so.
    givers: Mapping[tuple[bytes, str], bytes]


class Output:
    """What a rule of the crosswalk made of a batch. `records` gives the batch's records by their IRIs."""

    def __init__(self, rule: Rule, document: bytes, batch: LiftedBatch, records: Mapping[bytes, Lifted]) -> None:
        self.rule, self._batch, self._records = rule, batch, records
        #: Its triples, less those that only serve to order values.
        self.document = document
        #: The subject and text of each of those triples, if they are all plain values of the rule's one element.
        self.plain: ntriples.PlainValues | None = None
        self._order = list(records)
        self.said = self._read_plain() or self._read_any()

    def _read_plain(self) -> list[Said] | None:
        """Return the usual output, read in bulk: nothing but plain texts of one element, on records."""
        if len(self.rule.elements) != 1:
            return None
        (element,) = self.rule.elements
        # Oxigraph mostly answers in the reverse of the order in which it was loaded. Then nothing need be looked up.
        backwards = self._order[::-1]
        plain = ntriples.plain_values(self.document, DC + element, backwards)
        if plain is None:
            return None

        subjects, texts = plain
        one_each = subjects is backwards
        if not one_each and not self._records.keys() >= set(subjects):
            return None
        self.plain = plain

        if b"\\" in self.document:
            texts = [FORBIDDEN.sub("", text) for text in texts]
        if all(map(str.strip, texts)):
            if one_each:
                return [Said(Maker(self.rule), element, list(zip(reversed(texts))), {})]
            if len(by_record := dict(zip(subjects, zip(texts), strict=True))) == len(subjects):
                return [Said(Maker(self.rule), element, self._aligned(by_record), {})]

        several = defaultdict(list)
        for subject, text in zip(subjects, texts, strict=True):
            several[subject].append(text)
        return [self._in_order(element, several, {})]

    def _aligned(self, by_record: Mapping[bytes, tuple[str, ...]]) -> list[tuple[str, ...]]:
        return list(map(by_record.get, self._order, repeat(())))

    def _read_any(self) -> list[Said]:
        gives = ntriples.iri(f"{self._batch.core}gives")
        made: dict[str, dict[bytes, list[str]]] = defaultdict(lambda: defaultdict(list))
        givers: dict[tuple[bytes, str], list[bytes]] = defaultdict(list)
        kept = []
        for statement in ntriples.statements(self.document):
            subject, predicate, value = ntriples.terms(statement)
            record = record_described(self.rule, subject, self._records)
            if predicate == gives:
                givers[record, _text(value)].append(subject)
                continue

            kept.append(statement)
            if predicate not in _ELEMENTS:
                self._check_not_dc(predicate.decode())
            elif subject == record:
                made[_ELEMENTS[predicate]][record].append(_text(value))

        self.document = ntriples.join(kept)
        return [self._in_order(element, texts, givers) for element, texts in made.items()]

    def _check_not_dc(self, predicate: str) -> None:
        if ntriples.text_of(predicate).startswith(DC):
            raise self.rule.error(0, Message("project.makes-no-element", predicate=predicate))

    def _in_order(
        self, element: str, made: dict[bytes, list[str]], givers: Mapping[tuple[bytes, str], list[bytes]]
    ) -> Said:
        """Values go by the place of the group that gives each, else by that of the source text which it quotes."""
        sources = self._sources({record for record, texts in made.items() if len(texts) > 1})
        ordered, first_givers = {}, {}
        for record, texts in made.items():
            groups = {node: number for number, node in enumerate(self._records[record].nodes)} if givers else {}
            quotations = _Quotations(sources.get(record, []))
            ranks = {}
            for text in filter(str.strip, texts):
                group = len(groups)
                if known := [node for node in givers.get((record, text), ()) if node in groups]:
                    first_givers[record, text] = min(known, key=groups.__getitem__)
                    group = groups[first_givers[record, text]]
                ranks[text] = group, quotations.place_of(text), text
            ordered[record] = tuple(sorted(ranks, key=ranks.__getitem__))
        return Said(Maker(self.rule), element, self._aligned(ordered), first_givers)

    def _sources(self, records: set[bytes]) -> dict[bytes, list[str]]:
        """Return the texts that the rule may have read in each of these records, in source order."""
        found = defaultdict(list)
        for run in self._batch.having(self.rule.reads) if records else []:
            for node, text in zip(run.nodes, run.texts or [], strict=False):
                if (record := node.owner.subject) in records:
                    found[record].append(text)
        return found


class _Quotations:
    """Finds which of a record's source texts a value quotes."""

    def __init__(self, sources: list[str]) -> None:
        self._places = {text: place for place, text in enumerate(dict.fromkeys(sources))}
        self._lengths = sorted({len(text) for text in self._places}, reverse=True)

    def place_of(self, value: str) -> int:
        """Return the place of the longest text that is in the value; of equals, the first."""
        places = self._places
        if value in places:
            return places[value]

        # Either search gives the same answer. Taking the shorter keeps a record of many values linear.
        if len(places) < len(value):
            quoted = [(-len(text), place) for text, place in places.items() if text in value]
            return min(quoted)[1] if quoted else len(places)
        for length in self._lengths:
            stretches = (value[start : start + length] for start in range(len(value) - length + 1))
            if found := [places[stretch] for stretch in stretches if stretch in places]:
                return min(found)
        return len(places)


def record_described(rule: Rule, subject: bytes, records: Mapping[bytes, object]) -> bytes:
    """Return the record that a rule's triple is about.

    It may be about no other thing than a record or a part of one.
    """
    record = subject if subject in records else ntriples.record_of(subject)
    if record not in records:
        raise rule.error(0, Message("project.foreign-subject", subject=subject.decode()))
    return record


def _text(term: bytes) -> str:
    text = ntriples.text_of(term.decode())
    return FORBIDDEN.sub("", text) if b"\\" in term else text
