"""Typed links from a record's page, after the FAIR Signposting profile: in its Link header, and as a link set."""

from __future__ import annotations

import mimetypes
from collections import defaultdict
from typing import Any, NamedTuple
from urllib.parse import quote

from duizhao.formats.registry import DOCUMENTS
from duizhao.ledger.search.fields import objects
from duizhao.rdf import names
from duizhao.rdf.iris import DCTERMS, RDF, SCHEMA, page_url, project_iri, record_iri
from duizhao.rdf.pictures import pictures_of, recordings_of
from duizhao.site.catalogue import Item
from duizhao.web.responses import MEDIA

LINKSET, LINKSET_TYPE = "linkset", "application/linkset+json"
#: Extension → media type, of a record's page and of each of its documents.
_TYPES = MEDIA | {extension: row.media_type for extension, row in DOCUMENTS.items()}
_DESCRIPTIONS = sorted((row for row in DOCUMENTS.values() if row.signposted), key=lambda row: bool(row.profile))
#: nginx refuses a response whose headers pass 4 kB. What does not fit is left to the link set.
_HEADER_BYTES = 3000
_UNKNOWN = "application/octet-stream"


class Link(NamedTuple):
    relation: str
    target: str
    type: str = ""
    profile: str = ""

    def attributes(self) -> dict[str, str]:
        return {name: value for name, value in {"type": self.type, "profile": self.profile}.items() if value}

    def __str__(self) -> str:
        target = quote(self.target, safe="%/:?#[]@!$&'()*+,;=")  # a rule's IRI may hold Han characters
        attributes = "".join(f'; {name}="{value}"' for name, value in self.attributes().items())
        return f'<{target}>; rel="{self.relation}"{attributes}'


def document_header(base: str, item: Item, extension: str = "") -> str:
    """Return the Link header of one of a record's documents, or with no extension of its IRI."""
    stem = page_url(base, item.project, item.key, "")
    links = [f'<{stem}{other}>; rel="alternate"; type="{_TYPES[other]}"' for other in _TYPES if other != extension]
    if extension:
        links.append(f'<{record_iri(base, item.project, item.key)}>; rel="describes"')
    return ", ".join(links)


def page_header(base: str, item: Item) -> str:
    header = document_header(base, item, "html")
    to_linkset = Link("linkset", page_url(base, item.project, item.key, LINKSET), LINKSET_TYPE)

    for link in map(str, [to_linkset, *_signposts(base, item)]):
        if len(header) + len(link) < _HEADER_BYTES:
            header += f", {link}"
    return header


def linkset(base: str, item: Item) -> dict[str, Any]:
    """Return every link from the page, and those back to it from its pictures and documents (RFC 9264)."""
    page = page_url(base, item.project, item.key)
    ways_back = {"item": "collection", "describedby": "describes"}

    from_page: dict[str, list[dict[str, str]]] = defaultdict(list)
    to_page = []
    for link in _signposts(base, item):
        from_page[link.relation].append({"href": link.target, **link.attributes()})
        if link.relation in ways_back:
            to_page.append({"anchor": link.target, ways_back[link.relation]: [{"href": page, "type": "text/html"}]})

    return {"linkset": [{"anchor": page, **from_page}, *to_page]}


def _signposts(base: str, item: Item) -> list[Link]:
    """The most needed come first."""
    record, document = record_iri(base, item.project, item.key), item.document
    links = [Link("cite-as", record)]

    def iris(predicate: str) -> list[str]:
        found = objects(item.rdf, f"<{record}> <{predicate}> ".encode())
        return [value[1:-1].decode() for value in found if value.startswith(b"<")]

    classes = [iri.removeprefix(SCHEMA) for iri in iris(f"{RDF}type") if iri.startswith(SCHEMA)]
    links += [Link("type", f"https://schema.org/{name}") for name in ("AboutPage", *(classes[:1] or ["CreativeWork"]))]

    # The profile allows one licence. Of several, none can stand for the rest.
    if len(licences := [iri for iri in iris(f"{DCTERMS}license") if not names.parse(base, iri)]) == 1:
        links += [Link("license", licence) for licence in licences]

    for row in _DESCRIPTIONS:
        url = page_url(base, item.project, item.key, row.extension)
        links.append(Link("describedby", url, row.media_type, row.profile))
    links.append(Link("collection", project_iri(base, item.project), "text/html"))

    links += [Link("author", iri) for iri in iris(f"{DCTERMS}creator")]
    links += [Link("item", file.url, file.media_type or _UNKNOWN) for file in recordings_of(base, document)]
    links += [Link("item", picture.url, _picture_type(picture.url)) for picture in pictures_of(base, document)]
    return links


def _picture_type(url: str) -> str:
    guess, _ = mimetypes.guess_type(url)
    return guess if guess and guess.startswith("image/") else _UNKNOWN
