"""Keeping a site's graph in an outside store: catching that store up, and moving to and from one."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

import tomlkit

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection, outbox
from duizhao.messages import Message
from duizhao.model.progress import Progress
from duizhao.project.tomlfile import read_text
from duizhao.site import graph, settings
from duizhao.site.settings import Settings
from duizhao.site.writer import locked, writing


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
            graph.bring_into_step(db, progress, take_over)
    return str(Settings.read(site).store.get("query_url", ""))


def _write_settings(site: Path, addresses: Mapping[str, str]) -> None:
    from duizhao.graph.outside import OutsideStore, checked_addresses

    if checked_addresses(addresses):
        with closing(OutsideStore(addresses, Settings.read(site).base_url, 60)) as store:
            try:
                store.try_out()
            except DuizhaoError as error:
                raise DuizhaoError(Message("store.not-moved", problem=error.message)) from None

    document = tomlkit.parse(read_text(site / "site.toml"))
    document.pop("store", None)
    if addresses:
        document["store"] = dict(addresses)
    settings.write(site, tomlkit.dumps(document))


def catch_up_if_free(site: Path, progress: Progress) -> None:
    """For the commands that only read. They leave the store alone if the site is read-only or being written."""
    standing = outbox.Standing.parse(connection.peek(site, outbox.NAME))
    if not (standing and standing.addresses and os.access(site, os.W_OK)):
        return
    with suppress(DuizhaoError), locked(site), closing(connection.connect(site, write=True)) as db:
        if Settings.read(site).store not in ({}, standing.addresses):
            progress.note(Message("store.settings-changed"))
        graph.catch_up(db, progress)
