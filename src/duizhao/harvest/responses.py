"""One response of a repository, parsed. repairs.py deals with those that are not well-formed."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.harvest.repairs import PHP_NOTICE, Repair, decoded, repaired, strictly
from duizhao.messages import Message
from duizhao.readers.standards.oai import OAI, in_utc, is_response, text_at
from duizhao.readers.trees.xml_stream import Element
from duizhao.values.text import FORBIDDEN, shorten

_WEB_PAGE = re.compile(rb"<!doctype html|<html[\s>]|<body[\s>]", re.IGNORECASE)
_OPENING = re.compile(rb"<(\w+:)?OAI-PMH\b")


class Page(NamedTuple):
    root: Element
    repairs: list[Repair]

    @property
    def errors(self) -> dict[str, str]:
        """Each error's code → what the repository says about it."""
        return {error.get("code", ""): (error.text or "").strip() for error in self.root.iterfind(f"{OAI}error")}

    @property
    def date(self) -> str:
        """The repository's clock, in UTC to the second, or nothing if it cannot be read."""
        return in_utc(text_at(self.root, "responseDate"))

    @property
    def is_list(self) -> bool:
        return self.root.find(f"{OAI}ListRecords") is not None

    @property
    def records(self) -> list[Element]:
        return self.root.findall(f"{OAI}ListRecords/{OAI}record")

    @property
    def token(self) -> str:
        """Some repositories misplace it, and a token that is overlooked would end the list too soon."""
        return text_at(self.root, "ListRecords/resumptionToken") or text_at(self.root, "resumptionToken")

    @property
    def list_size(self) -> int:
        """How many records the whole list is said to have, or 0."""
        token = self.root.find(f"{OAI}ListRecords/{OAI}resumptionToken")
        size = "" if token is None else token.get("completeListSize", "").strip()
        return int(size) if size.isdecimal() and len(size) < 15 else 0


def looks_like_oai(body: bytes) -> bool:
    return bool(_OPENING.search(body))


def parse(body: bytes, charset: str = "") -> Page:
    """Parse a response whose HTTP header declared `charset`. Raises DuizhaoError, with no place, unless it is whole."""
    body = body.lstrip()
    text, guesses = decoded(body, charset)
    with suppress(etree.XMLSyntaxError):
        if not PHP_NOTICE.search(text) and is_response(root := strictly(text)):
            return Page(root, guesses)

    if not looks_like_oai(body):
        raise DuizhaoError(_what_it_is_instead(body))
    root, repairs = repaired(text)
    if not is_response(root):
        raise DuizhaoError(Message("harvest.not-version-2"))
    return Page(root, guesses + repairs)


def _what_it_is_instead(body: bytes) -> Message:
    if not body or (body.startswith(b"<?xml") and len(body) < 100):
        return Message("http.truncated")

    words = re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", body[:4096].decode(errors="replace"), flags=re.DOTALL)
    start = shorten(" ".join(FORBIDDEN.sub("", words).split()), 100)
    if _WEB_PAGE.search(body[:4096]):
        return Message("harvest.web-page", start=start)
    return Message("harvest.not-oai", start=start)
