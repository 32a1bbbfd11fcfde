"""The operations that bring in another repository's records."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from duizhao.api.folder import SiteFolder
from duizhao.draft import Choices

if TYPE_CHECKING:
    from duizhao.harvest import Harvested


class LastHarvest(NamedTuple):
    """Where a project's records were last harvested from."""

    #: The repository's address, without any password or query.
    url: str
    set: str
    prefix: str
    #: When the last complete harvest began, by the repository's clock. It is empty if all must be fetched again.
    since: str


class Harvesting(SiteFolder):
    """These methods harvest OAI-PMH repositories. They import the HTTP client only when called, as that is slow."""

    def harvest(
        self,
        project: str,
        url: str = "",
        *,
        set: str | None = None,
        prefix: str = "",
        full: bool = False,
        accept: bool = False,
        default: Mapping[str, str] | None = None,
        title: str = "",
        yes: bool = False,
        dry_run: bool = False,
    ) -> Harvested:
        """Fetch an OAI-PMH repository's records and apply them as one load. Later calls fetch only what changed.

        :param project: The project to load into. If there is none of this name, it is drafted from the records.
        :param url: The repository's base URL. It may be left out once the project has been harvested.
        :param set: Fetch only this set, or all sets if it is empty. With None, it is as at the last harvest.
        :param prefix: The metadata format. If it is empty, it is as at the last harvest, or else `oai_dc`.
        :param full: Fetch everything, and delete the project's records that a complete list does not have.
        :param accept: Take the list as complete although it has fewer records than the repository announced.
        :param default: Each element's text for the records that give none. It is kept in the project's files.
        :param title: The collection's name, if the project is drafted now. By default it is the repository's.
        :param yes: Go ahead without asking, even if more than half of the project would be deleted.
        :param dry_run: Work out what would change, and change nothing.
        """
        from duizhao.harvest import Request, harvest

        request = Request(url, set, prefix, full, Choices(default=default or {}, title=title), accept)
        return harvest(self._run(dry_run, yes), project, request)

    def last_harvest(self, project: str) -> LastHarvest | None:
        """Return where a project was last harvested from, or None if it never was.

        :param project: The project's name.
        """
        from duizhao.harvest import last_harvest, public_url

        last = last_harvest(self.path, project)
        return LastHarvest(public_url(last.feed.url), last.feed.set, last.feed.prefix, last.since) if last else None
