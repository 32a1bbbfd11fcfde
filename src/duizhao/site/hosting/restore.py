"""Putting a backup in a site's place, even while that site is being served.

The backup is unpacked, checked and given its graph in a staging folder. Only then is its ledger copied over the
site's, which to every reader is one commit.
"""

from __future__ import annotations

import secrets
import shutil
import tempfile
from collections import defaultdict
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from duizhao.errors import DuizhaoError, storage_errors
from duizhao.ledger import connection, history, items, outbox, state
from duizhao.messages import Message
from duizhao.rdf import ntriples
from duizhao.site import accounts
from duizhao.site.catalogue import Catalogue, viewing
from duizhao.site.hosting import backups, last_export
from duizhao.site.hosting.backups import ACCOUNTS, LEDGER
from duizhao.site.settings import Settings
from duizhao.site.write import graph
from duizhao.site.write.changes import some_of
from duizhao.site.write.run import Run
from duizhao.site.write.settings import configure
from duizhao.site.write.writer import existing, locked


@dataclass
class Restoration:
    """What restoring a backup does to a site. Each of the three tables gives keys by project."""

    #: When the backup was taken, in Unix time.
    taken: int
    #: Whether the site has anything that the backup lacks.
    is_over_newer: bool = False
    #: The records that are hidden or deleted now, and public in the backup.
    returning: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The records that are public in both, where the backup shows a value that the site no longer does.
    reverting: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The records that are public now, and not in the backup.
    lost: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def describe(self) -> list[Message]:
        """Return the sentences to show before the backup replaces a newer site. There are none for any other."""
        if not self.is_over_newer:
            return []
        lines = [Message("hosting.over-newer", when=datetime.fromtimestamp(self.taken).strftime("%Y-%m-%d %H:%M"))]
        for code, table in (("returning", self.returning), ("reverting", self.reverting), ("lost", self.lost)):
            for project, keys in table.items():
                lines.append(Message(f"hosting.{code}", project=project, count=len(keys), keys=some_of(keys)))
        return lines


def restore(run: Run, file: Path) -> Restoration:
    """Replace the site with a backup, or make a new site from one. Over a newer site, `run.yes` is needed."""
    site, is_new = run.site, not Settings.exists(run.site)
    with storage_errors(site), ExitStack() as stack:
        if not is_new and _is_readable(site):
            stack.enter_context(locked(site, progress=run.progress))
        # Within the site if there is one, so that its files can be moved into place and need not be copied.
        near = next(folder for folder in (site, *site.absolute().parents) if folder.exists())
        staged = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=".restoring-", dir=near)))
        restoration = Restoration(backups.verify(file, run.progress, staged).taken)
        connection.connect(staged).close()  # migrates it, or refuses one from a later release

        if not is_new:
            _compare(site, staged, restoration)
        for line in restoration.describe():
            run.progress.note(line)
        if run.dry_run:
            return restoration
        if restoration.is_over_newer and not run.yes:
            raise DuizhaoError(Message("hosting.restore-needs-yes"))

        _prepare(run, staged)
        _put_in_place(staged, site)
    backups.note_backup(site, restoration.taken)
    return restoration


def _is_readable(site: Path) -> bool:
    """A site whose ledger is damaged is just the one that needs restoring."""
    try:
        with viewing(site):
            return True
    except DuizhaoError:
        return False


def _compare(site: Path, staged: Path, found: Restoration) -> None:
    if not _is_readable(site):
        found.is_over_newer = True  # nobody can say what it has hidden since
        return

    with viewing(site) as now, viewing(staged) as then:
        for item in items.live(then.db):
            current = now.item(item.project, item.key)
            if not (current and current.live):
                if current or item.project in now.state.projects:
                    found.returning[item.project].append(item.key)
            elif current.digest != item.digest and _values(then, item) - _values(now, current):
                found.reverting[item.project].append(item.key)
        for item in items.live(now.db):
            former = items.status(then.db, item.project, item.key)
            if not (former and former.live):
                found.lost[item.project].append(item.key)
        later_events = history.last_id(now.db) > history.last_id(then.db)

    lost_files = set(backups.own_files(site)) - set(backups.own_files(staged)) - {ACCOUNTS, last_export.FILE}
    found.is_over_newer = bool(found.returning or found.reverting or found.lost or later_events or lost_files)


def _values(catalogue: Catalogue, item: items.Item) -> set[tuple[str, str]]:
    """Return a record's properties with their values, in a form that a move of the site does not change."""
    document = item.document.replace(f"<{catalogue.state.base}", "<")
    return {(predicate, value) for _, predicate, value in ntriples.split(document)}


def _prepare(run: Run, staged: Path) -> None:
    """Give the staged site its graph. One from a laptop also takes the public address of the server that it joins."""
    with closing(connection.connect(staged)) as db:
        standing = outbox.standing(db)
    if standing and standing.addresses:  # a trial restore must never write to the store of the real site
        run.progress.note(Message("hosting.take-over"))
        return

    here = Settings.of(run.site) if _is_readable(run.site) else Settings()
    if here.is_online and not Settings.read(staged).is_online:
        configure(replace(run, site=staged), base_url=here.base_url)
        run.progress.note(Message("hosting.keeps-address", url=here.base_url))
        return
    with existing(staged, run.progress) as writer:
        if state.last_commit(writer.db).id:
            writer.afresh = True
            writer.commit_alone()


def _put_in_place(staged: Path, site: Path) -> None:
    """What the ledger names goes in before it does, and what it no longer names goes out afterwards."""
    site.mkdir(parents=True, exist_ok=True)
    names, obsolete = backups.own_files(staged), set(backups.own_files(site))
    for snapshot in staged.glob("snapshots/*/"):
        (site / "snapshots").mkdir(exist_ok=True)
        shutil.move(snapshot, site / "snapshots" / snapshot.name)

    _restore_accounts(staged, site)
    # What was last uploaded is still out there, whatever the backup remembers.
    stay = {LEDGER, ACCOUNTS} | ({last_export.FILE} & obsolete)
    was_readable = Settings.exists(site) and _is_readable(site)
    for name in names:
        if name not in stay:
            (site / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(staged / name, site / name)

    if not was_readable:
        for path in site.glob(f"{LEDGER}*"):
            path.unlink()
    with closing(connection.connect(staged, write=True)) as db:
        state.set_value(db, "state", secrets.token_hex(8))
        backups.copy_database(db, site / LEDGER)

    for name in obsolete - set(names) - stay:
        (site / name).unlink()
    graph.tidy(site)


def _restore_accounts(staged: Path, site: Path) -> None:
    """Take the backup's users only if the site has none, since they may include one who was since removed."""
    saved = accounts.read(staged)
    if not saved.users:
        return
    try:
        accounts.read(site)
    except DuizhaoError:  # the file is damaged
        (site / ACCOUNTS).unlink()
    with accounts.editing(site) as register:
        register.users = register.users or saved.users
        register.desk_url = register.desk_url or saved.desk_url
