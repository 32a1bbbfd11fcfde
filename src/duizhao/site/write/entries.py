"""What the ledger keeps of a verdict. Entries are made in the workers, so that the writer only inserts them."""

from __future__ import annotations

import hashlib
import tomllib
from functools import lru_cache
from typing import NamedTuple

from duizhao.ledger import items, packing
from duizhao.ledger.packing import Documents
from duizhao.ledger.search.entry import IndexEntry, entry
from duizhao.messages import Message
from duizhao.model import DublinCore, Finding, Record, Status, to_json
from duizhao.pipeline.batch import Outcome, process
from duizhao.pipeline.privacy.questions import Sign
from duizhao.project import Project
from duizhao.project.definition import Field
from duizhao.rdf import names
from duizhao.rdf.names import Name
from duizhao.values.personal import described, first_personal, is_innocent
from duizhao.values.text import shorten


def suspicions(project: Project, outcomes: list[Outcome]) -> list[Finding]:
    """Return, for each field, a warning about the first published value in the batch that looks personal."""
    published = [outcome for outcome in outcomes if outcome.fate == "published"]
    findings = []
    for field in _watched(project):
        #: Each distinct value → the first record that has it.
        holders: dict[str, Outcome] = {}
        for outcome in published:
            for position in outcome.cells.binding.positions.get(field, ()):
                holders.setdefault(outcome.cells.values[position], outcome)

        if (found := first_personal(holders)) and not is_innocent(found[0], field.column):
            kind, value = found
            findings.append(_warning(field, kind, value, next(o for text, o in holders.items() if value in text)))
    return findings


def _warning(field: Field, kind: str, value: str, outcome: Outcome) -> Finding:
    message = Message("privacy.looks-personal", value=shorten(value), kind=described(kind), field=field.name)
    cause, columns = Message("privacy.looks-personal-cause"), (outcome.cells.column(field),)
    return Finding("warning", cause, message, outcome.record.place, columns=columns)


@lru_cache(maxsize=64)
def _watched(project: Project) -> list[Field]:
    """Return the fields with no `private` setting at all. `private = false` says that the curator has looked."""
    (settings,) = [file.text for file in project.files if file.name.endswith("/project.toml")]
    declared = tomllib.loads(settings)["fields"]
    return [field for field in project.fields if "private" not in declared[field.name] and not field.link]


class Publication(NamedTuple):
    """All that changes in the ledger when a record is published."""

    version: items.Version
    #: None if the whole index is to be made later.
    index_entry: IndexEntry | None
    names: list[Name]


class Entry(NamedTuple):
    fate: Status
    findings: list[Finding]
    #: The names of the fields that `private_if` hides in this row.
    hidden: frozenset[str]
    publication: Publication | None


class Evaluated(NamedTuple):
    """A batch: an entry for each record, and warnings about fields that look personal."""

    entries: list[Entry]
    suspicions: list[Finding]
    #: The values that have passed because their column is loaded for the first time.
    tentative: set[Sign]


def prepare(project: Project, repeated: bool, indexed: bool, batch: list[Record]) -> Evaluated:
    """Evaluate a batch. `repeated` is the site's repeat_elements, which is part of what harvesters see.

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
    passed = {sign._replace(fields=()) for outcome in outcomes for sign in outcome.tentative}
    return Evaluated(entries, suspicions(project, outcomes), passed)


def publication_of(
    project: Project, repeated: bool, dc: DublinCore, rules: bytes, rdf: bytes, indexed: bool = True
) -> Publication:
    documents = Documents(to_json(dc).encode(), rules, rdf)
    dictionary = packing.dictionary_of(project)
    public = documents.dc, rdf, b"repeated" if repeated else b""

    version = items.Version(
        digest=hashlib.sha256(b"\0".join(public)).digest()[:16],
        elements=items.element_bits(dc),
        triples=rdf.count(b"\n"),
        dictionary=dictionary.id,
        packed=packing.pack(documents, dictionary),
    )
    index_entry = entry(project.base, project.name, dc, rdf) if indexed else None
    return Publication(version, index_entry, names.mentioned(project.base, rdf))


def _rules_of(outcome: Outcome) -> bytes:
    """Return the name of the rule behind each Dublin Core value, as JSON."""
    assert outcome.mapped
    rules = {}
    for element, makers in outcome.mapped.values.items():
        rules[element] = [maker.rule.name for maker in makers.values()]
    return to_json(rules).encode()
