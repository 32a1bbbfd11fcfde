"""The metadata formats of OAI-PMH, the schemas of our own, and the provenance of a harvested record."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import Blueprint, Response, render_template

from duizhao.formats import dc_xml, qualified_dc, rdf
from duizhao.formats.dc_xml import XSI, attribute, tag, tags
from duizhao.model import ELEMENTS
from duizhao.rdf.iris import DC, DCTERMS, page_url, record_iri, web_link
from duizhao.rdf.ntriples import having, is_iri, split, text_of
from duizhao.rdf.pictures import pictures_of
from duizhao.site.catalogue import Item, State
from duizhao.values.notes import Origin
from duizhao.values.text import clean
from duizhao.web.context import catalogue
from duizhao.web.linked_data.record_rdf import authorities, prefixes, record_graph, whole_graph
from duizhao.web.responses import see_other, send

_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", re.ASCII)


def origin_description(origin: Origin | None) -> str:
    """With those of earlier harvests inside it. Empty if a part that the schema requires is unknown."""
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


class Format(NamedTuple):
    schema: str
    namespace: str
    write: Callable[[State, Item], str]


def formats(base: str) -> dict[str, Format]:
    """By prefix."""
    return {
        "oai_dc": Format(dc_xml.SCHEMA, dc_xml.NAMESPACE, _simple),
        "oai_rdf": Format(f"{base}oai/rdf.xsd", f"{base}oai/rdf/", _resource),
        "oai_qdc": Format(qualified_dc.schema_url(base), qualified_dc.namespace(base), _qualified),
    }


def _simple(state: State, item: Item) -> str:
    return dc_xml.element(item.dc, state.repeated).decode()


def _links(state: State, item: Item) -> qualified_dc.Links:
    core, own_page = state.projects[item.project].definition.core, page_url(state.base, item.project, item.key)
    pages = [text_of(value) for _, _, value in split(having(item.rdf, [f"{core}page"]).decode()) if is_iri(value)]
    picture = next(iter(pictures_of(state.base, item.document)), None)
    return qualified_dc.Links(
        page=next(iter(pages), own_page),
        own_page=own_page,
        image=picture.url if picture else "",
        thumbnail=picture.thumbnail if picture else "",
    )


def _qualified(state: State, item: Item) -> str:
    graph, language = record_graph(state.base, item), state.projects[item.project].definition.language
    return qualified_dc.element(graph, item.dc, language, _links(state, item))


def _resource(state: State, item: Item) -> str:
    base, project = state.base, state.projects[item.project]
    links = _links(state, item)

    own = formats(base)["oai_rdf"]
    return (
        f"<resource xmlns={attribute(own.namespace)} xmlns:xsi={attribute(XSI)}"
        f" xsi:schemaLocation={attribute(f'{own.namespace} {own.schema}')}>"
        + tag("iri", record_iri(base, item.project, item.key))
        + tag("page", links.page)
        + (tag("image", links.image) if links.image else "")
        + rdf.rdf_xml(whole_graph(base, authorities(state), item, accepted=False), prefixes(project))
        + "</resource>"
    )


class _Vocabulary(NamedTuple):
    """XML Schema wants a file for each namespace."""

    namespace: str
    elements: Sequence[str]
    content: str = "string"
    schemes: Sequence[str] = ()


_VOCABULARIES = {
    "dc": _Vocabulary(DC, ELEMENTS),
    "dcterms": _Vocabulary(DCTERMS, qualified_dc.TERMS, schemes=qualified_dc.SCHEMES),
    "edm": _Vocabulary(qualified_dc.EDM, ("isShownAt", "isShownBy", "preview", "rights"), content="anyURI"),
}


@blueprint.get("/oai/rdf.xsd")
@blueprint.get("/oai/rdf/")
def rdf_schema() -> Response:
    namespace = formats(catalogue().state.base)["oai_rdf"].namespace
    return send(render_template("oai_rdf.xml", namespace=namespace), "application/xml")


@blueprint.get("/oai/qdc.xsd")
def qdc_schema() -> Response:
    namespace = qualified_dc.namespace(catalogue().state.base)
    return send(render_template("oai_qdc.xml", namespace=namespace, vocabularies=_VOCABULARIES), "application/xml")


@blueprint.get("/oai/qdc/")
def qdc_namespace() -> Response:
    return see_other(qualified_dc.schema_url(catalogue().state.base))


@blueprint.get(f"/oai/qdc-<any({','.join(_VOCABULARIES)}):part>.xsd")
def qdc_schema_part(part: str) -> Response:
    return send(render_template("oai_qdc_part.xml", vocabulary=_VOCABULARIES[part]), "application/xml")
