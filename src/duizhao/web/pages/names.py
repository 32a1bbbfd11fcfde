"""Names, places, series and subject terms: their IRIs, pages and index."""

from __future__ import annotations

from flask import Blueprint, Response, abort

from duizhao.messages import Message
from duizhao.rdf.iris import web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.web.context import catalogue
from duizhao.web.linked_data.name_documents import authority_links, index_rdf, moved, name_rdf, other_spellings
from duizhao.web.pages.name_index import index_page
from duizhao.web.pages.results import Results
from duizhao.web.rendering import page
from duizhao.web.responses import RDF_AND_HTML, choose, see_other

blueprint = Blueprint("names", __name__)
_KIND = f"<any({','.join(KINDS)}):kind>"


def _known(kind: str, label: str) -> Name:
    if kind not in catalogue().kinds_of(label):
        abort(404, Message("web.no-name"))
    return Name(kind, label)


@blueprint.get(f"/{_KIND}/<key:label>")
def thing(kind: str, label: str) -> Response:
    if answer := moved(kind, label):
        return answer
    return see_other(f"{_known(kind, label).iri(catalogue().state.base + 'about/')}.{choose(RDF_AND_HTML)}")


@blueprint.get(f"/about/{_KIND}/<key:file>")
def document(kind: str, file: str) -> Response:
    label, _, extension = file.rpartition(".")
    if extension not in RDF_AND_HTML:
        abort(404, Message("web.no-name"))
    if answer := moved(kind, label, extension):
        return answer

    name = _known(kind, label)
    if extension != "html":
        return name_rdf(name, extension)

    results = Results("", label)
    authorities = [link for iri in authority_links(name, results.items) if (link := web_link(iri))]
    return page("name.html", name=name, results=results, authorities=authorities, spellings=other_spellings(name))


@blueprint.get("/names")
def index() -> Response:
    extension = choose(("html", "ttl", "jsonld", "nt"))
    return index_page() if extension == "html" else index_rdf(extension)
