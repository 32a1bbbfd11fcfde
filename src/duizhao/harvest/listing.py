"""Fetching a list of records to its end. Its pages are kept until their load commits, so a harvest can resume."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.harvest import responses as pages
from duizhao.harvest.client import Repository
from duizhao.harvest.repairs import Repair
from duizhao.harvest.responses import Page
from duizhao.ledger.harvests import Feed
from duizhao.messages import Message, joined, pack, unpack
from duizhao.model import Progress
from duizhao.readers.standards.oai import NAMESPACE, OAI, in_utc, text_at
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
    #: The most records that any page said the list has, or 0.
    promised: int = 0
    #: Whether one token has led to different pages. The repository then keeps our place, and asking again skips one.
    reuses_token: bool = False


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
        can_go_on = position.token and not position.reuses_token
        return position if position.request == request and can_go_on and whole else None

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
        repairs = [[repair.identifier, pack(repair.what), repair.lost] for repair in page.repairs]
        self._path(position.pages, "json").write_text(json.dumps(repairs), encoding="ascii")

        position.pages += 1
        position.received += len(page.records)
        position.reuses_token |= bool(page.token) and page.token == position.token
        position.token, position.promised = page.token, max(page.list_size, position.promised)
        position.started = position.started or page.date
        temporary = self._folder / "position.new"
        temporary.write_text(json.dumps(asdict(position)), encoding="ascii")
        temporary.replace(self._folder / "position.json")

    def repairs(self) -> Iterator[Repair]:
        for number in range(self.position.pages):
            for identifier, what, *lost in json.loads(self._path(number, "json").read_bytes()):
                yield Repair(identifier, unpack(what), any(lost))

    def _records(self) -> Iterator[Element]:
        for number in range(self.position.pages):
            yield from pages.parse(self._path(number, "xml").read_bytes()).records

    def merge(self, path: Path, base_url: str, date: str) -> Collection[str | int]:
        """Write the pages as one response, and return the identifiers in it (or the place of a record with none).

        Of a record that comes twice, the one with the newer datestamp wins, or else the one that came later.
        """
        newest: dict[str | int, tuple[str, int]] = {}
        for number, record in enumerate(self._records()):
            identity, version = _identity(record, number), (in_utc(text_at(record, "header/datestamp")), number)
            newest[identity] = max(version, newest.get(identity, version))

        with etree.xmlfile(str(path), encoding="utf-8") as out, out.element(f"{OAI}OAI-PMH", nsmap={None: NAMESPACE}):
            for name, text in (("responseDate", date), ("request", base_url)):
                with out.element(OAI + name):
                    out.write(text)
            with out.element(f"{OAI}ListRecords"):
                for number, record in enumerate(self._records()):
                    if newest[_identity(record, number)][1] == number:
                        out.write("\n", record, with_tail=False)
        return newest


def _identity(record: Element, number: int) -> str | int:
    return text_at(record, "header/identifier") or number


_RESTARTS = 3  # after expired tokens
#: How many empty pages in a row are followed, and how many once every promised record has come.
_EMPTY_PAGES, _EMPTY_PAGES_AT_END = 200, 10
#: Repositories index a change some time after its datestamp, and some give local time as UTC.
_OVERLAP = timedelta(days=1)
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
            earlier = in_utc((datetime.fromisoformat(since) - _OVERLAP).isoformat())
            self._arguments["from"] = earlier if by_seconds else earlier[:_DAY]

        self.spool = Spool(folder, {"url": repository.name, **self._arguments}, identity.date)
        self._resumed = bool(self.spool.position.pages)
        #: Whether the list stopped with no last page.
        self._broke_off = False
        #: A digest of each page's headers → the number of that page.
        self._seen: dict[bytes, int] = {}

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

    def doubt(self, identifiers: Collection[str | int]) -> str:
        """Say why a list of these records may not be all that the repository has, or nothing if it surely is."""
        position, received = self.spool.position, len(identifiers)
        if received < position.promised:
            return Message("harvest.short", received=received, promised=position.promised)
        if nameless := sum(isinstance(identifier, int) for identifier in identifiers):
            return Message("harvest.nameless", count=nameless)
        if received == position.promised > 0:
            return ""
        if self._broke_off:
            return Message("harvest.broke-off")
        may_have_skipped = position.reuses_token and (self._resumed or self._repository.retries)
        return Message("harvest.may-have-skipped") if may_have_skipped else ""

    def _fetch_rest(self) -> bool:
        """Fetch pages until the list ends. Returns False if a token has expired."""
        position, empty_pages = self.spool.position, 0
        self._seen = {}
        self._progress.start(Message("harvest.fetching", url=self._repository.name))
        self._progress.advance(position.received)

        while position.token or not position.pages:
            page = self._next_page(position.token)
            if position.token and "badResumptionToken" in page.errors:
                return False

            empty_pages = 0 if page.records else empty_pages + 1
            if self._is_past_the_end(page, empty_pages):
                self._broke_off = bool(position.token)
                position.started = position.started or page.date
                break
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

    def _is_past_the_end(self, page: Page, empty_pages: int) -> bool:
        """Tell whether this page shows that no more records will come. Raises DuizhaoError if it is no page of ours."""
        if list(page.errors) == ["noRecordsMatch"]:
            return True
        if page.errors:
            raise self._repository.error(self._explained(page.errors))
        if not page.is_list:
            raise self._repository.error(Message("harvest.no-list"))

        position = self.spool.position
        has_all = position.received >= position.promised > 0
        if not page.records:
            return empty_pages > (_EMPTY_PAGES_AT_END if has_all else _EMPTY_PAGES)

        # A token says nothing about going round, since some repositories give the same one for every page.
        headers = [
            text_at(record, "header/identifier") + text_at(record, "header/datestamp") for record in page.records
        ]
        content = "\n".join(headers).encode() if any(headers) else b"".join(map(etree.tostring, page.records))
        first = self._seen.setdefault(hashlib.sha256(content).digest(), position.pages)
        if first < position.pages and not has_all:
            self.spool.discard()  # resuming would only go round again
            raise self._repository.error(Message("harvest.pages-repeat", page=first + 1))
        return first < position.pages

    def _explained(self, errors: dict[str, str]) -> Message:
        if "cannotDisseminateFormat" in errors:
            formats = self._repository.page({"verb": "ListMetadataFormats"}).root
            prefixes = [(each.text or "").strip() for each in formats.iter(f"{OAI}metadataPrefix")]
            return Message("harvest.no-format", prefix=self._feed.prefix, prefixes=prefixes or ["oai_dc"])
        if "noSetHierarchy" in errors:
            return Message("harvest.no-sets")
        code, said = next(iter(errors.items()))
        return Message("harvest.oai-error", code=shorten(code), said=shorten(said, 200))
