"""A published record, in the form in which every output format is given it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from duizhao.model import DublinCore
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.authorities import Authorities, matched
from duizhao.rdf.graph import RecordGraph
from duizhao.rdf.iris import DCTERMS, FOAF, OWL, VOID, XSD, page_url, project_iri, record_iri
from duizhao.rdf.pictures import MediaFile, Picture, page_of, pictures_of, recordings_of


class Content(Protocol):
    """What the crosswalk made of a row. The ledger's items are such, and unpack their parts only on demand."""

    @property
    def key(self) -> str: ...

    @property
    def dc(self) -> DublinCore: ...

    @property
    def rdf(self) -> bytes: ...


class PublicRecord(NamedTuple):
    """One record, with what its site adds. `convert` has no site, and leaves the last four fields empty."""

    project: Project
    content: Content
    #: Whether Simple Dublin Core has an element for each value.
    repeated: bool = False
    #: Its datestamp, as an xsd:dateTime.
    modified: str = ""
    authorities: Authorities | None = None
    #: The base URLs that the site had before it moved.
    former_bases: Sequence[str] = ()
    #: The extensions that the site serves records' documents under.
    endings: Sequence[str] = ()

    @property
    def key(self) -> str:
        return self.content.key

    @property
    def dc(self) -> DublinCore:
        return self.content.dc

    @property
    def rdf(self) -> bytes:
        """Its own graph as N-Triples, as the store and the dumps have it."""
        return self.content.rdf

    @property
    def base(self) -> str:
        return self.project.base

    @property
    def iri(self) -> str:
        return record_iri(self.base, self.project.name, self.key)

    def url(self, extension: str = "html") -> str:
        """Return the address of its page on the site, or of another of its documents."""
        return page_url(self.base, self.project.name, self.key, extension)

    @property
    def archive_page(self) -> str:
        """Its page at its archive, or "" if it has none."""
        return page_of(self.base, self.rdf.decode())

    @property
    def pictures(self) -> list[Picture]:
        return pictures_of(self.base, self.rdf.decode())

    @property
    def recordings(self) -> list[MediaFile]:
        return recordings_of(self.base, self.rdf.decode())

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes for its whole graph."""
        return {"foaf": FOAF, "void": VOID} | self.project.prefixes

    def graph(self, whole: bool = False) -> RecordGraph:
        """Return its own graph, or its whole graph, in a form to pick values from."""
        return RecordGraph(self.base, self.iri, self.whole_graph() if whole else self.rdf)

    def whole_graph(self, accepted: bool = True) -> bytes:
        """Return its graph with its names' descriptions, its former IRIs and the facts about its document.

        `accepted` adds the links that the curator gave its names. They change without a new datestamp.
        """
        base, stored, known = self.base, self.rdf, self.authorities
        matches = known.from_source(stored) + (known.accepted(stored) if accepted else []) if known else []
        added = [matched(base, name, iri) for name, iri in dict.fromkeys(matches)]
        added += [self._about_document(), same_as(self.iri, base, self.former_bases)]
        return names.with_labels(base, stored) + "".join(added).encode()

    def _about_document(self) -> str:
        # The document is named in no format. For a key such as `a.xml` that would be another's, so Turtle stands in.
        turtle = self.url("ttl")
        document = turtle if self.key.rpartition(".")[2] in self.endings else turtle.removesuffix(".ttl")
        modified = f'<{document}> <{DCTERMS}modified> "{self.modified}"^^<{XSD}dateTime> .\n' if self.modified else ""
        return (
            f"<{self.iri}> <{FOAF}isPrimaryTopicOf> <{document}> .\n{modified}"
            f"<{document}> <{VOID}inDataset> <{project_iri(self.base, self.project.name)}> .\n"
        )


def same_as(iri: str, base: str, former_bases: Sequence[str]) -> str:
    """Return N-Triples that equate one of the site's IRIs with those that it had at the site's former addresses."""
    path = iri.removeprefix(base)
    return "".join(f"<{iri}> <{OWL}sameAs> <{former}{path}> .\n" for former in former_bases if former != base)
