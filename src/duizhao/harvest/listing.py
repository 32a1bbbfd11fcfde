"""Fetching a list of records to its end. Its pages are kept until their load commits, so a harvest can resume."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.harvest import responses as pages
from duizhao.harvest.client import Repository
from duizhao.harvest.responses import Page, Repair
from duizhao.ledger.harvests import Feed
from duizhao.messages import Message, joined, pack, unpack
from duizhao.model import Progress
from duizhao.readers.standards.oai import NAMESPACE, OAI, text_at
from duizhao.readers.trees.xml_stream import Element
from duizhao.values.text import shorten


@dataclass
class Position:
    """How far a list has been fetched."""

    #: The address and the arguments of its first request.
    request: dict[str, str]
    #: When it was begun, by the repository's clock.
    started: str
    pages: int = 0
    token: str = ""
    received: int = 0
    #: How many records the repository said that it has, or 0.
    promised: int = 0


class Spool:
    def __init__(self, folder: Path, request: dict[str, str], started: str) -> None:
        """Takes up the folder's unfinished list if it was begun with this same request, and else starts anew."""
        self._folder = folder
        self.position = self._unfinished(request) or Position(request, started)
        if not self.position.pages:
            self.discard()

    def _unfinished(self, request: dict[str, str]) -> Position | None:
        try:
            position = Position(**json.loads((self._folder / "position.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        whole = all(self._path(number, "xml").exists() for number in range(position.pages))
        return position if position.request == request and position.token and whole else None

    def _path(self, number: int, suffix: str) -> Path:
        return self._folder / f"{number:07}.{suffix}"

    def discard(self) -> None:
        """Forget the pages. When the list was begun still holds, as an earlier time is always safe."""
        shutil.rmtree(self._folder, ignore_errors=True)
        self.position = Position(self.position.request, self.position.started)

    def add(self, page: Page) -> None:
        """The position is written last and whole, so a harvest that is killed fetches this page again."""
        position = self.position
        self._folder.mkdir(parents=True, exist_ok=True)
        self._path(position.pages, "xml").write_bytes(etree.tostring(page.root, encoding="utf-8"))
        repairs = [[repair.identifier, pack(repair.what)] for repair in page.repairs]
        self._path(position.pages, "json").write_text(json.dumps(repairs), encoding="ascii")

        position.pages += 1
        position.received += len(page.records)
        position.token, position.promised = page.token, page.list_size or position.promised
        position.started = position.started or page.date
        temporary = self._folder / "position.new"
        temporary.write_text(json.dumps(asdict(position)), encoding="ascii")
        temporary.replace(self._folder / "position.json")

    def repairs(self) -> Iterator[Repair]:
        for number in range(self.position.pages):
            for identifier, what in json.loads(self._path(number, "json").read_bytes()):
                yield Repair(identifier, unpack(what))

    def _records(self) -> Iterator[Element]:
        for number in range(self.position.pages):
            yield from pages.parse(self._path(number, "xml").read_bytes()).records

    def merge(self, path: Path, base_url: str, date: str) -> Collection[str | int]:
        """Write the pages as one response, and return the identifiers in it (or the place of a record with none).

        A record that changed during the harvest comes twice, and the later one wins.
        """
        last = {_identity(record, number): number for number, record in enumerate(self._records())}

        with etree.xmlfile(str(path), encoding="utf-8") as out, out.element(f"{OAI}OAI-PMH", nsmap={None: NAMESPACE}):
            for name, text in (("responseDate", date), ("request", base_url)):
                with out.element(OAI + name):
                    out.write(text)
            with out.element(f"{OAI}ListRecords"):
                for number, record in enumerate(self._records()):
                    if last[_identity(record, number)] == number:
                        out.write("\n", record, with_tail=False)
        return last


def _identity(record: Element, number: int) -> str | int:
    return text_at(record, "header/identifier") or number


_RESTARTS = 3  # after expired tokens
_EMPTY_PAGES = 200  # in a row
_DAY = len("YYYY-MM-DD")


class Listing:
    """One run of ListRecords."""

    def __init__(self, repository: Repository, feed: Feed, since: str, folder: Path, progress: Progress) -> None:
        """Asks the repository who it is. `since` is a time by its clock, or nothing for all its records."""
        self._repository, self._feed, self._progress = repository, feed, progress
        identity = repository.page({"verb": "Identify"})
        self.title = text_at(identity.root, "Identify/repositoryName")

        self._arguments = {"verb": "ListRecords", "metadataPrefix": feed.prefix}
        if feed.set:
            self._arguments["set"] = feed.set
        # If its clock has been put back, changes would carry times before `since`.
        if since and not (identity.date and identity.date < since):
            by_seconds = "hh:mm:ss" in text_at(identity.root, "Identify/granularity")
            self._arguments["from"] = since if by_seconds else since[:_DAY]

        self.spool = Spool(folder, {"url": repository.name, **self._arguments}, identity.date)
        #: Whether the list ended with an error where a last page should have been.
        self._broke_off = False
        self._seen: set[str | bytes] = set()

    def fetch(self) -> None:
        """Raises DuizhaoError if the list cannot be had whole. What was fetched is kept for the next run."""
        if self.spool.position.pages:
            self._progress.note(Message("harvest.resuming", received=self.spool.position.received))
        try:
            for _ in range(_RESTARTS + 1):
                if self._fetch_rest():
                    return
                self._progress.note(Message("harvest.restarting"))
                self.spool.discard()
            raise self._repository.error(Message("harvest.tokens-expire"))
        except DuizhaoError as error:
            resumable = self.spool.position.pages
            outcome = Message("harvest.will-resume") if resumable else Message("harvest.nothing-loaded")
            raise DuizhaoError(joined(error.message, outcome)) from None

    def doubt(self, received: int) -> str:
        """Why the list, with so many different records, may not be all that the repository has, if it may not."""
        promised = self.spool.position.promised
        if self._broke_off:
            return Message("harvest.broke-off")
        return Message("harvest.short", received=received, promised=promised) if received < promised else ""

    def _fetch_rest(self) -> bool:
        """False if a token has expired."""
        position, empty_pages = self.spool.position, 0
        self._seen = {position.token}
        self._progress.start(Message("harvest.fetching", url=self._repository.name))
        self._progress.advance(position.received)

        while position.token or not position.pages:
            page = self._next_page(position.token)
            if position.token and "badResumptionToken" in page.errors:
                return False
            if list(page.errors) == ["noRecordsMatch"]:
                self._broke_off = bool(position.token) and not position.promised
                position.started = position.started or page.date
                break

            empty_pages = 0 if page.records else empty_pages + 1
            self._check(page, empty_pages)
            self.spool.add(page)
            self._progress.advance(len(page.records))
        return True

    def _next_page(self, token: str) -> Page:
        if token:
            return self._repository.page({"verb": "ListRecords", "resumptionToken": token})

        page = self._repository.page(self._arguments)
        since = self._arguments.get("from", "")
        if "badArgument" in page.errors and len(since) > _DAY:  # it counts in days, whatever it said
            page = self._repository.page(self._arguments | {"from": since[:_DAY]})
        return page

    def _check(self, page: Page, empty_pages: int) -> None:
        if page.errors:
            raise self._repository.error(self._explained(page.errors))
        if not page.is_list:
            raise self._repository.error(Message("harvest.no-list"))

        headers = [(text_at(each, "header/identifier"), text_at(each, "header/datestamp")) for each in page.records]
        marks: set[str | bytes] = {page.token} if page.token else set()
        if any(identifier for identifier, _ in headers):
            marks.add(hashlib.sha256(repr(headers).encode()).digest())
        if marks & self._seen or empty_pages > _EMPTY_PAGES:
            number = self.spool.position.pages + 1
            self.spool.discard()  # resuming would only go round again
            raise self._repository.error(Message("harvest.pages-repeat", page=number))
        self._seen |= marks

    def _explained(self, errors: dict[str, str]) -> Message:
        if "cannotDisseminateFormat" in errors:
            formats = self._repository.page({"verb": "ListMetadataFormats"}).root
            prefixes = [(each.text or "").strip() for each in formats.iter(f"{OAI}metadataPrefix")]
            return Message("harvest.no-format", prefix=self._feed.prefix, prefixes=prefixes or ["oai_dc"])
        if "noSetHierarchy" in errors:
            return Message("harvest.no-sets")
        code, said = next(iter(errors.items()))
        return Message("harvest.oai-error", code=shorten(code), said=shorten(said, 200))
