"""What the search index holds of a published record.

It follows from the record's Dublin Core and N-Triples alone. So it can be made again at any time with no new
datestamp, it knows nothing that is not public, and the index need keep no copy of the text.
"""

from __future__ import annotations

import hashlib
import re
import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from duizhao.model import DublinCore, to_json
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, PREFIXES, SCHEMA, namespace
from duizhao.rdf.ntriples import is_iri, is_literal, picker, text_of
from duizhao.values.folding import BREAK, indexed, sort_key

#: The facets whose values are names, of which there may be as many as there are records.
NAME_FACETS = ("creator", "subject", "place")
#: A match in one of these elements ranks next after a match in the title.
_NAMING = ("creator", "subject", "contributor")
_CORE_TERMS = ("earliestYear", "latestYear", "edtf", "image", "county", "township", "point")
#: The facets whose values are IRIs → the namespace that is left off them.
TERM_FACETS = {"type": PREFIXES["dcmitype"], "language": PREFIXES["iso639"], "licence": ""}
NAME_FACET_OF = {
    f"{DCTERMS}creator": "creator",
    f"{DCTERMS}subject": "subject",
    f"{DCTERMS}spatial": "place",
    f"{SCHEMA}locationCreated": "place",
    f"{SCHEMA}contentLocation": "place",
}
#: Starts every tag. Folding drops it, so no word is ever taken for a tag.
_TAG = "§"
_YEAR = re.compile("-?[0-9]{1,4}")
#: Only this much of a record's tokens is searched for each field, so that a huge record takes linear time.
_COMPARED = 20_000


class IndexEntry(NamedTuple):
    #: The tokens of the text, in three ranks, and the tags.
    title: str
    names: str
    text: str
    tags: str
    #: JSON: each facet that has few values → this record's.
    facets: str
    #: JSON: the labels for each of NAME_FACETS, in that order.
    labels: str
    earliest: int | None
    latest: int | None
    #: Orders the records of one year.
    date_key: str
    title_key: str
    #: Of the tokens. They can be taken out of the index only by naming them again, exactly.
    checksum: int


@lru_cache(maxsize=20_000)
def tag(label: str, facet: str = "") -> str:
    """Return the token of a name in one facet. With no facet, it is the start of all that name's tokens."""
    return _TAG + hashlib.blake2b(label.encode(), digest_size=8).hexdigest() + facet[:1]


def part_tag(whole: str) -> str:
    """Return the token of the records that are part of the one with this IRI."""
    return tag(f"<{whole}>", "whole")


@lru_cache(maxsize=32)
def _picker(base: str, project: str) -> Callable[[str], list[tuple[str, str]]]:
    core = [namespace(base, "core") + term for term in _CORE_TERMS]
    return picker([namespace(base, project), DCTERMS, f"{SCHEMA}image", *core, *NAME_FACET_OF])


class _Statements:
    """Those of a record's statements that the index wants."""

    def __init__(self, base: str, project: str, document: bytes) -> None:
        #: Predicate → objects, in N-Triples syntax.
        self._objects: dict[str, list[str]] = defaultdict(list)
        for predicate, value in _picker(base, project)(document.decode()):
            self._objects[predicate].append(value)
        self._base, self._own = base, namespace(base, project)

    def values(self, predicate: str) -> list[str]:
        return list(map(text_of, self._objects.get(predicate, ())))

    def labels(self, predicate: str) -> list[str]:
        """Return the labels of the names that a predicate links to."""
        return [name.label for value in self._objects.get(predicate, ()) if (name := _name(self._base, value))]

    def field_texts(self) -> list[str]:
        """Return the text of the project's own fields, links aside."""
        values: list[str] = []
        for predicate, objects in self._objects.items():
            if predicate.startswith(self._own):
                values += objects
        return [text for text in map(text_of, filter(is_literal, values)) if not text.startswith(("http:", "https:"))]


def _faceted_labels(statements: _Statements) -> dict[str, list[str]]:
    """Return each of NAME_FACETS → its distinct labels."""
    found: dict[str, list[str]] = {facet: [] for facet in NAME_FACETS}
    for predicate, facet in NAME_FACET_OF.items():
        found[facet] += statements.labels(predicate)
    return {facet: list(dict.fromkeys(labels)) for facet, labels in found.items()}


@lru_cache(maxsize=20_000)
def _name(base: str, term: str) -> names.Name | None:
    return names.parse(base, text_of(term)) if is_iri(term) else None


def years_in(texts: list[str]) -> list[int]:
    """A hand-written rule may give a year that is none."""
    return [int(text) for text in texts if _YEAR.fullmatch(text)]


def entry(base: str, project: str, dc: DublinCore, document: bytes) -> IndexEntry:
    statements, core = _Statements(base, project, document), namespace(base, "core")
    labels = _faceted_labels(statements)
    years = years_in(statements.values(f"{core}earliestYear") + statements.values(f"{core}latestYear"))

    title, naming, rest = _ranked_text(dc, statements)
    tags = " ".join(_tags(base, document, statements, labels))
    return IndexEntry(
        title=title,
        names=naming,
        text=rest,
        tags=tags,
        facets=to_json(_facets(project, core, dc, statements)),
        labels=to_json(list(labels.values())),
        earliest=min(years, default=None),
        latest=max(years, default=None),
        date_key=min(statements.values(f"{core}edtf"), default="")[:10],
        title_key=sort_key(" ".join(dc.get("title", ()))),
        checksum=zlib.crc32(f"{title}\n{naming}\n{rest}\n{tags}".encode()),
    )


def _ranked_text(dc: DublinCore, statements: _Statements) -> list[str]:
    """Return the tokens of the title, of the names and subjects, and of everything else."""
    titles: list[str] = []
    naming: list[str] = []
    rest: list[str] = []
    for element, values in dc.items():
        if element == "title":
            titles += values
        elif element in _NAMING:
            naming += values
        else:
            rest += values

    ranks = [f" {BREAK} ".join(map(indexed, texts)) for texts in (titles, naming, rest)]

    # Most fields are in the Dublin Core already, alone or after a label.
    whole = {*titles, *naming, *rest}
    in_dc = f" {f' {BREAK} '.join(ranks)} "[:_COMPARED]
    more = []
    for text in statements.field_texts():
        if text not in whole and f" {indexed(text).strip()} " not in in_dc:
            more.append(indexed(text))
    title, names_and_subjects, other = ranks
    return [title, names_and_subjects, f" {BREAK} ".join([other, *more])]


def _tags(base: str, document: bytes, statements: _Statements, labels: dict[str, list[str]]) -> list[str]:
    tags, in_a_facet = [], set[str]()
    for facet, found in labels.items():
        tags += [tag(label, facet) for label in found]
        in_a_facet.update(found)

    tags += [tag(name.label, "other") for name in names.mentioned(base, document) if name.label not in in_a_facet]
    tags += [part_tag(whole) for whole in statements.values(f"{DCTERMS}isPartOf") if whole.startswith(f"{base}id/")]
    return tags


def _facets(project: str, core: str, dc: DublinCore, statements: _Statements) -> dict[str, list[str]]:
    def codes(facet: str) -> list[str]:
        iris = [value for value in statements.values(DCTERMS + facet) if value.startswith("http")]
        return [iri.removeprefix(TERM_FACETS[facet]) for iri in iris]

    images = statements.values(f"{core}image") or statements.values(f"{SCHEMA}image")
    return {
        "project": [project],
        "type": codes("type"),
        "language": codes("language"),
        "licence": statements.values(f"{DCTERMS}license"),
        "county": statements.labels(f"{core}county"),
        "township": statements.labels(f"{core}township"),
        "located": ["yes"] if statements.values(f"{core}point") else [],
        "picture": ["yes" if any(image.startswith("http") for image in images) else "no"],
        "has": list(dc),
    }
