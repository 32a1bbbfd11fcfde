"""A record's page, with its names linked and its neighbours beside it, and the same record as a preview."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from flask import Response
from markupsafe import Markup

from duizhao.formats import registry
from duizhao.ledger.search import query
from duizhao.ledger.search.fields import name_of, public_fields
from duizhao.ledger.search.listings import points_in
from duizhao.model import DublinCore
from duizhao.pipeline.batch import Outcome
from duizhao.project import Project
from duizhao.project.fields import Field
from duizhao.rdf.iris import web_link
from duizhao.rdf.names import Name
from duizhao.site.catalogue import Item
from duizhao.web.context import catalogue, is_static
from duizhao.web.linked_data.name_documents import other_spellings
from duizhao.web.pages import fragments, maps
from duizhao.web.pages.record_view import RecordView
from duizhao.web.pages.results import Card, cards, published_at
from duizhao.web.rendering import Words, page, standalone

#: An element → the headings of record_view.RELATIONS whose names are looked for in its values.
_LOOKED_FOR = {
    "creator": ("Creator", "Contributor"),
    "contributor": ("Contributor", "Creator"),
    "subject": ("Subject", "Place"),
    "publisher": ("Publisher",),
    "rights": ("Rights holder",),
    "coverage": ("Place", "Township", "County or city"),
    "description": ("Place", "Creator", "Contributor", "Part of"),
    "relation": ("Part of",),
    "source": ("Part of",),
}
#: The same for a field, by the core term under which it is lifted.
_LIFTED_AS = {
    "creatorCredit": ("Creator", "Contributor"),
    "contributorCredit": ("Contributor", "Creator"),
    "keyword": ("Subject",),
    "place": ("Place",),
    "spatial": ("Place",),
    "series": ("Part of",),
    "publisher": ("Publisher",),
    "rightsHolder": ("Rights holder",),
}
#: In these elements, a short value with no label before it is a heading, even if no rule made a name of it.
_HEADINGS = ("creator", "subject", "coverage")
_HEADING = re.compile(r'(?=\w)[^:：\n"]{2,40}')
#: Names that are looked for inside each value. Any more are listed after the values.
_MOST_SOUGHT = 300
_WORD = re.compile(r"[^\W_]")


class Piece(NamedTuple):
    """A stretch of a value: plain text, a name, or a web address."""

    text: str
    name: Name | None = None
    url: str | None = None
    #: Whether it is a heading that has no page of its own, and so leads to a search.
    is_sought: bool = False
    #: The field and the value of a facet, which lead to a search.
    filter: tuple[str, str] | None = None


class Line(NamedTuple):
    """An element's or a field's values, each in pieces."""

    values: list[list[Piece]]
    field: Field | None = None

    @property
    def are_names(self) -> bool:
        """Whether each value is one name or heading, and no more."""
        return all(not rest and (first.name or first.is_sought) for first, *rest in self.values)


class Statements:
    """A record's values with its names linked where they stand."""

    def __init__(self, record: RecordView, spellings: Callable[[Name], Iterable[str]] = lambda _: ()) -> None:
        """`spellings` gives the other ways in which records spell a name."""
        self._record, self._relations, self._spellings = record, record.relations, spellings
        #: Each element's line.
        self.dc = {element: self._element(element, values) for element, values in record.dc.items()}
        #: The archive's own fields in its order, if the page shows those first.
        self.own = [self._field(*column) for column in record.columns()] if record.has_own_layout else []

    @cached_property
    def others(self) -> dict[str, list[Name]]:
        """The names that stand in no value of the layout that is shown first, under their headings."""
        placed = {piece.name for line in self.own or self.dc.values() for value in line.values for piece in value}
        found = {}
        for heading, linked in self._relations.items():
            if rest := [name for name in linked if name not in placed]:
                found[heading] = rest
        return found

    def _labels(self, headings: Iterable[str]) -> dict[str, Name]:
        labels: dict[str, Name] = {}
        for heading in headings:
            for name in self._relations[heading]:
                for label in (name.label, *self._spellings(name)):
                    labels.setdefault(label, name)
        return labels

    def _element(self, element: str, values: list[str]) -> Line:
        labels = self._labels(_LOOKED_FOR.get(element, ()))
        line = Line([_pieces(value, labels) for value in values])
        for value, pieces in zip(values, line.values, strict=True):
            is_heading = element in _HEADINGS and _HEADING.fullmatch(value) and not self._record.is_placeholder(value)
            if is_heading and pieces == [Piece(value)]:
                pieces[0] = Piece(value, is_sought=True)
        return line

    def _field(self, field: Field, texts: list[str]) -> Line:
        """A value of a facet that is no name leads to the other records that have it."""
        record = self._record
        labels: dict[str, Name | tuple[str, str]] = {}
        if field.facet:
            public = public_fields(record.project)[name_of(record.project, field)]
            labels |= {value: (public.name, value) for value in public.values(record.item.key, record.item.rdf)}
        labels |= self._labels(_headings_for(record.project, field))
        return Line([_pieces(text, labels, anywhere=bool(field.credit)) for text in texts], field)


@lru_cache(maxsize=4096)
def _headings_for(project: Project, field: Field) -> list[str]:
    """Return the headings of the names that may stand in a field, by the terms and elements that it feeds."""
    fields = [field, *(other for other in project.fields if other.source == field.name)]
    terms = {term.removeprefix(project.definition.core) for each in fields for term in project.terms_of(each)}
    headings = [heading for term, linked in _LIFTED_AS.items() if term in terms for heading in linked]
    for element, sought in _LOOKED_FOR.items():
        if set(fields).intersection(project.sources_of(element)):
            headings += sought
    return list(dict.fromkeys(headings))


def _pieces(value: str, labels: Mapping[str, Name | tuple[str, str]], anywhere: bool = False) -> list[Piece]:
    """Cut a value at its labels. With `anywhere`, one need not stand alone, as a name before its role does not."""

    def linked(label: str) -> Piece:
        target = labels[label]
        return Piece(label, target) if isinstance(target, Name) else Piece(label, filter=target)

    if value in labels:
        return [linked(value)]
    if value.startswith("http") and not re.search(r"\s", value) and (url := web_link(value)):
        return [Piece(value, url=url)]

    pieces, done = [], 0
    for start, label in _occurrences(value, islice(labels, _MOST_SOUGHT), anywhere):
        if start >= done:
            pieces += [Piece(value[done:start]), linked(label)]
            done = start + len(label)
    return [*pieces, Piece(value[done:])]


def _occurrences(value: str, labels: Iterable[str], anywhere: bool) -> list[tuple[int, str]]:
    """Return where each label first stands by itself, and not as part of a longer word.

    The longer of two comes first.
    """
    found = []
    for label in labels:
        start = value.find(label)
        while start >= 0 and not _stands_alone(value, start, start + len(label)):
            start = value.find(label, start + 1)
        if start < 0 and anywhere:
            start = value.find(label)
        if start >= 0:
            found.append((start, label))
    return sorted(found, key=lambda occurrence: (occurrence[0], -len(occurrence[1])))


def _stands_alone(value: str, start: int, end: int) -> bool:
    return not any(_WORD.match(neighbour) for neighbour in (value[start - 1 : start], value[end : end + 1]))


_PARTS, _RELATED, _ANCESTORS = 20, 5, 12


def record_page(item: Item, link: str) -> Response:
    view = catalogue()
    record = RecordView(view.state.projects[item.project], item)
    wholes = list(_wholes(record))
    parts = query.parts(view, record.iri, _PARTS)
    # In plain files, a page changes only with its own record and family.
    related = (
        []
        if is_static()
        else query.related(view, item, _RELATED, other_than=[shown.id for shown in (*wholes, *parts.items)])
    )
    points = points_in(record.project, item.key, item.rdf)
    return page(
        "record.html",
        link=link,
        fragments=fragments,
        record=record,
        project=record.project,
        statements=Statements(record, other_spellings),
        wholes=cards(wholes),
        ancestors=_ancestors(record),
        children=cards(parts.items),
        part_count=parts.total,
        related=cards(related),
        formats=registry.DOCUMENTS.values(),
        map=next((maps.of_point(point, point.replace(",", ", ")) for point in points), None),
    )


def _wholes(record: RecordView) -> Iterator[Item]:
    return filter(None, map(published_at, record.wholes))


def _ancestors(record: RecordView) -> list[Card]:
    """Return the records from the top down to its parent. Records may be parts of each other."""
    chain: list[Card] = []
    seen = {record.iri}
    while len(chain) < _ANCESTORS and (whole := next(_wholes(record), None)):
        card = Card(whole)
        record = card.record
        if record.iri in seen:
            break
        seen.add(record.iri)
        chain.insert(0, card)
    return chain


class _Unpublished(NamedTuple):
    key: str
    dc: DublinCore
    rdf: bytes


def record_fragment(project: Project, outcome: Outcome, language: str) -> Markup:
    """HTML in the classes of site.css. It has no live links and loads no picture."""
    record = RecordView(project, _Unpublished(outcome.record.key, outcome.dc, outcome.document()))
    template = standalone().get_template("record_preview.html")
    return Markup(
        template.render(
            t=Words(language), record=record, statements=Statements(record), fragments=fragments, live=False
        )
    )
