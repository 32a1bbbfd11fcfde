"""The pages fetched so far, kept in the site's folder until their load commits, so that a harvest can resume."""

from __future__ import annotations

import json
import shutil
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from lxml import etree

from duizhao.harvest import responses as pages
from duizhao.harvest.repairs import Repair
from duizhao.harvest.responses import Page
from duizhao.messages import pack, unpack
from duizhao.readers.standards.oai import NAMESPACE, OAI, text_at
from duizhao.readers.trees.xml_stream import Element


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
