"""What the ledger keeps of a verdict. Made in the workers, so that the writer only inserts."""

from __future__ import annotations

import hashlib
import re
import zlib
from typing import NamedTuple

from duizhao.model import ELEMENTS, Fate, Finding, Record, to_json
from duizhao.pipeline.batch import Outcome, process
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import text_of
from duizhao.values.folding import BREAK, indexed, name_token

_BITS = {element: 1 << bit for bit, element in enumerate(ELEMENTS)}
_NAMING = ("creator", "subject", "contributor")
_FACETS = re.compile(rf"<{DCTERMS}(type|language)> <[^>]*[/#]([^>/#]+)> \.\n".encode())
_YEARS = re.compile(rb'core#(?:earliest|latest)Year> "(\d+)"')


class Publication(NamedTuple):
    #: Covers all that is published for the record, so its datestamp moves only when this does.
    digest: bytes
    dc: str
    rules: str
    rdf: bytes
    elements: int
    triples: int
    facet: str
    search: tuple[str, str, str, str]
    names: list[Name]


class Entry(NamedTuple):
    fate: Fate
    findings: list[Finding]
    #: A digest of the lifted fields, which shows whether an older publication reveals more than is now allowed.
    lifted: bytes
    publication: Publication | None


def digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"\0".join(parts)).digest()[:16]


def prepare(project: Project, repeated: bool, batch: list[Record]) -> list[Entry]:
    return [
        Entry(
            outcome.fate,
            outcome.findings,
            _lifted_digest(outcome),
            _publication(project, repeated, outcome) if outcome.fate == "published" else None,
        )
        for outcome in process(project, batch)
    ]


def _lifted_digest(outcome: Outcome) -> bytes:
    triples = outcome.mapped.lifted.triples if outcome.mapped else []
    return digest(b"\n".join(sorted([predicate + value for _, predicate, value in triples])))


def _publication(project: Project, repeated: bool, outcome: Outcome) -> Publication:
    assert outcome.mapped
    dc, document = outcome.dc, outcome.document()
    rules = {e: [maker.rule.name for maker in outcome.mapped.values[e].values()] for e in dc}
    dc_json, linked = to_json(dc), names.mentioned(project.base, document)
    dc_data = dc_json.encode()

    text = [value for element, values in dc.items() if element not in (*_NAMING, "title") for value in values]
    own = f"<{project.definition.namespace}".encode()
    for _, predicate, value in outcome.mapped.lifted.triples:
        if predicate.startswith(own) and not value.startswith((b"<", b'"http')) and value[1:-1] not in dc_data:
            text.append(text_of(value.decode()))
    columns = dc.get("title", []), [value for element in _NAMING for value in dc.get(element, [])], text
    title, naming, rest = [f" {BREAK} ".join(map(indexed, values)) for values in columns]

    facets = _FACETS.findall(document)
    years = [int(year) // 10 * 10 for year in _YEARS.findall(document)]
    facet = {
        "project": [project.name],
        "type": [value.decode() for name, value in facets if name == b"type"],
        "decade": [str(decade) for decade in range(min(years), max(years) + 1, 10)] if years else [],
        "language": [value.decode() for name, value in facets if name == b"language"],
    }
    return Publication(
        digest=digest(dc_data, document, b"repeated" if repeated else b""),
        dc=dc_json,
        rules=to_json(rules),
        rdf=zlib.compress(document, 1),
        elements=sum(_BITS[element] for element in dc),
        triples=document.count(b"\n"),
        facet=to_json(facet),
        search=(title, naming, rest, " ".join([name_token(name.label) for name in linked])),
        names=linked,
    )
