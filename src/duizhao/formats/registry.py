"""The table of output formats. `convert`, `export`, record URLs, OAI-PMH, Signposting and OpenAPI all read it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from duizhao.errors import DuizhaoError
from duizhao.formats import dacatalog, dc_table, dc_xml, oai_rdf, plain_json, qualified_dc, rdf
from duizhao.formats.record import PublicRecord
from duizhao.formats.stream import Stream
from duizhao.messages import Message


class Oai(NamedTuple):
    """A metadata format of OAI-PMH. Its namespace and schema are URLs, or paths within the site."""

    prefix: str
    namespace: str
    schema: str
    #: Writes a record as one XML element.
    write: Callable[[PublicRecord], str]


class Format(NamedTuple):
    """One output format. It is offered wherever it has a writer: `record`, `many`, `folder` or `oai`."""

    #: What `--to` calls it.
    name: str
    label: str
    extension: str = ""
    media_type: str = ""
    #: Writes the document that is served at /doc/PROJECT/KEY.EXTENSION.
    record: Callable[[PublicRecord], bytes] | None = None
    #: Writes many records as one file, for `convert` and `export`.
    many: type[Stream] | None = None
    #: Writes a folder with files for each record, for `export`.
    folder: type[dacatalog.Delivery] | None = None
    oai: Oai | None = None
    #: The media types by which an Accept header may ask for it. With none, only its extension does.
    accept: tuple[str, ...] = ()
    #: Whether Signposting offers it as `describedby`, and the profile that tells it from others of its media type.
    signposted: bool = True
    profile: str = ""


_ROWS = (
    Format(
        "turtle", "Turtle", "ttl", "text/turtle", rdf.turtle_record, rdf.Turtle,
        accept=("text/turtle", "application/x-turtle"),
    ),
    Format(
        "jsonld", "JSON-LD", "jsonld", "application/ld+json", rdf.json_ld_record, rdf.JsonLdGraph,
        accept=("application/ld+json", "application/json"),
    ),
    Format(
        "ntriples", "N-Triples", "nt", "application/n-triples", PublicRecord.whole_graph, rdf.NTriples,
        accept=("application/n-triples",), signposted=False,
    ),
    Format("nquads", "N-Quads", "nq", "application/n-quads", many=rdf.NQuads),
    Format(
        "dc-xml", "Dublin Core XML", "xml", "application/xml", dc_xml.document, dc_xml.Records,
        oai=Oai("oai_dc", dc_xml.NAMESPACE, dc_xml.SCHEMA, dc_xml.metadata),
        accept=("application/xml", "text/xml"), profile=dc_xml.NAMESPACE,
    ),
    Format("json", "JSON", "json", "application/json", plain_json.document),
    Format("oai-rdf", "RDF/XML", oai=Oai("oai_rdf", oai_rdf.NAMESPACE, oai_rdf.SCHEMA, oai_rdf.element)),
    Format(
        "qualified-dc", "Qualified Dublin Core",
        oai=Oai("oai_qdc", qualified_dc.NAMESPACE, qualified_dc.SCHEMA_PATH, qualified_dc.element),
    ),
    Format("dacatalog", "DACatalog", folder=dacatalog.Delivery),
    Format("xlsx", "Excel", "xlsx", dc_table.WORKBOOK_TYPE, many=dc_table.Workbook),
    Format("csv", "CSV", "csv", "text/csv", many=dc_table.Csv),
)  # fmt: skip

FORMATS = {row.name: row for row in _ROWS}
CONVERT_FORMATS = tuple(row.name for row in _ROWS if row.many)
EXPORT_FORMATS = tuple(row.name for row in _ROWS if row.many or row.folder)
#: The formats of a record's documents, by extension. A client with no preference gets the first.
DOCUMENTS = {row.extension: row for row in _ROWS if row.record}
#: The metadata formats of OAI-PMH, by prefix.
OAI_FORMATS = {row.oai.prefix: row.oai for row in _ROWS if row.oai}
#: All that may follow a record's key in an address: its page, its documents and its Signposting links.
ENDINGS = ("html", *DOCUMENTS, "linkset")


def named(name: str, choices: tuple[str, ...]) -> Format:
    """Return the format of this name, or raise DuizhaoError if it is not one of the choices."""
    if name not in choices:
        raise DuizhaoError(Message("site.unknown-format", name=name, known=choices))
    return FORMATS[name]
