"""Keeping a site's graph in an outside store: catching that store up, and moving to and from one."""

from __future__ import annotations

import os
import threading
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

import tomlkit

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection, outbox
from duizhao.messages import Message
from duizhao.model import Progress
from duizhao.project.tomlfile import read_text
from duizhao.site import settings
from duizhao.site.settings import Settings
from duizhao.site.write import graph
from duizhao.site.write.writer import locked, writing


def move(site: Path, addresses: Mapping[str, str] | None, progress: Progress, take_over: bool = False) -> str:
    """Put the graph where `addresses` says, or with None where site.toml says, and bring it into step.

    Empty addresses mean the embedded store. Returns the query address, if any. Raises DuizhaoError if an outside
    store is left behind the ledger; one that does not even answer is not moved to.
    """
    with storage_errors(site):
        connection.connect(site).close()  # `locked` would create a site
    with locked(site):
        if addresses is not None:
            _write_settings(site, addresses)
        with writing(site, progress) as writer:
            if writer.adopt_store():
                writer.commit_alone()
        with closing(connection.connect(site, write=True)) as db:
            graph.bring_into_step(site, db, progress, take_over)
    return str(Settings.read(site).store.get("query_url", ""))


def _write_settings(site: Path, addresses: Mapping[str, str]) -> None:
    from duizhao.graph.remote.store import OutsideStore, checked_addresses

    if checked_addresses(addresses):
        with closing(OutsideStore(addresses, Settings.read(site).base_url)) as store:
            try:
                store.try_out()
            except DuizhaoError as error:
                raise DuizhaoError(Message("store.not-moved", problem=error.message)) from None

    document = tomlkit.parse(read_text(site / "site.toml"))
    document.pop("store", None)
    if addresses:
        document["store"] = dict(addresses)
    settings.write(site, tomlkit.dumps(document))


def is_behind(site: Path) -> bool:
    """Return whether the ledger knows that it owes the site's graph something, wherever that is."""
    with storage_errors(site), closing(connection.connect(site)) as db:
        return graph.is_behind(db)


def catch_up_if_free(site: Path, progress: Progress) -> None:
    """This is for the commands that only read. They leave the store alone if the site is read-only or being written."""
    if os.access(site, os.W_OK):
        with suppress(DuizhaoError), locked(site), closing(connection.connect(site, write=True)) as db:
            graph.catch_up(site, db, progress)


def catch_up_meanwhile(site: Path, progress: Progress) -> None:
    """This is for a server, whose records must not wait for the store."""
    standing = outbox.Standing.parse(connection.peek(site, outbox.NAME))
    if Settings.read(site).store != (standing.addresses if standing else {}):
        progress.note(Message("store.settings-changed"))
    if is_behind(site):
        threading.Thread(target=catch_up_if_free, args=(site, progress), daemon=True).start()
