"""What a site says about its names beyond their labels, and how a record's links to names are changed to match."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, OWL, SKOS, XSD, namespace, web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.rdf.ntriples import iri, is_iri, join, literal, split, statements, terms, text_of

CLOSE_MATCH = f"<{SKOS}closeMatch>"
_REPLACED_BY = f"<{DCTERMS}isReplacedBy>"
_DEPRECATED = f"<{OWL}deprecated>"


def matched(base: str, name: Name, iri: str) -> str:
    return f"<{name.iri(base)}> {CLOSE_MATCH} <{iri}> .\n"


def replaced(base: str, spelling: Name, preferred: Name | None) -> str:
    """Return the N-Triples that keep a spelling's IRI meaningful once no record links to it."""
    old = f"<{spelling.iri(base)}>"
    if preferred is None:
        return f'{old} {_DEPRECATED} "true"^^<{XSD}boolean> .\n'

    new = f"<{preferred.iri(base)}>"
    return (
        f"{old} {_REPLACED_BY} {new} .\n"
        f"{old} <{OWL}sameAs> {new} .\n"
        f"{new} <{SKOS}altLabel> {literal(spelling.label)} .\n"
    )


class Authorities:
    """The same statements, and those of authorities.ttl, read back by name."""

    def __init__(self, base: str, document: str) -> None:
        self._base = base
        self._statements: dict[Name, list[tuple[str, str]]] = defaultdict(list)
        self._spellings: dict[Name, list[Name]] = defaultdict(list)
        #: A spelling that public records use, and the name that they link to in its place, if any.
        self.replacements: dict[Name, Name | None] = {}

        for subject, predicate, value in split(document):
            if not (name := names.parse(base, text_of(subject))):
                continue
            self._statements[name].append((predicate, value))

            if predicate == _DEPRECATED:
                self.replacements.setdefault(name, None)
            elif predicate == _REPLACED_BY and (preferred := names.parse(base, text_of(value))):
                self.replacements[name] = preferred
                self._spellings[preferred].append(name)

    def spellings(self, name: Name) -> list[Name]:
        """Return those that have been merged into this name."""
        return self._spellings.get(name, [])

    def about(self, name: Name) -> str:
        """N-Triples about a name and its other spellings."""
        return "".join(
            f"<{spelling.iri(self._base)}> {predicate} {value} .\n"
            for spelling in (name, *self.spellings(name))
            for predicate, value in self._statements.get(spelling, ())
        )

    def links(self, name: Name) -> list[str]:
        """Return every outside address that is given for a name or its other spellings."""
        iris = [text_of(value) for _, _, value in split(self.about(name)) if is_iri(value)]
        outside = [web_link(iri) for iri in iris if not iri.startswith(self._base)]
        return list(dict.fromkeys(filter(None, outside)))

    def accepted(self, document: bytes) -> list[tuple[Name, str]]:
        """Return the close matches that the site gives for the names in a record."""
        mentioned = names.mentioned(self._base, document) if self._statements else []
        return [
            (name, text_of(value))
            for name in mentioned
            for predicate, value in self._statements.get(name, ())
            if predicate == CLOSE_MATCH and is_iri(value)
        ]

    def from_source(self, document: bytes) -> list[tuple[Name, str]]:
        """Return the authority IRIs that a record's own source gave for the names that it links to."""
        core = namespace(self._base, "core")
        if f"{core}authority>".encode() not in document:
            return []

        triples = list(split(document.decode()))
        texts = {node: text_of(value) for node, predicate, value in triples if predicate == f"<{core}headingText>"}
        mentioned = set(names.mentioned(self._base, document))

        found = []
        for node, predicate, value in triples:
            if predicate == f"<{core}authority>" and node in texts:
                spellings = [Name(kind, texts[node]) for kind in KINDS]
                linked = [self.replacements.get(spelling, spelling) for spelling in spellings]
                found += [(name, text_of(value)) for name in linked if name and name in mentioned]
        return found


#: A site's statements change only with a commit, so they are read once for each.
authorities_of = lru_cache(maxsize=4)(Authorities)


def links_by_name(base: str, document: bytes) -> dict[Name, bytes]:
    """Return the statements that link to each name, as N-Triples."""
    found: dict[Name, list[bytes]] = defaultdict(list)
    for statement in statements(document):
        for name in names.mentioned(base, join([statement])):
            found[name].append(statement)
    return {name: join(links) for name, links in found.items()}


def relinked(
    base: str, record: str, document: bytes, links: Mapping[Name, bytes], replacements: Mapping[Name, Name | None]
) -> bytes:
    """Return the document with `links` in place of its links to names, each led on to its name's replacement if it has
    one.
    """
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
    """Order the lines as the pipeline orders a document, so that taking a decision back gives the same bytes again."""
    ordered = sorted(found)
    start = bisect_left(ordered, iri(record))
    return join(ordered[start:] + ordered[:start])
