"""A curator's own queries, which have no limits, with the terms that they may use and hints for wrong ones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import closing
from difflib import get_close_matches
from functools import cache
from itertools import islice
from pathlib import Path

from duizhao.graph.engine import Answer, Question, Rows
from duizhao.graph.pool import Pool
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.project import Project
from duizhao.rdf import sparql
from duizhao.rdf.iris import PREFIXES
from duizhao.rdf.sparql import QueryError
from duizhao.site import store
from duizhao.site.catalogue import viewing
from duizhao.site.saved_questions import SavedQuestion, applicable, bound


def ask(
    site: Path, query: str, values: Mapping[str, str], table_format: str, graph_format: str, progress: Progress
) -> Answer | Rows:
    """Answer a query with `values` bound to its variables. The formats are those of a `Question`."""
    with viewing(site) as catalogue:
        base, prefixes = catalogue.state.base, catalogue.state.prefixes
    question = Question(bound(query, values, prefixes), base, prefixes, table_format, graph_format)
    if store.is_behind(site):
        store.catch_up_if_free(site, progress)
        return _run(site, question)

    try:
        return _run(site, question)
    except QueryError as error:
        if error.status != 503:
            raise
    store.catch_up_if_free(site, progress)  # it may have been emptied, which only asking it shows
    return _run(site, question)


def _run(site: Path, question: Question) -> Answer | Rows:
    pool = Pool(site)
    try:
        return pool.ask(question)
    finally:
        pool.close()


def is_yes(answer: Answer | Rows) -> bool:
    """Return the truth of the rows that answer an ASK query."""
    return isinstance(answer, Rows) and answer.rows == [[("true", False)]]


def offered(site: Path, saved: dict[str, SavedQuestion]) -> dict[str, SavedQuestion]:
    """Return the questions that can apply to a site, or all of them if it is empty or its graph cannot be asked."""
    with viewing(site) as catalogue:
        state = catalogue.state
    with closing(Pool(site)) as pool:

        def is_true(query: str) -> bool:
            return is_yes(pool.ask(Question(query, state.base, state.prefixes, "rows", "")))

        try:
            return applicable(saved, state, is_true) if state.projects else saved
        except QueryError:
            return saved


#: The outside vocabularies whose terms are all known: our prefix → rdflib's name.
_OUTSIDE = {
    "dc": "DC",
    "dcterms": "DCTERMS",
    "dcmitype": "DCMITYPE",
    "owl": "OWL",
    "rdf": "RDF",
    "rdfs": "RDFS",
    "schema": "SDO",
    "skos": "SKOS",
    "xsd": "XSD",
}
_MOST_HINTS = 5


@cache
def _outside_terms(prefix: str) -> frozenset[str]:
    from rdflib import namespace  # only now, as it would slow the start of every command

    return frozenset(re.split("[/#]", iri)[-1] for iri in dir(getattr(namespace, _OUTSIDE[prefix])))


class Terms:
    """The terms of a site's vocabularies and rules, and of the outside vocabularies that it uses."""

    def __init__(self, base: str, prefixes: Mapping[str, str], projects: Iterable[Project]) -> None:
        self._base, self.prefixes = base, prefixes
        #: Prefix → the rest of each term's name → a project that defines or makes it.
        self.used: dict[str, dict[str, Project]] = {prefix: {} for prefix in prefixes}
        for project in projects:
            made = [iri for rule in (*project.rules, *project.links) for iri in rule.writes]
            for iri in (*project.vocabulary.terms, *made):
                prefix, local = self._split(iri)
                if local:
                    self.used[prefix].setdefault(local, project)

    def _split(self, iri: str) -> tuple[str, str]:
        for prefix, space in self.prefixes.items():
            if iri.startswith(space):
                return prefix, iri.removeprefix(space)
        return "", ""

    def known(self, prefix: str) -> set[str]:
        """Return all the terms under a prefix. Return None if there is no full list, as with language codes."""
        if prefix in _OUTSIDE:
            return {*_outside_terms(prefix), *self.used[prefix]}
        return set() if prefix in PREFIXES else set(self.used.get(prefix, ()))

    def hints(self, query: str) -> list[Message]:
        """Return one for each term that its vocabulary lacks. Such a query is valid, and finds nothing."""
        offsets: dict[str, int] = {}
        for token in sparql.tokens(query, self._base, self.prefixes):
            if token.kind == "iri":
                offsets.setdefault(token.text, token.offset)

        hints = (self._hint(iri, query, offset) for iri, offset in offsets.items())
        return list(islice(filter(None, hints), _MOST_HINTS))

    def _hint(self, iri: str, query: str, offset: int) -> Message | None:
        prefix, local = self._split(iri)
        known = self.known(prefix)
        if not local or not known or local in known or re.fullmatch("_[0-9]+", local):  # rdf:_1 and so on
            return None

        line, _ = sparql.position(query, offset)
        term, meant = f"{prefix}:{local}", self._meant(prefix, local[:80])
        if meant:
            return Message("web.unknown-term-meant", line=line, term=term, meant=meant)
        return Message("web.unknown-term", line=line, term=term)

    def _meant(self, prefix: str, local: str) -> str:
        """Return the likeliest term: another case, another prefix, the term with that label,
        or the nearest spelling.
        """
        for candidate in sorted(self.known(prefix)):
            if candidate.lower() == local.lower():
                return f"{prefix}:{candidate}"
        for other, used in self.used.items():
            if local in used:
                return f"{other}:{local}"
        for candidate, project in self.used[prefix].items():
            if project.vocabulary.label(self.prefixes[prefix] + candidate, "zh") == local:
                return f"{prefix}:{candidate}"

        close = get_close_matches(local, self.used[prefix], 1, 0.7) or get_close_matches(local, self.known(prefix), 1)
        return f"{prefix}:{close[0]}" if close else ""
