"""The operations that set a site up and keep it running."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from duizhao.api.folder import SiteFolder
from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.rdf.iris import DEFAULT_BASE
from duizhao.site import store
from duizhao.site.catalogue import viewing
from duizhao.site.conversion import PathLike
from duizhao.site.hosting import backups, readiness, server_files
from duizhao.site.hosting.readiness import Obstacle
from duizhao.site.hosting.restore import Restoration, restore
from duizhao.site.hosting.server_files import Server
from duizhao.site.settings import Settings, checked_base
from duizhao.site.write import operations
from duizhao.site.write.settings import configure
from duizhao.site.write.writer import locked

__all__ = ["Hosting", "Obstacle", "Restoration", "Server", "Settings"]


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

    def catch_up_store(self) -> None:
        """Begin to bring an outside store into step, if the site has one that is behind, and return at once."""
        store.catch_up_meanwhile(self.path, self._progress)

    def has_applied_settings(self) -> bool:
        """Say whether the published records were made with the settings that site.toml has now."""
        with viewing(self.path) as catalogue:
            return readiness.has_applied(Settings.read(self.path), catalogue.state)

    def settings(self) -> Settings:
        """Return the settings in site.toml, or the defaults if there is no site yet."""
        return Settings.of(self.path)

    def configure(self, **values: str) -> Settings:
        """Change the settings that are named, as site.toml names them, and return them all.

        The site is created if there is none. A new `base_url` is a `move`.
        """
        return configure(self._run(False), **values)

    def set_logo(self, picture: bytes | None) -> Settings:
        """Make `picture` the site's logo, or with None show no logo. One that cannot be read changes nothing."""
        from duizhao.web.branding import save_logo  # only now, as it imports Flask

        self.path.mkdir(parents=True, exist_ok=True)
        return self.configure(logo=save_logo(self.path, picture) if picture is not None else "")

    def move(self, url: str) -> Settings:
        """Give the site the public address `url`, and return its settings. Every IRI changes with it.

        A former public address is remembered, answered with 301, and stated with `owl:sameAs`. The first public
        address sets `repository_id`, and later moves keep it.
        """
        with viewing(self.path):  # there must be a site to move
            pass
        return self.configure(base_url=url)

    def backup(self, file: PathLike, *, keep: int = 0) -> Path:
        """Save the whole site as one checked file, and return its path. A load may be running meanwhile.

        If `file` is a folder, the backup gets a dated name in it, and `keep` says how many of the newest stay there.
        """
        return backups.back_up(self.path, Path(file), keep, self._progress)

    def last_backup(self) -> int | None:
        """Return the Unix time of the last backup, or None if there has been none."""
        return backups.last_backup(self.path)

    def restore(self, file: PathLike, *, yes: bool = False, dry_run: bool = False) -> Restoration:
        """Put the backup `file` in the site's place, or make the site from it, and return what that changes.

        A site that has changed since the backup is replaced only with `yes`. `dry_run` checks the file and changes
        nothing.
        """
        return restore(self._run(dry_run, yes), Path(file))

    def check(self, aggregator: str = "", project: str | None = None) -> list[Obstacle]:
        """Return what stands between the site and the public, each with its cure. An empty list means that it is ready.

        `aggregator` adds the requirements of `union-catalog`, `memory-bank` or another of `shapes/aggregators/`.
        `project` leaves out what concerns only the other projects.
        """
        with viewing(self.path) as catalogue:
            shapes = readiness.requirements(self.path, aggregator, catalogue.state.base) if aggregator else None
            found = list(readiness.of_site(self.path, catalogue))
            found += readiness.of_last_export(self.path, catalogue, project)
            for chosen in catalogue.state.choose(project):
                found += readiness.of_project(catalogue, chosen)
                if shapes:
                    found += readiness.for_aggregator(catalogue, chosen, aggregator, shapes)
        return found

    def server_files(self, out: PathLike, server: Server | None = None) -> list[Path]:
        """Write systemd units and a Caddyfile for this site into the folder `out`, and return their paths.

        `server` gives the desk's address, the ports, the owner's account and the folder for nightly backups.
        """
        return server_files.write(self.path, Path(out), server or Server())
