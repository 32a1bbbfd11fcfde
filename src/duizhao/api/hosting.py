"""The operations that set a site up and keep it running."""

from __future__ import annotations

from collections.abc import Mapping

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import store
from duizhao.site.settings import Settings, checked_base
from duizhao.site.write import operations
from duizhao.site.write.writer import locked


class Hosting(SiteFolder):
    """These methods are for whoever looks after the site as a whole."""

    def init(self, base_url: str = DEFAULT_BASE) -> None:
        """Create the site. `load` and `new` do so with defaults if there is none."""
        base_url = checked_base(base_url)
        if Settings.exists(self.path):
            raise DuizhaoError(Message("site.exists", site=self.path))
        with locked(self.path, base_url):
            pass

    def compact(self) -> None:
        """Make SPARQL faster after a large load. Nothing that is published changes."""
        operations.compact(self._run(False))

    def store(self, addresses: Mapping[str, str] | None = None, *, take_over: bool = False) -> str:
        """Move the graph to or from an outside SPARQL store, and return that store's query address, if any.

        `addresses` gives the store's `query_url`, `update_url` and `graph_store_url`. An empty mapping moves the graph
        back into the site's folder, and None only catches up the store that site.toml names. `take_over` sends
        everything again, even over another site's graphs.
        """
        return store.move(self.path, addresses, self._progress, take_over)

    def settings(self) -> Settings:
        """Return the settings in site.toml, or the defaults if there is no site yet."""
        return Settings.of(self.path)
