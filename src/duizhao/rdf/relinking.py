"""Changing which names a record's graph links to, and changing them back."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping

from duizhao.rdf import names
from duizhao.rdf.names import Name
from duizhao.rdf.ntriples import iri, join, statements, terms


def links_by_name(base: str, document: bytes) -> dict[Name, bytes]:
    """The statements that link to each name, as N-Triples."""
    found: dict[Name, list[bytes]] = defaultdict(list)
    for statement in statements(document):
        for name in names.mentioned(base, join([statement])):
            found[name].append(statement)
    return {name: join(links) for name, links in found.items()}


def relinked(
    base: str, record: str, document: bytes, links: Mapping[Name, bytes], replacements: Mapping[Name, Name | None]
) -> bytes:
    """The document with `links` in place of its links to names, each led on to its name's replacement if it has one."""
    kept = {statement for statement in statements(document) if not names.mentioned(base, join([statement]))}

    for name, own in links.items():
        if name not in replacements:
            kept.update(statements(own))
        elif preferred := replacements[name]:
            kept.update(_leading_to(statement, preferred.iri(base)) for statement in statements(own))

    return _in_order(record, kept)


def _leading_to(link: bytes, address: str) -> bytes:
    subject, predicate, _ = terms(link)
    return b" ".join([subject, predicate, iri(address)])


def _in_order(record: str, found: Iterable[bytes]) -> bytes:
    """As the pipeline orders a document, so that taking a decision back gives the same bytes again."""
    ordered = sorted(found)
    start = bisect_left(ordered, iri(record))
    return join(ordered[start:] + ordered[:start])
