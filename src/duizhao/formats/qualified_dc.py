"""Qualified Dublin Core: an element for each value, with DC Terms and the links that aggregators show."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from duizhao.formats.dc_xml import XSI, attribute, escape
from duizhao.formats.record import PublicRecord
from duizhao.model import DublinCore
from duizhao.rdf.graph import RecordGraph
from duizhao.rdf.iris import DC, DCTERMS, PREFIXES, SCHEMA, XSD
from duizhao.values.text import FORBIDDEN

#: Both are paths within the site.
NAMESPACE, SCHEMA_PATH = "oai/qdc/", "oai/qdc.xsd"
EDM = "http://www.europeana.eu/schemas/edm/"

#: Every property of DC Terms.
TERMS = """
    abstract accessRights accrualMethod accrualPeriodicity accrualPolicy alternative audience available
    bibliographicCitation conformsTo contributor coverage created creator date dateAccepted dateCopyrighted
    dateSubmitted description educationLevel extent format hasFormat hasPart hasVersion identifier
    instructionalMethod isFormatOf isPartOf isReferencedBy isReplacedBy isRequiredBy issued isVersionOf language
    license mediator medium modified provenance publisher references relation replaces requires rights rightsHolder
    source spatial subject tableOfContents temporal title type valid
""".split()  # noqa: SIM905

#: The encoding schemes of codes, by the namespace of their IRIs.
_CODES = {PREFIXES["dcmitype"]: "DCMIType", PREFIXES["iso639"]: "ISO639-3"}
_DATES = {f"{XSD}{datatype}" for datatype in ("date", "dateTime", "gYear", "gYearMonth")}
SCHEMES = ("URI", "W3CDTF", *_CODES.values(), "IMT")

#: Elements that hold codes and numbers as often as words, so the project's language is not put on them.
_NOT_PROSE = ("identifier", "date", "format", "language")


class _Value(NamedTuple):
    tag: str
    text: str
    language: str = ""
    scheme: str = ""

    def as_xml(self) -> str:
        attributes = f" xml:lang={attribute(self.language)}" if self.language else ""
        attributes += f' xsi:type="dcterms:{self.scheme}"' if self.scheme else ""
        return f"  <{self.tag}{attributes}>{escape(FORBIDDEN.sub('', self.text))}</{self.tag}>\n"


def element(record: PublicRecord) -> str:
    graph, dc, language = record.graph(), record.dc, record.project.definition.language
    values = [*_simple(graph, dc, language), *_refined(graph, dc), *_linked(graph, record)]
    space, schema = record.base + NAMESPACE, record.base + SCHEMA_PATH
    return (
        f'<oai_qdc:qualifieddc xmlns:oai_qdc={attribute(space)} xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}"'
        f' xmlns:edm="{EDM}" xmlns:xsi="{XSI}" xsi:schemaLocation={attribute(f"{space} {schema}")}>\n'
        f"{''.join(value.as_xml() for value in dict.fromkeys(values))}</oai_qdc:qualifieddc>\n"
    )


def _simple(graph: RecordGraph, dc: DublinCore, language: str) -> Iterator[_Value]:
    """Yield the crosswalk's values. Each takes the language of the text that it quotes, else the project's."""
    for name, texts in dc.items():
        stated = graph.literals(DC + name) + graph.literals(DCTERMS + name) + graph.literals(graph.core + name)
        languages = {value.value: value.language for value in stated if value.language}

        for text in texts:
            is_prose = name not in _NOT_PROSE and not text.startswith(("http://", "https://"))
            default = language if is_prose else ""
            quoted = max((part for part in languages if part in text), key=len, default="")
            yield _Value(f"dc:{name}", text, _conventional(languages.get(quoted, default)))


def _refined(graph: RecordGraph, dc: DublinCore) -> Iterator[_Value]:
    """Yield what the graph says in DC Terms, less the text that the simple element of the same name already has."""
    stated = graph.predicates()
    for term in TERMS:
        for value in _values(graph, f"dcterms:{term}", DCTERMS + term) if DCTERMS + term in stated else ():
            # A title without its label would show as a second title. A name without its role is worth having.
            said = "\n".join(dc.get(term, ())) if term == "title" else dc.get(term, ())
            if value.scheme or value.text not in said:
                yield value

    for place in (f"{SCHEMA}locationCreated", f"{graph.core}township", f"{graph.core}county"):
        yield from _values(graph, "dcterms:spatial", place)
    yield from _values(graph, "dcterms:extent", f"{SCHEMA}duration")


def _values(graph: RecordGraph, tag: str, predicate: str) -> Iterator[_Value]:
    for value in graph.literals(predicate):
        scheme = "W3CDTF" if value.datatype.value in _DATES else ""
        yield _Value(tag, value.value, _conventional(value.language or ""), scheme)

    for name in graph.names(predicate).values():
        yield _Value(tag, name.label)

    for iri in graph.links(predicate):
        space = next((space for space in _CODES if iri.startswith(space)), "")
        yield _Value(tag, iri.removeprefix(space), scheme=_CODES.get(space, "URI"))


def _linked(graph: RecordGraph, record: PublicRecord) -> Iterator[_Value]:
    """What is shown is the record's first sound or film if it has any, else its first PDF, else its first picture."""
    recordings, pictures = record.recordings, record.pictures
    for file in recordings:
        if file.media_type:
            yield _Value("dcterms:format", file.media_type, scheme="IMT")
        if file.seconds:
            yield _Value("dcterms:extent", file.duration)

    yield _Value("dcterms:identifier", record.url(), scheme="URI")
    yield _Value("edm:isShownAt", record.archive_page or record.url())
    files = [file.url for file in sorted(recordings, key=lambda file: not file.plays)]
    files = files or [picture.url for picture in pictures[:1]]
    yield from (_Value("edm:hasView" if number else "edm:isShownBy", url) for number, url in enumerate(files))
    yield from (_Value("edm:preview", picture.thumbnail) for picture in pictures[:1])
    for licence in graph.links(f"{DCTERMS}license")[:1]:
        yield _Value("edm:rights", licence)


def _conventional(language: str) -> str:
    """Return a tag in its usual case, as `zh-Hant-TW`. The graph keeps tags in lower case."""
    first, *rest = language.split("-")
    by_length = {2: str.upper, 4: str.title}
    return "-".join([first, *(by_length.get(len(part), str)(part) for part in rest)])
