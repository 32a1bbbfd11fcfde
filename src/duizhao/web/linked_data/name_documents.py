"""Names in RDF, and what becomes of the IRI of a spelling that the curator has replaced."""

from __future__ import annotations

from urllib.parse import urlencode

from flask import Response, request

from duizhao.ledger.search.query import Search, search
from duizhao.rdf import names
from duizhao.rdf.authorities import matched
from duizhao.rdf.iris import RDFS, VOID, names_graph, namespace
from duizhao.rdf.names import KINDS, Name
from duizhao.rdf.ntriples import TYPE, split
from duizhao.site.catalogue import Item
from duizhao.site.export import authorities
from duizhao.web.context import catalogue
from duizhao.web.linked_data.former_names import is_no_longer_a_name, successor
from duizhao.web.pages.results import page_number
from duizhao.web.responses import RDF_AND_HTML, choose, former_iris, see_other, send_rdf

_RECORDS_IN_A_PAGE = 500
_NAMES_IN_A_PAGE = 5000


def other_spellings(name: Name) -> list[str]:
    return [spelling.label for spelling in authorities(catalogue().state).spellings(name)]


def is_linked(name: Name) -> bool:
    """Return whether a public record links to it."""
    return name.kind in catalogue().kinds_of(name.label)


def authority_links(name: Name, items: list[Item]) -> list[str]:
    """Return those that the site gives for a name, then those that the sources of these records give."""
    known = authorities(catalogue().state)
    links = known.links(name)
    for item in items:
        links += [iri for linked, iri in known.from_source(item.rdf) if linked == name]
    return list(dict.fromkeys(links))


def moved(kind: str, label: str, extension: str = "") -> Response | None:
    """Return the answer for a spelling that public records use but no longer link to. Return None for any other."""
    state, spelling = catalogue().state, Name(kind, label)
    known = authorities(state)
    # authorities.ttl may call a name replaced, but only a decision takes records' links away from it.
    if is_linked(spelling):
        return None

    if spelling in known.replacements:
        preferred = known.replacements[spelling]
    elif (parted := successor(spelling)) and (is_linked(parted) or parted in known.replacements):
        preferred = parted
    elif is_no_longer_a_name(spelling):
        preferred = None
    else:
        return None

    if preferred:
        return see_other(_document_url(preferred, extension or choose(RDF_AND_HTML)))

    # It is no name, so it has no page. Its records can still be found by their text.
    if not extension:
        return see_other(_document_url(spelling, choose(RDF_AND_HTML)))
    if extension == "html":
        return see_other(f"{state.base}search?{urlencode({'q': label})}")
    return send_rdf(known.about(spelling), extension, state.prefixes)


def name_rdf(name: Name, extension: str) -> Response:
    """Return a name, with a page of the records that link to it and its roles in them."""
    view, number = catalogue(), page_number()
    base, known = view.state.base, authorities(view.state)
    hits = search(view, Search(label=name.label), (number - 1) * _RECORDS_IN_A_PAGE, _RECORDS_IN_A_PAGE)

    pieces = [names.describe(base, name), known.about(name), former_iris(name.iri(base))]
    pieces.append(f"<{_document_url(name, extension)}> <{VOID}inDataset> <{names_graph(base)}> .\n")
    if number * _RECORDS_IN_A_PAGE < hits.total:
        pieces.append(f"<{name.iri(base)}> <{RDFS}seeAlso> <{_document_url(name, extension)}?page={number + 1}> .\n")

    for item in hits.items:
        pieces += _mentions(base, name, item.document)
        pieces += [matched(base, name, iri) for linked, iri in known.from_source(item.rdf) if linked == name]

    return send_rdf("".join(dict.fromkeys(pieces)), extension, view.state.prefixes)


def _mentions(base: str, name: Name, document: str) -> list[str]:
    """Return a record's links to a name, and the role groups that those are in."""
    node, core = f"<{name.iri(base)}>", namespace(base, "core")
    triples = list(split(document))
    groups = {subject for subject, _, value in triples if value == node}

    return [
        f"{subject} {predicate} {value} .\n"
        for subject, predicate, value in triples
        if value == node
        or (predicate == f"<{core}credit>" and value in groups)
        or (predicate == f"<{core}role>" and subject in groups)
    ]


def index_rdf(extension: str) -> Response:
    """Return a page of the names of every kind, or of the request's `kind`, from the label `from` on."""
    view = catalogue()
    base, known = view.state.base, authorities(view.state)
    wanted, start = request.args.get("kind", ""), request.args.get("from", "")

    found = [
        Name(kind, label)
        for kind in ([wanted] if wanted else KINDS)
        for label, _ in view.names(kind, start, _NAMES_IN_A_PAGE + 1)
    ]
    labels = sorted({name.label for name in found})

    graph = f"<{names_graph(base)}>"
    pieces = [f"{graph} {TYPE} <{VOID}Dataset> .\n", f"{graph} <{VOID}dataDump> <{base}dump/names.nt.gz> .\n"]
    if len(labels) > _NAMES_IN_A_PAGE:
        following = labels[_NAMES_IN_A_PAGE]
        found = [name for name in found if name.label < following]
        arguments = urlencode(request.args.to_dict() | {"from": following})
        pieces.append(f"{graph} <{RDFS}seeAlso> <{names_graph(base)}?{arguments}> .\n")

    pieces += [names.describe(base, name) + known.about(name) for name in found]
    return send_rdf("".join(pieces), extension, view.state.prefixes | {"void": VOID})


def _document_url(name: Name, extension: str) -> str:
    return f"{name.iri(catalogue().state.base + 'about/')}.{extension}"
