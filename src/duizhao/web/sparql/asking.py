"""Asking the site's graph from a request, within the limits that the public has."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from duizhao.graph.engine import Answer, Question, Rows
from duizhao.messages import Message
from duizhao.rdf.sparql import QueryError
from duizhao.site import queries
from duizhao.site.catalogue import State
from duizhao.site.saved_questions import SavedQuestion, applicable, saved_questions
from duizhao.web.context import catalogue, release, runtime

#: The most rows that a page shows.
SHOWN = 500


def ask(
    query: str,
    formats: tuple[str, str],
    max_rows: int | None = None,
    default_graphs: Sequence[str] = (),
    named_graphs: Sequence[str] = (),
) -> Answer | Rows:
    """Answer a query, or raise QueryError. `formats` are those for a table and for a graph."""
    site, state = runtime(), catalogue().state
    if len(query.encode()) > site.settings.query_size_kb * 1024:
        raise QueryError(Message("web.query-too-long", limit=site.settings.query_size_kb), 413)

    release()  # a slow query must not keep the ledger's log from being folded in
    graphs, max_bytes = (list(default_graphs), list(named_graphs)), site.settings.result_size_mb << 20
    return site.pool.ask(Question(query, state.base, state.prefixes, *formats, *graphs, max_bytes, max_rows))


def rows(query: str, most: int | None = SHOWN) -> Rows:
    result = ask(query, ("rows", "rows"), most)
    assert isinstance(result, Rows)
    return result


def offered_questions() -> dict[str, SavedQuestion]:
    """Return the saved questions that can apply to the site. While its graph cannot be asked, that is all of them."""
    saved = saved_questions(runtime().site)
    try:
        return _offered(catalogue().state, tuple(saved.values()))
    except QueryError:
        return saved


@lru_cache(maxsize=4)
def _offered(state: State, saved: tuple[SavedQuestion, ...]) -> dict[str, SavedQuestion]:
    return applicable({question.name: question for question in saved}, state, lambda ask: queries.is_yes(rows(ask)))
