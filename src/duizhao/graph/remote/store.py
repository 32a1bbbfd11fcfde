"""An existing SPARQL store, reached by the standard protocols, in which a site keeps its graphs.

Beside them it keeps a mark, so that a store that was emptied, restored or written by another site is never
taken to be in step.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import httpx

from duizhao.errors import DuizhaoError
from duizhao.graph.remote.client import NTRIPLES, Client, StoreError, is_store_address, patience, with_arguments
from duizhao.messages import Message

ADDRESSES = ("query_url", "update_url", "graph_store_url")
#: The most N-Triples in one request, unless a single record has more.
REQUEST_BYTES = 2_000_000
_SUBJECTS_AT_ONCE = 400
#: Seconds of silence before a store is given up: when asked for its mark, sent a request, or told to drop a graph.
_MARK_SECONDS, _SECONDS, _DROP_SECONDS = 30, 600, 3600
_MARK = re.compile(r"(?P<number>\d+) (?P<lineage>\w+) (?P<state>whole|part)")

#: Variable → term, as in SPARQL's JSON results.
Solution = dict[str, dict[str, str]]


class Mark(NamedTuple):
    """Each time that the store is brought into step, it is given a mark with a higher number."""

    number: int
    lineage: str
    #: False while the graphs are being sent afresh.
    whole: bool


class Dataset(NamedTuple):
    default: Sequence[str]
    named: Sequence[str]


class CutShortError(StoreError):
    """The store answered with only a part of the result."""


class OversizeError(Exception):
    """The store's answer is larger than the caller allows."""


def checked_addresses(given: Mapping[str, Any]) -> dict[str, str]:
    """Return the `[store]` table of site.toml, which is empty for an embedded graph."""
    if given and set(given) != set(ADDRESSES):
        raise DuizhaoError(Message("store.settings", names=list(ADDRESSES)))
    for name, url in given.items():
        if not (isinstance(url, str) and is_store_address(url)):
            raise DuizhaoError(Message("store.address", name=name))
    return dict(given)


def mark_graph(base: str) -> str:
    return f"{base}store"


class OutsideStore:
    """Every method may raise StoreError. Close it when done."""

    def __init__(self, addresses: Mapping[str, str], base: str) -> None:
        self.addresses, self._marks = addresses, mark_graph(base)
        #: Whether the store has said, in an answer, that it is the engine that the embedded graph uses.
        self.is_oxigraph = False
        self._client = Client("DUIZHAO_STORE", _SECONDS)

    def close(self) -> None:
        self._client.close()

    def try_out(self) -> None:
        """Ask and update it, changing nothing."""
        self.mark()
        self.drop(f"{self._marks}/nowhere")

    def mark(self) -> Mark | None:
        return max(self._held_marks(), default=None)

    def _held_marks(self) -> list[Mark]:
        query = f"SELECT ?mark WHERE {{ <{self._marks}> <{self._marks}#mark> ?mark }}"
        marks = []
        for solution in self.select(query, Dataset([self._marks], []), seconds=_MARK_SECONDS):
            if found := _MARK.fullmatch(solution["mark"]["value"]):
                marks.append(Mark(int(found["number"]), found["lineage"], found["state"] == "whole"))
        return marks

    def set_mark(self, mark: Mark) -> None:
        """The new one goes in before the old ones go, so that a query always finds one.

        This takes all three addresses, so it also shows whether they lead to one store.
        """
        graph, text = f"<{self._marks}>", f'"{mark.number} {mark.lineage} {"whole" if mark.whole else "part"}"'
        self.add(self._marks, [f"{graph} <{self._marks}#mark> {text} .\n".encode()])
        self._update(
            f"DELETE {{ GRAPH {graph} {{ ?s ?p ?o }} }} "
            f"WHERE {{ GRAPH {graph} {{ ?s ?p ?o FILTER (STR(?o) != {text}) }} }}"
        )
        if self._held_marks() != [mark]:
            raise StoreError(self.addresses["query_url"], Message("store.not-one-store"))

    def add(self, graph: str, documents: Iterable[bytes]) -> None:
        """Add N-Triples, in requests of a bounded size."""
        url = with_arguments(self.addresses["graph_store_url"], graph=graph)
        pending = bytearray()
        for document in documents:
            if pending and len(pending) + len(document) > REQUEST_BYTES:
                self._client.send("POST", url, content=bytes(pending), headers={"Content-Type": NTRIPLES})
                pending.clear()
            pending += document
        if pending:
            self._client.send("POST", url, content=bytes(pending), headers={"Content-Type": NTRIPLES})

    def remove(self, graph: str, subjects: Sequence[str]) -> None:
        """Remove all that is said of these subjects. Removing by value would miss what a store has respelt."""
        for start in range(0, len(subjects), _SUBJECTS_AT_ONCE):
            some = " ".join(subjects[start : start + _SUBJECTS_AT_ONCE])
            self._update(
                f"DELETE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} "
                f"WHERE {{ GRAPH <{graph}> {{ VALUES ?s {{ {some} }} ?s ?p ?o }} }}"
            )

    def drop(self, graph: str) -> None:
        self._update(f"DROP SILENT GRAPH <{graph}>", _DROP_SECONDS)

    def _update(self, update: str, seconds: float = _SECONDS) -> None:
        self._client.send("POST", self.addresses["update_url"], data={"update": update}, timeout=patience(seconds))

    def select(
        self,
        query: str,
        dataset: Dataset,
        *,
        at_most: int | None = None,
        max_bytes: int | None = None,
        seconds: float | None = _SECONDS,
    ) -> list[Solution]:
        """Return every solution.

        `at_most` is the query's own LIMIT. It raises OversizeError past `max_bytes` of JSON.
        """
        url = self.addresses["query_url"]
        form = {"query": query, "default-graph-uri": list(dataset.default), "named-graph-uri": list(dataset.named)}
        body = bytearray()
        with self._client.answer(
            "POST", url, data=form, timeout=patience(seconds), headers={"Accept": "application/sparql-results+json"}
        ) as answer:
            self.is_oxigraph = answer.headers.get("Server", "").startswith("Oxigraph")
            if _is_partial(answer, at_most):
                raise CutShortError(url, Message("store.cut-short"))
            for block in answer.iter_bytes():
                body += block
                if max_bytes is not None and len(body) > max_bytes:
                    raise OversizeError

        try:
            return list(json.loads(body, strict=False)["results"]["bindings"])
        except (ValueError, LookupError, TypeError):
            raise StoreError(url, Message("store.not-results")) from None


def _is_partial(answer: httpx.Response, at_most: int | None) -> bool:
    """Virtuoso answers 200 when it stops at its limit of rows or of time, and says so only in a header."""
    row_limit = answer.headers.get("X-SPARQL-MaxRows", "")
    asked_for_no_more = at_most is not None and row_limit.isdecimal() and at_most <= int(row_limit)
    return bool(row_limit and not asked_for_no_more) or answer.headers.get("X-SQL-State", "00000") != "00000"
