"""The schemas of our own OAI-PMH formats, and the provenance of a harvested record."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Blueprint, Response, render_template

from duizhao.formats import oai_rdf, qualified_dc
from duizhao.formats.dc_xml import attribute, tags
from duizhao.model import ELEMENTS
from duizhao.rdf.iris import DC, DCTERMS, web_link
from duizhao.values.notes import Origin
from duizhao.values.text import clean
from duizhao.web.context import catalogue
from duizhao.web.responses import see_other, send

_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


def origin_description(origin: Origin | None) -> str:
    """Return a record's origin with those of earlier harvests inside it.

    It is empty if a part that the schema requires is unknown.
    """
    if origin is None or not (_DATE.fullmatch(origin.datestamp) and _DATE.fullmatch(origin.harvest_date)):
        return ""

    address = web_link(origin.base_url)
    if not address:
        return ""

    # `web_link` has dropped any password, and a query may hold a key to the repository.
    facts = tags(
        baseURL=urlsplit(address)._replace(query="", fragment="").geturl(),
        identifier=clean(origin.identifier),
        datestamp=origin.datestamp,
        metadataNamespace=clean(origin.namespace),
    )
    return (
        f'<originDescription harvestDate={attribute(origin.harvest_date)} altered="{str(origin.altered).lower()}">'
        f"{facts}{origin_description(origin.earlier)}</originDescription>"
    )


blueprint = Blueprint("oai_formats", __name__)


class _Vocabulary(NamedTuple):
    """XML Schema wants a file for each namespace."""

    namespace: str
    elements: Sequence[str]
    content: str = "string"
    schemes: Sequence[str] = ()


_VOCABULARIES = {
    "dc": _Vocabulary(DC, ELEMENTS),
    "dcterms": _Vocabulary(DCTERMS, qualified_dc.TERMS, schemes=qualified_dc.SCHEMES),
    "edm": _Vocabulary(qualified_dc.EDM, ("isShownAt", "isShownBy", "hasView", "preview", "rights"), content="anyURI"),
}


@blueprint.get("/oai/rdf.xsd")
@blueprint.get("/oai/rdf/")
def rdf_schema() -> Response:
    namespace = catalogue().state.base + oai_rdf.NAMESPACE
    return send(render_template("oai_rdf.xml", namespace=namespace), "application/xml")


@blueprint.get("/oai/qdc.xsd")
def qdc_schema() -> Response:
    namespace = catalogue().state.base + qualified_dc.NAMESPACE
    return send(render_template("oai_qdc.xml", namespace=namespace, vocabularies=_VOCABULARIES), "application/xml")


@blueprint.get("/oai/qdc/")
def qdc_namespace() -> Response:
    return see_other(catalogue().state.base + qualified_dc.SCHEMA_PATH)


@blueprint.get(f"/oai/qdc-<any({','.join(_VOCABULARIES)}):part>.xsd")
def qdc_schema_part(part: str) -> Response:
    return send(render_template("oai_qdc_part.xml", vocabulary=_VOCABULARIES[part]), "application/xml")
