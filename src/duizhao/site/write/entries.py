"""What the ledger keeps of a verdict. Made in the workers, so that the writer only inserts."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

from duizhao.ledger import item_changes, items, packing
from duizhao.ledger.packing import Documents
from duizhao.ledger.search.entry import IndexEntry, entry
from duizhao.model import DublinCore, Fate, Finding, Record, to_json
from duizhao.pipeline.batch import Outcome, process
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.names import Name
from duizhao.site.write.personal_data import suspicions


class Publication(NamedTuple):
    """All that changes in the ledger when a record is published."""

    version: item_changes.Version
    #: None if the whole index is to be made later.
    index_entry: IndexEntry | None
    names: list[Name]


class Entry(NamedTuple):
    fate: Fate
    findings: list[Finding]
    #: The names of the fields that `private_if` hides in this row.
    hidden: frozenset[str]
    publication: Publication | None


class Judged(NamedTuple):
    """A batch: an entry for each record, and warnings about fields that look personal."""

    entries: list[Entry]
    suspicions: list[Finding]


def prepare(project: Project, repeated: bool, indexed: bool, batch: list[Record]) -> Judged:
    """Judge a batch. `repeated` is the site's repeat_elements, which is part of what harvesters see.

    `indexed` says whether to make entries for the search index.
    """
    entries, outcomes = [], process(project, batch)
    for outcome in outcomes:
        publication = None
        if outcome.fate == "published":
            dc, rules, rdf = outcome.dc, _rules_of(outcome), outcome.document()
            publication = publication_of(project, repeated, dc, rules, rdf, indexed)
        hidden = frozenset(field.name for field in outcome.hidden)
        entries.append(Entry(outcome.fate, outcome.findings, hidden, publication))
    return Judged(entries, suspicions(project, outcomes))


def publication_of(
    project: Project, repeated: bool, dc: DublinCore, rules: bytes, rdf: bytes, indexed: bool = True
) -> Publication:
    documents = Documents(to_json(dc).encode(), rules, rdf)
    dictionary = packing.dictionary_of(project)
    public = documents.dc, rdf, b"repeated" if repeated else b""

    version = item_changes.Version(
        digest=hashlib.sha256(b"\0".join(public)).digest()[:16],
        elements=items.element_bits(dc),
        triples=rdf.count(b"\n"),
        dictionary=dictionary.id,
        packed=packing.pack(documents, dictionary),
    )
    index_entry = entry(project.base, project.name, dc, rdf) if indexed else None
    return Publication(version, index_entry, names.mentioned(project.base, rdf))


def _rules_of(outcome: Outcome) -> bytes:
    """The name of the rule behind each Dublin Core value, as JSON."""
    assert outcome.mapped
    rules = {}
    for element, makers in outcome.mapped.values.items():
        rules[element] = [maker.rule.name for maker in makers.values()]
    return to_json(rules).encode()
