"""Pulling an OAI-PMH repository into a project.

The whole list is fetched first (listing.py), and then loaded like any saved response, in one transaction.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from duizhao.draft import Choices, Draft, Plan, compile_plan, draft, save_plan
from duizhao.draft.standards import with_defaults
from duizhao.errors import DuizhaoError, storage_errors
from duizhao.harvest.client import Repository, base_url
from duizhao.harvest.listing import Listing
from duizhao.harvest.repairs import Repair
from duizhao.http import public_url
from duizhao.ledger import harvests, notices
from duizhao.ledger.harvests import Feed, Harvest
from duizhao.messages import Message
from duizhao.model import Finding, Location
from duizhao.project import Project
from duizhao.project.files import check_name, project_names
from duizhao.readers import ReadOptions, shown_as
from duizhao.site.catalogue import viewing
from duizhao.site.settings import Settings
from duizhao.site.write import load
from duizhao.site.write.changes import LoadResult
from duizhao.site.write.load import Delivery
from duizhao.site.write.run import Run
from duizhao.site.write.writer import Writer

__all__ = ["Harvested", "Request", "harvest", "last_harvest", "public_url"]


@dataclass(frozen=True)
class Request:
    """What is left out is as it was at the project's last harvest from the same address."""

    url: str = ""
    set: str | None = None
    prefix: str = ""
    #: Fetch everything, and withdraw the project's records that are not among it.
    full: bool = False
    #: For drafting the project. Only its defaults apply to a project that exists.
    choices: Choices = field(default_factory=Choices)
    #: Take the list as complete, although it is shorter than the repository announced.
    accept: bool = False


@dataclass
class Harvested:
    result: LoadResult
    #: How many records and deletions the repository gave, and whether that was all that it has.
    received: int
    complete: bool
    #: The project, if this harvest drafted it.
    draft: Draft | None = None
    #: The identifiers of the records that were too ill-formed to read. Their earlier versions stay.
    unreadable: list[str] = field(default_factory=list)

    @property
    def lacking(self) -> list[str]:
        """The required elements for want of which records were rejected. A default would supply them."""
        causes = [(finding.element, getattr(finding.cause, "code", "")) for finding in self.result.findings]
        return list(dict.fromkeys(element for element, code in causes if code == "lifting.required-cause"))

    def as_dict(self) -> dict[str, Any]:
        return {
            "received": self.received,
            "complete": self.complete,
            "unreadable": self.unreadable,
        } | self.result.as_dict()


def last_harvest(site: Path, project: str) -> Harvest | None:
    """Show its address only through `public_url`: it may hold a password."""
    if not Settings.exists(site):
        return None
    with viewing(site) as catalogue:
        return harvests.last(catalogue.db, project)


def harvest(run: Run, name: str, request: Request) -> Harvested:
    """Whole or not at all: if it raises DuizhaoError, no record has changed."""
    check_name(name)
    last = last_harvest(run.site, name)
    feed = _feed(name, request, last)
    since = last.since if last and last.feed == feed else ""
    # Found now, since a slip in its files should not wait for the last page to be told.
    project = Project.find(name, run.site) if name in project_names(run.site) else None
    amended = with_defaults(run.site, name, request.choices.default) if project and request.choices.default else None

    with storage_errors(run.site), ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="duizhao-")))
        folder = (scratch if run.dry_run else run.site) / "harvests" / name
        stack.enter_context(_only_harvest(folder))

        repository = stack.enter_context(closing(Repository(feed.url, run.progress)))
        listing = Listing(repository, feed, "" if request.full else since, folder, run.progress)
        listing.fetch()

        response, started = scratch / "response.xml", listing.spool.position.started
        identifiers = listing.spool.merge(response, repository.name, started or _now())
        stack.enter_context(shown_as({response: repository.name}))

        drafted = None
        if project is None:
            if not identifiers:
                raise repository.error(Message("harvest.nothing-to-draft"))
            run = replace(run, site=scratch / "site") if run.dry_run else run
            choices = replace(request.choices, title=request.choices.title or listing.title)
            drafted = draft(run.site, name, response, choices, ReadOptions())

        doubt = "" if request.accept else listing.doubt(identifiers)
        delivery = Delivery([response], replace=request.full and not doubt, rules=_put_in_force(run, amended))
        repairs = list(dict.fromkeys(listing.spool.repairs()))
        findings = _findings(repairs, doubt, Location(repository.name))
        result = _load(run, name, delivery, Harvest(feed, since if doubt else started), findings)
        listing.spool.discard()
        unreadable = [repair.identifier for repair in repairs if repair.lost]
        return Harvested(result, len(identifiers), not doubt, drafted, unreadable)


def _put_in_force(run: Run, plan: Plan | None) -> Project | None:
    """Save an amended plan. In a dry run, return it as a project for that run alone."""
    if plan and run.dry_run:
        return compile_plan(run.site, plan)
    if plan:
        save_plan(run.site, plan)
    return None


def _load(run: Run, name: str, delivery: Delivery, done: Harvest, findings: list[Finding]) -> LoadResult:
    """One transaction holds the records, what was found while fetching them, and where the next harvest starts."""

    def keep(writer: Writer) -> None:
        harvests.save(writer.db, name, done)
        notices.add(writer.db, name, findings)

    for finding in findings:
        run.progress.found(finding)
    result = load.load(run, name, replace(delivery, before_commit=keep))
    result.findings[:0] = findings
    return result


def _feed(name: str, request: Request, last: Harvest | None) -> Feed:
    if not (request.url or last):
        raise DuizhaoError(Message("harvest.no-url", project=name))

    url, pasted = base_url(request.url or (last.feed.url if last else ""))
    before = last.feed if last and last.feed.url == url else Feed(url)
    set_spec = pasted.get("set", before.set) if request.set is None else request.set
    return Feed(url, set_spec, request.prefix or pasted.get("metadataPrefix") or before.prefix)


@contextmanager
def _only_harvest(folder: Path) -> Iterator[None]:
    """Keep other harvests from this project's pages. Folders that are empty afterwards go, as after a typo."""
    made = [parent for parent in folder.parents if not parent.exists()]
    folder.parent.mkdir(parents=True, exist_ok=True)
    path = folder.with_name(f"{folder.name}.lock")
    try:
        lock = FileLock(path, blocking=False).acquire()
    except Timeout:
        raise DuizhaoError(Message("harvest.busy", project=folder.name)) from None

    try:
        with lock:
            yield
    finally:
        with suppress(OSError):
            if made:
                path.unlink(missing_ok=True)
            for parent in made:
                parent.rmdir()


def _findings(repairs: list[Repair], doubt: str, place: Location) -> list[Finding]:
    findings = []
    for identifier, what, lost in repairs:
        if lost:
            cause, template, nameless = "harvest.cause-lost", "harvest.lost", "harvest.a-record"
        else:
            cause, template, nameless = "harvest.cause-repaired", "harvest.repaired", "harvest.envelope"
        message = Message(template, record=identifier or Message(nameless), what=what)
        findings.append(Finding("warning", Message(cause), message, place, identifier))
    if doubt:
        findings.append(
            Finding("warning", Message("harvest.cause-short"), Message("harvest.in-doubt", why=doubt), place)
        )
    return findings


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
