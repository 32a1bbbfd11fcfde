"""One response of a repository, parsed strictly: a lenient parser would drop records and say nothing."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.harvest.repairs import Repair, repaired
from duizhao.messages import Message
from duizhao.readers.standards.oai import OAI, is_response, text_at
from duizhao.readers.trees.xml_stream import Element, declared_encoding
from duizhao.values.text import FORBIDDEN, shorten

_WEB_PAGE = re.compile(rb"<!doctype html|<html[\s>]|<body[\s>]", re.IGNORECASE)
_OPENING, _CLOSING = re.compile(rb"<(\w+:)?OAI-PMH\b"), re.compile(rb"</(\w+:)?OAI-PMH\s*>")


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
        try:
            moment = datetime.fromisoformat(text_at(self.root, "responseDate"))
            return (moment.astimezone(UTC) if moment.tzinfo else moment).strftime("%Y-%m-%dT%H:%M:%SZ")
        except (ValueError, OverflowError):
            return ""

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
    return bool(_OPENING.search(body[:4096]))


def parse(body: bytes) -> Page:
    """Raises DuizhaoError, with no place, unless it is a whole OAI-PMH response."""
    body = body.lstrip()
    with suppress(etree.XMLSyntaxError):
        if is_response(root := _strictly(body)):
            return Page(root, [])

    if not looks_like_oai(body):
        raise DuizhaoError(_what_it_is_instead(body))
    if not _CLOSING.search(body):
        raise DuizhaoError(Message("harvest.truncated"))

    text, repairs = repaired(_decoded(body))
    try:
        root = _strictly(re.sub(r"\A\ufeff?\s*<\?xml\s[^>]*\?>", "", text).encode())
    except etree.XMLSyntaxError as error:
        raise DuizhaoError(Message("harvest.ill-formed", reason=error.msg)) from None
    if not is_response(root):
        raise DuizhaoError(Message("harvest.not-version-2"))
    return Page(root, repairs)


def _strictly(body: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)
    return etree.fromstring(body, parser)


def _decoded(body: bytes) -> str:
    """The protocol requires UTF-8, but some repositories declare another encoding."""
    try:
        encoding = codecs.lookup(declared_encoding(body[:200]) or "utf-8").name
        return body.decode("cp950" if encoding == "big5" else encoding, "surrogateescape")
    except (LookupError, UnicodeError):
        return body.decode("utf-8", "surrogateescape")


def _what_it_is_instead(body: bytes) -> Message:
    if not body or (body.startswith(b"<?xml") and len(body) < 100):
        return Message("harvest.truncated")

    words = re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", body[:4096].decode(errors="replace"), flags=re.DOTALL)
    start = shorten(" ".join(FORBIDDEN.sub("", words).split()), 100)
    if _WEB_PAGE.search(body[:4096]):
        return Message("harvest.web-page", start=start)
    return Message("harvest.not-oai", start=start)
