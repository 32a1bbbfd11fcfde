"""All that a record's RDF documents hold: its stored graph, its names' descriptions, and the document's own facts."""

from __future__ import annotations

from duizhao.formats.rdf import RecordGraph
from duizhao.project import Project
from duizhao.rdf import names
from duizhao.rdf.authorities import Authorities, authorities_of, matched
from duizhao.rdf.iris import DCTERMS, FOAF, VOID, XSD, page_url, project_iri, record_iri
from duizhao.site.catalogue import Item, State, timestamp
from duizhao.web.responses import MEDIA

#: Extension → media type of each of a record's documents. Plain JSON is asked for by its extension alone.
FORMATS = MEDIA | {"json": "application/json"}
LINKSET = "linkset"


def authorities(state: State) -> Authorities:
    return authorities_of(state.base, state.authorities)


def prefixes(project: Project) -> dict[str, str]:
    return {"foaf": FOAF, "void": VOID} | project.prefixes


def whole_graph(base: str, known: Authorities, item: Item, accepted: bool = True) -> bytes:
    """`accepted` adds the links that the curator gave its names. They change without a new datestamp."""
    stored = item.rdf

    matches = known.from_source(stored) + (known.accepted(stored) if accepted else [])
    links = "".join(matched(base, name, iri) for name, iri in dict.fromkeys(matches))

    return names.with_labels(base, stored) + (links + _about_document(base, item)).encode()


def record_graph(base: str, item: Item, document: bytes = b"") -> RecordGraph:
    """Of that document, or else of the stored one."""
    return RecordGraph(base, record_iri(base, item.project, item.key), document or item.rdf)


def _about_document(base: str, item: Item) -> str:
    record, document = record_iri(base, item.project, item.key), _document_iri(base, item)
    return (
        f"<{record}> <{FOAF}isPrimaryTopicOf> <{document}> .\n"
        f'<{document}> <{DCTERMS}modified> "{timestamp(item.stamp)}"^^<{XSD}dateTime> .\n'
        f"<{document}> <{VOID}inDataset> <{project_iri(base, item.project)}> .\n"
    )


def _document_iri(base: str, item: Item) -> str:
    """The document in whatever format. For a key such as `a.xml` that would be another's, so Turtle stands in."""
    turtle = page_url(base, item.project, item.key, "ttl")
    ends_like_a_document = item.key.rpartition(".")[2] in (*FORMATS, LINKSET)
    return turtle if ends_like_a_document else turtle.removesuffix(".ttl")
