"""The operations that ask questions of what a site publishes."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder
from duizhao.graph.engine import Rows
from duizhao.site import queries


class Querying(SiteFolder):
    """These methods answer questions about the public records."""

    def query(self, sparql: str) -> Rows:
        """Run a query on all projects, with the site's prefixes declared and no limits."""
        return queries.rows(self.path, sparql, self._progress)
