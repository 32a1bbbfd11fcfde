"""The query editor's page."""

from __future__ import annotations

import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from flask import Response

from duizhao.graph.engine import Rows
from duizhao.messages import CHINESE, ENGLISH
from duizhao.rdf.iris import web_link
from duizhao.rdf.sparql import QueryError
from duizhao.site.catalogue import State
from duizhao.site.queries import Terms
from duizhao.web.context import catalogue
from duizhao.web.pages.questions import bars_of
from duizhao.web.rendering import LABELS, Words, language, page
from duizhao.web.sparql.asking import offered_questions

STARTER = "SELECT ?record ?title\nWHERE {\n  ?record dc:title ?title .\n}\nLIMIT 20\n"


class Completion(NamedTuple):
    """editor.js reads these in this order."""

    term: str
    chinese: str
    english: str


@cache
def _outside_labels() -> dict[str, str]:
    """Return an outside term → its Chinese label."""
    listed: dict[str, str] = tomllib.loads(Path(__file__).with_name("terms.toml").read_text(encoding="utf-8"))
    return {f"dc:{element}": label for element, label in LABELS.items()} | listed


@lru_cache(maxsize=2)
def _terms(state: State) -> Terms:
    return Terms(state.base, state.prefixes, state.projects.values())


@lru_cache(maxsize=2)
def _completions(state: State) -> list[Completion]:
    found = {term: Completion(term, label, "") for term, label in _outside_labels().items()}
    for prefix, used in _terms(state).used.items():
        for local, project in used.items():
            term, iri, vocabulary = f"{prefix}:{local}", state.prefixes[prefix] + local, project.vocabulary
            if iri in vocabulary.terms:
                found[term] = Completion(term, vocabulary.label(iri, CHINESE), vocabulary.label(iri, ENGLISH))
            elif term not in found:
                found[term] = Completion(term, "", "")
    return list(found.values())


def query_page(query: str, result: Rows | None, error: QueryError | None) -> Response:
    state = catalogue().state
    too_long = error is not None and error.status == 413
    return page(
        "query.html",
        error.status if error else 200,
        query=query,
        result=result,
        error=error,
        hints=[] if too_long else _terms(state).hints(query),
        vocabulary={"prefixes": state.prefixes, "terms": _completions(state)},
        saved=offered_questions(),
        bars=bars_of(result, Words(language(), state)) if result else [],
        web_link=web_link,
        brief=_brief,
    )


def _brief(iri: str) -> str:
    """Return an IRI for reading: prefixed, or without the base and its percent signs."""
    state = catalogue().state
    for prefix, space in state.prefixes.items():
        if iri.startswith(space):
            return f"{prefix}:{iri.removeprefix(space)}"
    return unquote(iri.removeprefix(state.base)) or iri
