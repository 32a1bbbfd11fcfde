"""The SPARQL 1.1 Protocol, read-only, and the query page."""

from __future__ import annotations

from urllib.parse import parse_qs, unquote

from flask import Blueprint, Response, request
from werkzeug.datastructures import MultiDict

from duizhao.graph.engine import GRAPHS, TABLES, Answer, Question, Rows
from duizhao.project.questions import saved_queries
from duizhao.rdf.iris import names_graph, project_iri, web_link
from duizhao.rdf.ntriples import from_turtle
from duizhao.rdf.sparql import QueryError
from duizhao.web.context import catalogue, release, runtime
from duizhao.web.errors import plain
from duizhao.web.negotiation import negotiate
from duizhao.web.rendering import page
from duizhao.web.responses import choose, content_type, send_rdf

blueprint = Blueprint("sparql", __name__)
_SHOWN = 500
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
_READ_ONLY = "updates are refused: this endpoint is read-only."
_STARTER = "SELECT ?record ?title\nWHERE {\n  ?record dc:title ?title .\n}\nLIMIT 20\n"


def _arguments() -> MultiDict[str, str]:
    """The protocol's parameters, from the URL and from either form of POST."""

    def parse(data: bytes) -> MultiDict[str, str]:
        return MultiDict(parse_qs(data.decode(), keep_blank_values=True, errors="strict"))

    try:
        given = parse(request.query_string)
        if request.method == "POST":
            if request.mimetype == "application/sparql-update":
                raise QueryError(_READ_ONLY, 403)
            known = request.mimetype in ("application/sparql-query", "application/x-www-form-urlencoded")
            if not known or request.mimetype_params.get("charset", "utf-8").lower() not in ("utf-8", "utf8"):
                raise QueryError("POST application/sparql-query or application/x-www-form-urlencoded, in UTF-8.", 415)
            body = request.get_data()
            given.update({"query": body.decode("utf-8-sig")} if request.mimetype.endswith("query") else parse(body))
    except UnicodeDecodeError:
        raise QueryError("the request is not UTF-8.") from None
    if "update" in given:
        raise QueryError(_READ_ONLY, 403)
    if len(given.getlist("query")) > 1 or (request.method == "POST" and "query" not in given):
        raise QueryError("give exactly one query.")
    return given


def _ask(given: MultiDict[str, str], table_format: str, graph_format: str) -> Answer | Rows:
    site, state = runtime(), catalogue().state
    if len(given["query"].encode()) > site.settings.query_size_kb * 1024:
        raise QueryError(f"the query is over the limit of {site.settings.query_size_kb} kB. Split it.", 413)
    release()  # a slow query must not keep the ledger's log from being folded in
    question = Question(
        given["query"], state.base, state.prefixes, table_format, graph_format,
        given.getlist("default-graph-uri"), given.getlist("named-graph-uri"),
        site.settings.result_size_mb << 20, _SHOWN if table_format == "rows" else None,
    )  # fmt: skip
    return site.pool.ask(question)


@blueprint.route("/sparql", methods=["GET", "POST"], strict_slashes=False)
def endpoint() -> Response:
    accept = request.headers.get("Accept")
    try:
        given = _arguments()
        download = given.get("download", "")
        if not download and negotiate(accept, _TABLE_OFFERS | _GRAPH_OFFERS | {"text/html": "html"}) == "html":
            return _page(given)
        if "query" not in given:
            return _service_description()
        formats = negotiate(accept, _TABLE_OFFERS) or "", negotiate(accept, _GRAPH_OFFERS) or ""
        answer = _ask(
            given, *((download * (download in TABLES), download * (download in GRAPHS)) if download else formats)
        )
    except QueryError as error:
        return plain(str(error), error.status)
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
    response = page(
        "query.html", error.status if error else 200, query=given.get("query", _STARTER).replace("\r\n", "\n"),
        result=result, error=error, saved=saved_queries(runtime().site), web_link=web_link, brief=_brief,
    )  # fmt: skip
    if response.status_code == 503:
        response.headers["Retry-After"] = "5"
    return response


def _brief(iri: str) -> str:
    """An IRI for reading: prefixed, or without the base and its percent signs."""
    state = catalogue().state
    prefixed = (f"{prefix}:{iri[len(space) :]}" for prefix, space in state.prefixes.items() if iri.startswith(space))
    return next(prefixed, unquote(iri.removeprefix(state.base))) or iri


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
