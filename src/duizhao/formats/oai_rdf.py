"""OAI-PMH's `oai_rdf`: a record's IRI, page and image, and its whole graph as RDF/XML."""

from duizhao.formats import rdf
from duizhao.formats.dc_xml import XSI, attribute, tag
from duizhao.formats.record import PublicRecord

#: Both are paths within the site.
NAMESPACE, SCHEMA = "oai/rdf/", "oai/rdf.xsd"


def element(record: PublicRecord) -> str:
    namespace, schema = record.base + NAMESPACE, record.base + SCHEMA
    return (
        f"<resource xmlns={attribute(namespace)} xmlns:xsi={attribute(XSI)}"
        f" xsi:schemaLocation={attribute(f'{namespace} {schema}')}>"
        + tag("iri", record.iri)
        + tag("page", record.archive_page or record.url())
        + "".join(tag("image", picture.url) for picture in record.pictures[:1])
        + rdf.rdf_xml(record.whole_graph(accepted=False), record.prefixes)
        + "</resource>"
    )
