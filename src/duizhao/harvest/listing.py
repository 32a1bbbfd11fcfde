"""Fetching a list of records to its end. Wherever records could be lost, it stops or says so."""

from __future__ import annotations

import hashlib
from pathlib import Path

from duizhao.errors import DuizhaoError
from duizhao.harvest.client import Repository
from duizhao.harvest.responses import Page
from duizhao.harvest.spool import Spool
from duizhao.ledger.harvests import Feed
from duizhao.messages import Message, joined
from duizhao.model.progress import Progress
from duizhao.readers.standards.oai import OAI, text_at
from duizhao.values.text import shorten

_RESTARTS = 3  # after expired tokens
_EMPTY_PAGES = 200  # in a row
_DAY = len("YYYY-MM-DD")


class Listing:
    """One run of ListRecords."""

    def __init__(self, repository: Repository, feed: Feed, since: str, folder: Path, progress: Progress) -> None:
        """Asks the repository who it is. `since` is a time by its clock, or nothing for all its records."""
        self._repository, self._feed, self._progress = repository, feed, progress
        identity = repository.ask({"verb": "Identify"})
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
            return self._repository.ask({"verb": "ListRecords", "resumptionToken": token})

        page = self._repository.ask(self._arguments)
        since = self._arguments.get("from", "")
        if "badArgument" in page.errors and len(since) > _DAY:  # it counts in days, whatever it said
            page = self._repository.ask(self._arguments | {"from": since[:_DAY]})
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
            formats = self._repository.ask({"verb": "ListMetadataFormats"}).root
            prefixes = [(each.text or "").strip() for each in formats.iter(f"{OAI}metadataPrefix")]
            return Message("harvest.no-format", prefix=self._feed.prefix, prefixes=prefixes or ["oai_dc"])
        if "noSetHierarchy" in errors:
            return Message("harvest.no-sets")
        code, said = next(iter(errors.items()))
        return Message("harvest.oai-error", code=shorten(code), said=shorten(said, 200))
