"""The nodes that stand for names, places, series and subject terms, and what follows from a place's name.

Rules only link to them. A node's description follows from its IRI alone, so it is the same
whichever records mention it, and it goes when the last of them goes.
"""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

from duizhao.rdf.iris import PREFIXES, XSD, namespace
from duizhao.rdf.ntriples import LABEL, TYPE, literal, object_pattern, split, text_of
from duizhao.values.places import areas_in, is_area, locate
from duizhao.values.text import FORBIDDEN


def area_links(base: str, place: str) -> list[str]:
    """Return a predicate and an object, in N-Triples, for each county and township that a place names."""
    core = namespace(base, "core")
    links = []
    for area in areas_in(place):
        links.append(f"<{core}county> <{base}place/{quote(area.county)}>")
        if area.is_township:
            links.append(f"<{core}township> <{base}place/{quote(area.name)}>")
    return list(dict.fromkeys(links))


def describe_place(base: str, node: str, label: str) -> str:
    """N-Triples about a place's node. Only an area itself has a point: an address within it lies somewhere else."""
    facts = area_links(base, label)
    if area := locate(label):
        facts.append(f"<{namespace(base, 'core')}areaCode> {literal(area.code)}")
    if area and is_area(label):
        facts.append(f"<{PREFIXES['schema']}latitude> {_decimal(area.latitude)}")
        facts.append(f"<{PREFIXES['schema']}longitude> {_decimal(area.longitude)}")
    return "".join(f"{node} {fact} .\n" for fact in facts)


def _decimal(number: str) -> str:
    """Write the number in canonical form, so that a store gives back the same literal."""
    return f'"{number.rstrip("0").rstrip(".")}"^^<{XSD}decimal>'


#: The first path segment of a node's IRI → its class in the core vocabulary.
KINDS = {"name": "Name", "place": "PlaceName", "series": "Series", "subject": "SubjectTerm"}
_ALL_ESCAPED = re.compile("(?:%[0-9A-F]{2})+")


class Name(NamedTuple):
    kind: str
    label: str

    def iri(self, base: str) -> str:
        return f"{base}{self.kind}/{_quoted(self.label)}"


@lru_cache(maxsize=20_000)
def _quoted(label: str) -> str:
    return quote(label, safe="")


@lru_cache(maxsize=8)
def _pattern(base: str) -> re.Pattern[bytes]:
    kinds = "|".join(KINDS)
    return object_pattern(f'{re.escape(base)}((?:{kinds})/[^>"]+)')


@lru_cache(maxsize=20_000)
def _name(path: bytes) -> Name:
    kind, _, label = path.decode().partition("/")
    return Name(kind, _unquoted(label))


def _unquoted(label: str) -> str:
    """Do as `unquote`, but several times as fast for a Han name, all of whose bytes are escaped."""
    if _ALL_ESCAPED.fullmatch(label):
        return bytes.fromhex(label.replace("%", "")).decode(errors="replace")
    return unquote(label)


def mentioned(base: str, document: bytes) -> list[Name]:
    """Return the distinct names that an N-Triples document links to."""
    return [_name(path) for path in dict.fromkeys(_pattern(base).findall(document))]


@lru_cache(maxsize=20_000)
def parse(base: str, iri: str) -> Name | None:
    """Return the name that an IRI stands for, if it is one of the site's names."""
    kind, _, label = iri.removeprefix(base).partition("/")
    return Name(kind, _unquoted(label)) if iri.startswith(base) and kind in KINDS and label else None


def respell_subject(base: str, line: str) -> str:
    """Return an N-Triples line about a name that was typed readably, as `<name/亦宛然>`, with the
    IRI that rules mint.
    """
    ((subject, predicate, value),) = split(line)
    name = parse(base, text_of(subject))
    return f"<{name.iri(base)}> {predicate} {value} ." if name else line


@lru_cache(maxsize=20_000)
def describe(base: str, name: Name) -> str:
    node, label = f"<{name.iri(base)}>", literal(FORBIDDEN.sub("", name.label))
    description = f"{node} {TYPE} <{namespace(base, 'core')}{KINDS[name.kind]}> .\n{node} {LABEL} {label} .\n"
    return description + describe_place(base, node, name.label) if name.kind == "place" else description


def with_labels(base: str, document: bytes) -> bytes:
    """Return the document, and the description of each name in it."""
    return document + "".join([describe(base, name) for name in mentioned(base, document)]).encode()
