"""Answering one query from a graph, in the format asked for. Runs in a worker process."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple, Protocol

from pyoxigraph import NamedNode, QueryBoolean, QueryResultsFormat, QuerySolutions, QueryTriples, RdfFormat

from duizhao.formats import excel, rdf
from duizhao.messages import Message
from duizhao.rdf import ntriples, sparql
from duizhao.rdf.sparql import QueryError

#: Format → media type, best first. `excel` is CSV made safe for spreadsheets.
TABLES = {
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "excel": "text/csv",
}
GRAPHS = {
    "turtle": "text/turtle",
    "jsonld": "application/ld+json",
    "ntriples": "application/n-triples",
    "rdfxml": "application/rdf+xml",
}

Result = QuerySolutions | QueryBoolean | QueryTriples


@dataclass(frozen=True)
class Question:
    query: str
    base: str
    prefixes: dict[str, str]
    #: The format for SELECT and ASK, and for CONSTRUCT and DESCRIBE: "rows" for a `Rows`, "" if none will do.
    table_format: str
    graph_format: str
    default_graphs: list[str] = field(default_factory=list)
    named_graphs: list[str] = field(default_factory=list)
    #: Bytes in a result, and rows in a `Rows`. None is no limit.
    max_bytes: int | None = None
    max_rows: int | None = None


class Cell(NamedTuple):
    text: str
    is_iri: bool


class Rows(NamedTuple):
    """A result to show. `more` says that rows were left out."""

    columns: list[str]
    rows: list[list[Cell | None]]
    more: bool
    is_graph: bool


class Answer(NamedTuple):
    format: str
    body: bytes


class Graph(Protocol):
    """Where a site's graphs are kept."""

    def query(self, question: Question) -> Result:
        """Run a valid query. Its default graph is the union of the site's graphs, unless it or `question` says."""


class _Sink(io.BytesIO):
    def __init__(self, limit: int | None) -> None:
        super().__init__()
        self.limit = limit

    def write(self, data: Any) -> int:
        if self.limit is not None and self.tell() + len(data) > self.limit:
            raise too_large(self.limit)
        return super().write(data)


def too_large(limit: int) -> QueryError:
    return QueryError(Message("query.too-large", megabytes=limit >> 20), 422)


def answer(graph: Graph, question: Question) -> Answer | Rows:
    """Return the whole result, or QueryError: never a part of one."""
    sparql.check(question.query, question.base, question.prefixes)
    try:
        for iri in (*question.default_graphs, *question.named_graphs):
            NamedNode(iri)
    except ValueError as error:
        raise QueryError(Message("query.bad-graph", reason=error)) from None

    try:
        return _write(graph.query(question), question)
    except (SyntaxError, RuntimeError) as error:
        raise QueryError(Message("query.cannot-run", reason=error)) from None


def _write(result: Result, question: Question) -> Answer | Rows:
    is_graph = isinstance(result, QueryTriples)
    name = question.graph_format if is_graph else question.table_format
    if not name:
        offers = dict.fromkeys((GRAPHS if is_graph else TABLES).values())
        raise QueryError(Message("query.formats", types=list(offers)), 406)
    if name == "rows":
        return _rows(result, question)

    sink = _Sink(question.max_bytes)
    if isinstance(result, QueryTriples):
        result.serialize(sink, RdfFormat.RDF_XML if name == "rdfxml" else RdfFormat.N_TRIPLES)
    elif name == "excel":
        table = _rows(result, question)
        sink.write(excel.table(chain([table.columns], map(_texts, table.rows))))
    else:
        result.serialize(sink, QueryResultsFormat.from_extension(name))

    if name not in ("turtle", "jsonld"):
        return Answer(name, sink.getvalue())
    document = ntriples.join(sorted(set(ntriples.statements(sink.getvalue())))).decode()
    if name == "turtle":
        return Answer(name, rdf.turtle(document, question.prefixes))
    return Answer(name, rdf.JsonLd(question.prefixes).document(document, nest=False))


def _texts(row: list[Cell | None]) -> list[str | None]:
    return [cell.text if cell else None for cell in row]


def _rows(result: Result, question: Question) -> Rows:
    if isinstance(result, QueryBoolean):
        return Rows(["answer"], [[Cell(str(bool(result)).lower(), False)]], False, False)

    columns = ["subject", "predicate", "object"]
    if isinstance(result, QuerySolutions):
        columns = [variable.value for variable in result.variables]

    solutions: Iterator[Iterable[object]] = result
    rows, size = [], 0
    for solution in islice(solutions, question.max_rows):
        row = list(map(_cell, solution))
        rows.append(row)
        size += sum(len(cell.text) for cell in row if cell) + len(row) + 1
        if question.max_bytes is not None and size > question.max_bytes:
            raise too_large(question.max_bytes)
    return Rows(columns, rows, next(solutions, None) is not None, isinstance(result, QueryTriples))


def _cell(term: object) -> Cell | None:
    return None if term is None else Cell(getattr(term, "value", str(term)), isinstance(term, NamedNode))
