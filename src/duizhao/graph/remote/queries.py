"""Answering a query from an outside store just as from the embedded one.

The store finds the solutions. An empty Oxigraph store then turns them into the result, so formats, the order of
columns and the spelling of typed values are the same with every store.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing

from pyoxigraph import NamedNode, QuerySolutions, Store

from duizhao.graph.engine import Question, Result, too_large
from duizhao.graph.remote import portable
from duizhao.graph.remote.client import StoreError
from duizhao.graph.remote.portable import PortableQuery
from duizhao.graph.remote.store import CutShortError, Dataset, OutsideStore, OversizeError, Solution, mark_graph
from duizhao.graph.remote.tokens import is_iri, quoted
from duizhao.ledger.outbox import Standing
from duizhao.messages import Message, verbatim
from duizhao.rdf.sparql import QueryError

#: How many times larger than a result its JSON from the store may be.
_WORDINESS = 5
_DESCRIBED_AT_ONCE = 25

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
                final = self._ask(store, query, question, blank)
                self._check_mark(store)  # afterwards, in case the graphs were emptied meanwhile
        except OversizeError:
            raise too_large(question.max_bytes or 0) from None
        except StoreError as error:
            raise _for_the_public(error) from None
        return Store().query(final)

    def _ask(self, store: OutsideStore, query: PortableQuery, question: Question, blank: Result) -> str:
        """A query that needs no data to give the result."""
        nowhere = f"{mark_graph(question.base)}/nowhere"
        default, named = self._dataset(query, question)
        dataset = Dataset(default or [nowhere], [*named, nowhere])
        max_bytes = question.max_bytes and question.max_bytes * _WORDINESS

        def select(text: str, at_most: int | None) -> list[Solution]:
            return store.select(
                text, dataset, at_most=at_most, max_bytes=max_bytes, seconds=None
            )  # the pool keeps time

        limit = query.limit(None if question.max_rows is None else question.max_rows + 1)
        solutions = select(query.select(limit, named, nowhere), limit)

        if isinstance(blank, QuerySolutions):
            names = [variable.value for variable in blank.variables]
            columns = " ".join(f"?{name}" for name in names)
            rows = _rows([query.variables[name] for name in names], solutions)
            return f"SELECT {columns or '*'} {{ VALUES ({columns}) {{ {rows} }} }}"
        if query.form == "ASK":
            return "ASK {}" if solutions else "ASK { FILTER (false) }"
        if query.form == "CONSTRUCT":
            return _construct(query.head, solutions)
        return _describe(query, solutions, select, max_bytes)

    def _dataset(self, query: PortableQuery, question: Question) -> Dataset:
        """What the request or the query asks for, of the site's own graphs."""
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


def _for_the_public(error: StoreError) -> QueryError:
    """Without the store's address."""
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
    """All that is said of each resource. The site's graphs have no blank nodes to follow."""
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
    """The rows of a VALUES clause."""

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
        return f"{quoted(portable.mended(term['value'], datatype))}^^{_iri(datatype)}"
    return quoted(portable.with_separators(term["value"]))


def _iri(text: str) -> str:
    """A store's IRI() may make one that is none, where the standard leaves the variable unbound."""
    try:
        return str(NamedNode(text))
    except ValueError:
        return "UNDEF"
