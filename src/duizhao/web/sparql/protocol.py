"""The SPARQL 1.1 Protocol, read-only."""

from __future__ import annotations

from urllib.parse import parse_qs

from flask import Blueprint, Response, request
from werkzeug.datastructures import MultiDict

from duizhao.graph.engine import GRAPHS, TABLES, Answer, Rows
from duizhao.messages import Message
from duizhao.rdf.iris import names_graph, project_iri
from duizhao.rdf.ntriples import from_turtle
from duizhao.rdf.sparql import QueryError
from duizhao.web.context import catalogue
from duizhao.web.errors import plain
from duizhao.web.responses import choose, content_type, negotiate, send_rdf
from duizhao.web.sparql.asking import SHOWN, ask
from duizhao.web.sparql.editor import STARTER, query_page

blueprint = Blueprint("sparql", __name__)
_TABLE_OFFERS = {m: n for n, m in TABLES.items() if n != "excel"} | {
    "application/json": "json",
    "application/xml": "xml",
}
_GRAPH_OFFERS = {media: name for name, media in GRAPHS.items()} | {
    "application/json": "jsonld",
    "application/xml": "rdfxml",
}
_EXTENSIONS = {"excel": "csv", "turtle": "ttl", "ntriples": "nt", "rdfxml": "rdf"}
_SD = "http://www.w3.org/ns/sparql-service-description#"


def _parsed(data: bytes) -> MultiDict[str, str]:
    return MultiDict(parse_qs(data.decode(), keep_blank_values=True, errors="strict"))


def _posted() -> MultiDict[str, str]:
    """Return the parameters in either form of POST."""
    if request.mimetype == "application/sparql-update":
        raise QueryError(Message("web.read-only"), 403)
    known = request.mimetype in ("application/sparql-query", "application/x-www-form-urlencoded")
    if not known or request.mimetype_params.get("charset", "utf-8").lower() not in ("utf-8", "utf8"):
        raise QueryError(Message("web.post-type"), 415)

    if request.mimetype == "application/sparql-query":
        return MultiDict({"query": request.get_data().decode("utf-8-sig")})
    return _parsed(request.get_data())


def _arguments() -> MultiDict[str, str]:
    """Return the protocol's parameters, from the URL and the body."""
    try:
        given = _parsed(request.query_string)
        if request.method == "POST":
            given.update(_posted())
    except UnicodeDecodeError:
        raise QueryError(Message("web.not-utf8")) from None

    if "update" in given:
        raise QueryError(Message("web.read-only"), 403)
    if len(given.getlist("query")) > 1 or (request.method == "POST" and "query" not in given):
        raise QueryError(Message("web.one-query"))
    return given


def _ask(given: MultiDict[str, str], table_format: str, graph_format: str) -> Answer | Rows:
    graphs = given.getlist("default-graph-uri"), given.getlist("named-graph-uri")
    return ask(given["query"], (table_format, graph_format), SHOWN if table_format == "rows" else None, *graphs)


@blueprint.route("/sparql", methods=["GET", "POST"], strict_slashes=False)
def endpoint() -> Response:
    offers = _TABLE_OFFERS | _GRAPH_OFFERS | {"text/html": "html"}
    try:
        given = _arguments()
        if not given.get("download") and negotiate(request.headers.get("Accept"), offers) == "html":
            return _page(given)
        return _answer(given) if "query" in given else _service_description()
    except QueryError as error:
        return plain(error.message, error.status)


def _answer(given: MultiDict[str, str]) -> Response:
    """Answer in the format that `download` names, or else the one that the client accepts."""
    download, accept = given.get("download", ""), request.headers.get("Accept")
    if download:
        answer = _ask(given, download if download in TABLES else "", download if download in GRAPHS else "")
    else:
        answer = _ask(given, negotiate(accept, _TABLE_OFFERS) or "", negotiate(accept, _GRAPH_OFFERS) or "")
    assert isinstance(answer, Answer)

    headers = {"Vary": "Accept", "Cache-Control": "no-cache"}
    if download:
        headers["Content-Disposition"] = f"attachment; filename=result.{_EXTENSIONS.get(answer.format, answer.format)}"
    return Response(answer.body, headers=headers, content_type=content_type((TABLES | GRAPHS)[answer.format]))


def _page(given: MultiDict[str, str]) -> Response:
    result, error = None, None
    if given.get("query", "").strip():
        try:
            result = _ask(given, "rows", "rows")
        except QueryError as failure:
            error = failure
    assert not isinstance(result, Answer)

    response = query_page(given.get("query", STARTER).replace("\r\n", "\n"), result, error)
    if response.status_code == 503:
        response.headers["Retry-After"] = "5"
    return response


def _service_description() -> Response:
    state = catalogue().state
    formats = (
        "SPARQL_Results_JSON",
        "SPARQL_Results_XML",
        "SPARQL_Results_CSV",
        "SPARQL_Results_TSV",
        "Turtle",
        "JSON-LD",
        "N-Triples",
        "RDF_XML",
    )
    graphs = [*(project_iri(state.base, name) for name in state.projects), names_graph(state.base)]
    text = f"""
        @prefix sd: <{_SD}> .
        <sparql#service> a sd:Service ; sd:endpoint <sparql> ; sd:supportedLanguage sd:SPARQL11Query ;
            sd:resultFormat {", ".join(f"<http://www.w3.org/ns/formats/{name}>" for name in formats)} ;
            sd:feature sd:UnionDefaultGraph ; sd:defaultDataset <sparql#dataset> .
        <sparql#dataset> a sd:Dataset ; sd:defaultGraph <.well-known/void#site> .
    """
    for number, graph in enumerate(graphs):
        text += f"<sparql#dataset> sd:namedGraph <sparql#graph{number}> .\n"
        text += f"<sparql#graph{number}> a sd:NamedGraph ; sd:name <{graph}> .\n"
    document = "".join(f"{line}\n" for line in from_turtle(text, state.base, "the service description"))
    return send_rdf(document, choose(("ttl", "jsonld", "nt")), {"sd": _SD})
