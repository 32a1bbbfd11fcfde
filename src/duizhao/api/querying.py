"""The operations that ask questions of what a site publishes."""

from __future__ import annotations

from collections.abc import Mapping

from duizhao.api.folder import SiteFolder
from duizhao.graph.engine import GRAPHS, TABLES, Answer, Rows
from duizhao.messages import Message
from duizhao.site import queries
from duizhao.site.catalogue import viewing
from duizhao.site.saved_questions import SLOT, SavedQuestion, saved_questions
from duizhao.site.settings import Settings

__all__ = ["GRAPHS", "SLOT", "TABLES", "Answer", "Querying", "Rows", "SavedQuestion"]


class Querying(SiteFolder):
    """These methods answer questions about the public records."""

    def query(self, sparql: str, values: Mapping[str, str] | None = None) -> Rows:
        """Run a query on all projects, with the site's prefixes declared and no limits.

        `values` gives some of the query's variables a value each, by name. A value is bound as an RDF term.
        """
        result = queries.ask(self.path, sparql, values or {}, "rows", "rows", self._progress)
        assert isinstance(result, Rows)
        return result

    def query_as(self, sparql: str, form: str, values: Mapping[str, str] | None = None) -> bytes:
        """Run a query as `query` does, and return its result as a file.

        `form` is csv, excel, tsv, json or xml for SELECT and ASK. It is turtle, jsonld, ntriples or rdfxml for
        CONSTRUCT and DESCRIBE, where json stands for jsonld.
        """
        graph_format = "jsonld" if form == "json" else form
        formats = (form if form in TABLES else "", graph_format if graph_format in GRAPHS else "")
        result = queries.ask(self.path, sparql, values or {}, *formats, self._progress)
        assert isinstance(result, Answer)
        return result.body

    def saved_questions(self, *, every: bool = False) -> dict[str, SavedQuestion]:
        """Return the saved questions that can apply to this site's records, by name. Pass one's `text` to `query`.

        With `every`, or while nothing is published, those that cannot apply are given too.
        """
        saved = saved_questions(self.path)
        return saved if every or not Settings.exists(self.path) else queries.offered(self.path, saved)

    def query_hints(self, sparql: str) -> list[Message]:
        """Return a hint for each term of a query that no vocabulary of the site has, and so can match nothing."""
        with viewing(self.path) as catalogue:
            state = catalogue.state
        return queries.Terms(state.base, state.prefixes, state.projects.values()).hints(sparql)
