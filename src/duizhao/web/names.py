"""Names, places, series and subject terms: their IRIs, documents and index."""

from __future__ import annotations

from flask import Blueprint, Response, abort, request

from duizhao.ledger.search import Search, search
from duizhao.messages import Message
from duizhao.rdf import names
from duizhao.rdf.iris import RDFS, web_link
from duizhao.rdf.names import KINDS, Name
from duizhao.rdf.ntriples import split
from duizhao.web.context import catalogue
from duizhao.web.rendering import page
from duizhao.web.responses import RDF_AND_HTML, choose, see_other, send_rdf
from duizhao.web.searching import Results, page_number

blueprint = Blueprint("names", __name__)
_KIND = f"<any({','.join(KINDS)}):kind>"
_RDF_PAGE = 500
_INDEX_PAGE = 300


def _known(kind: str, label: str) -> Name:
    if kind not in catalogue().kinds_of(label):
        abort(404, Message("web.no-name"))
    return Name(kind, label)


@blueprint.get(f"/{_KIND}/<key:label>")
def thing(kind: str, label: str) -> Response:
    return see_other(f"{_known(kind, label).iri(catalogue().state.base + 'about/')}.{choose(RDF_AND_HTML)}")


@blueprint.get(f"/about/{_KIND}/<key:file>")
def document(kind: str, file: str) -> Response:
    label, _, extension = file.rpartition(".")
    view = catalogue()
    name, base = _known(kind, label if extension in RDF_AND_HTML else ""), view.state.base
    node = f"<{name.iri(base)}>"
    own = "".join(f"{line}\n" for line in view.state.authorities.split("\n") if line.startswith(node))
    if extension == "html":
        links = [link for _, _, value in split(own) if value[0] == "<" and (link := web_link(value[1:-1]))]
        return page("name.html", name=name, authorities=links, results=Results("", label))

    number = page_number()
    hits = search(view, Search(label=label), (number - 1) * _RDF_PAGE, _RDF_PAGE)
    lines = [names.describe(base, name), own]
    if number * _RDF_PAGE < hits.total:
        lines.append(f"{node} <{RDFS}seeAlso> <{name.iri(base + 'about/')}.{extension}?page={number + 1}> .\n")
    roles = tuple(f"<{view.state.prefixes['core']}{term}>" for term in ("role", "credit"))
    for item in hits.items:
        triples = list(split(item.document))
        groups = {subject for subject, _, value in triples if value == node}
        lines += [
            f"{s} {p} {o} .\n"
            for s, p, o in triples
            if o == node or (p in roles and (o in groups or (s in groups and o[0] == '"')))
        ]
    return send_rdf("".join(lines), extension, view.state.prefixes)


@blueprint.get("/names")
def index() -> Response:
    kind = request.args.get("kind", "name")
    if kind not in KINDS:
        abort(404)
    found = catalogue().names(kind, request.args.get("from", ""), _INDEX_PAGE + 1)
    following = found[_INDEX_PAGE][0] if len(found) > _INDEX_PAGE else ""
    return page("names.html", kinds=KINDS, kind=kind, found=found[:_INDEX_PAGE], following=following)
