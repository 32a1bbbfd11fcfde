"""Answering one query from a store. Runs in a worker process."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, QueryBoolean, QueryResultsFormat, QueryTriples, RdfFormat, Store

from duizhao.formats import excel, rdf
from duizhao.rdf import sparql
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


class _Sink(io.BytesIO):
    def __init__(self, limit: int | None) -> None:
        super().__init__()
        self.limit = limit

    def write(self, data: Any) -> int:
        if self.limit is not None and self.tell() + len(data) > self.limit:
            raise _too_large(self.limit)
        return super().write(data)


def _too_large(limit: int) -> QueryError:
    return QueryError(
        f"the result is over the limit of {limit >> 20} MB. Page it with LIMIT and OFFSET, or fetch a dump.", 422
    )


def answer(store: Store, question: Question) -> Answer | Rows:
    """The whole result, or QueryError: never a part of one."""
    text, base, prefixes = question.query, question.base, question.prefixes
    sparql.check(text, base, prefixes)
    dataset: dict[str, Any] = {}
    if question.default_graphs or question.named_graphs:
        try:
            dataset["default_graph"] = [NamedNode(iri) for iri in dict.fromkeys(question.default_graphs)]
            dataset["named_graphs"] = [NamedNode(iri) for iri in dict.fromkeys(question.named_graphs)]
        except ValueError as error:
            raise QueryError(f"default-graph-uri and named-graph-uri must be absolute IRIs: {error}.") from None
    elif not sparql.has_dataset(text, base, prefixes):  # the option would override FROM
        dataset["use_default_graph_as_union"] = True
    try:
        return _write(store.query(text, base_iri=base, prefixes=prefixes, **dataset), question)
    except (SyntaxError, RuntimeError) as error:
        raise QueryError(f"the query cannot be run: {error}.") from None


def _write(result: Any, question: Question) -> Answer | Rows:
    is_graph = isinstance(result, QueryTriples)
    name = question.graph_format if is_graph else question.table_format
    if not name:
        offers = dict.fromkeys((GRAPHS if is_graph else TABLES).values())
        raise QueryError(f"this kind of query is answered as one of: {', '.join(offers)}.", 406)
    if name == "rows":
        return _rows(result, question)
    sink = _Sink(question.max_bytes)
    if name == "excel":
        table = _rows(result, question)
        sink.write(excel.table(chain([table.columns], ([cell and cell.text for cell in row] for row in table.rows))))
    elif not is_graph:
        result.serialize(sink, QueryResultsFormat.from_extension(name))
    else:
        result.serialize(sink, RdfFormat.RDF_XML if name == "rdfxml" else RdfFormat.N_TRIPLES)
        if name in ("turtle", "jsonld"):
            document = "".join(f"{line}\n" for line in sorted(set(sink.getvalue().decode().split("\n")[:-1])))
            if name == "turtle":
                return Answer(name, rdf.turtle(document, question.prefixes))
            return Answer(name, rdf.JsonLd(question.prefixes).document(document, nest=False))
    return Answer(name, sink.getvalue())


def _rows(result: Any, question: Question) -> Rows:
    if isinstance(result, QueryBoolean):
        return Rows(["answer"], [[Cell(str(bool(result)).lower(), False)]], False, False)
    is_graph = isinstance(result, QueryTriples)
    columns = ["subject", "predicate", "object"] if is_graph else [variable.value for variable in result.variables]
    rows, size = [], 0
    for solution in islice(result, question.max_rows):
        row = [None if t is None else Cell(getattr(t, "value", str(t)), isinstance(t, NamedNode)) for t in solution]
        rows.append(row)
        size += sum(len(cell.text) + 1 if cell else 1 for cell in row) + 1
        if question.max_bytes is not None and size > question.max_bytes:
            raise _too_large(question.max_bytes)
    return Rows(columns, rows, next(result, None) is not None, is_graph)
