"""Answering a query from an outside store just as from the embedded one.

Stores match patterns alike, but compare, sort and compute differently. So where a query does those things and reads
few statements, they are fetched, and Oxigraph answers it. Otherwise the store finds the solutions, unless the query is
one that Virtuoso is known to answer wrongly, which is refused with its cure. An empty Oxigraph store then turns the
solutions into the result, so formats, the order of columns and the spelling of typed values are always the same.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import Any

from pyoxigraph import NamedNode, QuerySolutions, Store

from duizhao.graph.engine import Question, Result, too_large
from duizhao.graph.remote import portable
from duizhao.graph.remote.analysis import Analysis
from duizhao.graph.remote.client import StoreError
from duizhao.graph.remote.portable import PortableQuery
from duizhao.graph.remote.store import CutShortError, Dataset, OutsideStore, OversizeError, Solution, mark_graph
from duizhao.graph.remote.tokens import is_iri, quoted, spelt
from duizhao.ledger.outbox import Standing
from duizhao.messages import Message, verbatim
from duizhao.rdf.sparql import QueryError

#: How many times larger than a result its JSON from the store may be.
_WORDINESS = 5
_DESCRIBED_AT_ONCE = 25
_AGGREGATES = ("COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT", "EXISTS")
#: The most statements that are fetched to answer one query.
FETCHED = 20_000

Select = Callable[[str, int | None], list[Solution]]


class OutsideGraph:
    def __init__(self, standing: Standing) -> None:
        self._standing = standing

    def query(self, question: Question) -> Result:
        # On an empty store, for the errors and the columns that the embedded graph would give.
        blank = Store().query(question.query, base_iri=question.base, prefixes=question.prefixes)
        query = PortableQuery(question.query, question.base, question.prefixes)
        if self._standing.afresh or self._standing.withdrawals:
            raise QueryError(Message("query.store-behind"), 503)

        try:
            with closing(OutsideStore(self._standing.addresses, question.base)) as store:
                result = self._ask(store, query, question, blank)
                self._check_mark(store)  # afterwards, in case the graphs were emptied meanwhile
        except OversizeError:
            raise too_large(question.max_bytes or 0) from None
        except StoreError as error:
            raise _for_the_public(error) from None
        return result

    def _ask(self, store: OutsideStore, query: PortableQuery, question: Question, blank: Result) -> Result:
        nowhere = f"{mark_graph(question.base)}/nowhere"
        default, named = self._dataset(query, question)
        dataset = Dataset(default or [nowhere], [*named, nowhere])
        max_bytes = question.max_bytes and question.max_bytes * _WORDINESS

        def select(text: str, at_most: int | None) -> list[Solution]:
            return store.select(
                text, dataset, at_most=at_most, max_bytes=max_bytes, seconds=None
            )  # the pool keeps time

        if query.computes:
            analysis = _analysis(query, question.base)
            graphs = sorted({*default, *named})
            if (copy := _copy(store, graphs, analysis.predicates() if analysis else None)) is not None:
                default_graph: list[Any] = list(map(NamedNode, default))
                named_graphs: list[Any] = list(map(NamedNode, named))
                return copy.query(
                    question.query, base_iri=question.base, prefixes=question.prefixes,
                    default_graph=default_graph, named_graphs=named_graphs,
                )  # fmt: skip
            if not store.is_oxigraph and (fault := analysis.fault() if analysis else "unread"):
                raise _refusal(fault)

        limit = query.limit(None if question.max_rows is None else question.max_rows + 1)
        if isinstance(blank, QuerySolutions):
            names = [variable.value for variable in blank.variables]
            order = "" if limit is not None or store.is_oxigraph else _order(query, names)
            rows = _rows([query.variables[name] for name in names], select(query.select(limit, named, nowhere), limit))
            columns = " ".join(f"?{name}" for name in names)
            return Store().query(f"SELECT {columns or '*'} {{ VALUES ({columns}) {{ {rows} }} }} {order}")

        solutions = select(query.select(limit, named, nowhere), limit)
        if query.form == "ASK":
            return Store().query("ASK {}" if solutions else "ASK { FILTER (false) }")
        if query.form == "CONSTRUCT":
            return Store().query(_construct(query.head, solutions))
        return Store().query(_describe(query, solutions, select, max_bytes))

    def _dataset(self, query: PortableQuery, question: Question) -> Dataset:
        """Return what the request or the query asks for, of the site's own graphs."""
        own = [graph for graph in self._standing.graphs if graph != mark_graph(question.base)]
        for asked in (question, query):
            if asked.default_graphs or asked.named_graphs:
                default = [graph for graph in own if graph in asked.default_graphs]
                return Dataset(default, [graph for graph in own if graph in asked.named_graphs])
        return Dataset(own, own)

    def _check_mark(self, store: OutsideStore) -> None:
        mark, standing = store.mark(), self._standing
        if not (mark and mark.whole and mark.lineage == standing.lineage and mark.number >= standing.confirmed):
            raise QueryError(Message("query.store-out-of-step"), 503)


def _analysis(query: PortableQuery, base: str) -> Analysis | None:
    try:
        return Analysis(query.text, base)
    except ValueError:
        return None


def _copy(store: OutsideStore, graphs: list[str], predicates: set[str] | None) -> Store | None:
    """Fetch the statements that have these predicates, or with None all of them. Returns None if they are too many."""
    copy = Store()
    for graph in graphs:
        copy.add_graph(NamedNode(graph))
    if not graphs or predicates == set():
        return copy

    chosen = "" if predicates is None else f"VALUES ?p {{ {' '.join(f'<{iri}>' for iri in sorted(predicates))} }}"
    statements = f"SELECT ?s ?p ?o ?g {{ {chosen} GRAPH ?g {{ ?s ?p ?o }} }}"
    dataset = Dataset(graphs, graphs)
    (counted,) = store.select(f"SELECT (COUNT(*) AS ?n) {{ {statements} LIMIT {FETCHED + 1} }}", dataset)
    if int(counted["n"]["value"]) > FETCHED:
        return None
    try:
        found = store.select(statements, dataset)
    except CutShortError:
        return None
    rows = _rows(["?s", "?p", "?o", "?g"], found)
    copy.update(f"INSERT {{ GRAPH ?g {{ ?s ?p ?o }} }} WHERE {{ VALUES (?s ?p ?o ?g) {{ {rows} }} }}")
    return copy


def _order(query: PortableQuery, selected: list[str]) -> str:
    """Return the query's own ORDER BY clause, to be applied to the store's solutions once more."""
    names = {query.variables[name]: f"?{name}" for name in selected}
    order = query.order_to_apply()
    if any((token.startswith("?") and token not in names) or token in _AGGREGATES for token in order):
        raise _refusal("order")
    return spelt(names.get(token, token) for token in order)


def _refusal(fault: str) -> QueryError:
    return QueryError(Message("store.would-be-wrong", most=FETCHED, cure=Message(f"store.cure-{fault}")), 422)


def _for_the_public(error: StoreError) -> QueryError:
    """Return the reason without the store's address."""
    if isinstance(error, CutShortError):
        return QueryError(Message("query.cut-short"), 422)
    if error.status in (400, 500) and error.said:
        return QueryError(Message("query.store-refused", said=verbatim(error.said)), 502)
    return QueryError(Message("query.store-down", problem=error.problem), 503)


def _construct(template: Sequence[str], solutions: Iterable[Solution]) -> str:
    variables = list(dict.fromkeys(token for token in template if token.startswith("?")))
    values = f"VALUES ({' '.join(variables)}) {{ {_rows(variables, solutions)} }}"
    return f"CONSTRUCT {' '.join(template)} WHERE {{ {values} }}"


def _describe(query: PortableQuery, solutions: list[Solution], select: Select, max_bytes: int | None) -> str:
    """Return all that is said of each resource. The site's graphs have no blank nodes to follow."""
    resources = dict.fromkeys(token for token in query.head if is_iri(token) and solutions)
    if not all(map(is_iri, query.head)):
        for solution in solutions:
            resources.update(dict.fromkeys(_term(term) for term in solution.values() if term["type"] == "uri"))

    subjects, rows, size = list(resources), [], 0
    for start in range(0, len(subjects), _DESCRIBED_AT_ONCE):
        some = " ".join(subjects[start : start + _DESCRIBED_AT_ONCE])
        rows.append(_rows(["?s", "?p", "?o"], select(f"SELECT * {{ VALUES ?s {{ {some} }} ?s ?p ?o }}", None)))
        size += len(rows[-1])
        if max_bytes is not None and size > max_bytes:
            raise OversizeError
    return f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ VALUES (?s ?p ?o) {{ {' '.join(rows)} }} }}"


def _rows(variables: Sequence[str], solutions: Iterable[Solution]) -> str:
    """Return the rows of a VALUES clause."""

    def row(solution: Solution) -> str:
        return " ".join(_term(solution.get(variable[1:])) for variable in variables)

    return " ".join(f"({row(solution)})" for solution in solutions)


def _term(term: dict[str, str] | None) -> str:
    if term is None:
        return "UNDEF"
    if term["type"] == "bnode":
        raise QueryError(Message("query.blank-node"))
    if term["type"] == "uri":
        return _iri(term["value"])
    if language := term.get("xml:lang"):
        return f"{quoted(term['value'])}@{language}" if re.fullmatch(r"[\w-]+", language) else "UNDEF"
    if datatype := term.get("datatype"):
        return f"{quoted(portable.as_standard(term['value'], datatype))}^^{_iri(datatype)}"
    return quoted(portable.with_separators(term["value"]))


def _iri(text: str) -> str:
    """A store's IRI() may make one that is none, where the standard leaves the variable unbound."""
    try:
        return str(NamedNode(text))
    except ValueError:
        return "UNDEF"
