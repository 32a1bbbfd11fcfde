"""Parsing one response of a repository strictly. Only faults with a certain cure are fixed, and each is reported."""

from __future__ import annotations

import codecs
import html
import re
from bisect import bisect
from contextlib import suppress
from datetime import UTC, datetime
from html.entities import html5
from typing import NamedTuple

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.readers.standards.oai import OAI, is_response, text_at
from duizhao.readers.trees.xml_stream import FORBIDDEN_REFERENCE, Element, declared_encoding
from duizhao.values.text import FORBIDDEN, shorten

_XML_ENTITIES = ("amp", "lt", "gt", "quot", "apos")
#: Passages in which & means itself, then the faults. Bytes that did not decode stand as lone surrogates.
_SUSPECT = re.compile(
    r"(?P<literal><!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))|(?P<bytes>[\udc80-\udcff]+)"
    rf"|(?P<forbidden>{FORBIDDEN.pattern}|(?i:{FORBIDDEN_REFERENCE.pattern}|&#x0*d[89a-f][0-9a-f]{{2}};))"
    r"|&(?P<entity>[A-Za-z]\w*);|(?P<ampersand>&(?!#\d+;|#x[0-9A-Fa-f]+;))",
    re.DOTALL,
)
_HEADER = re.compile(r"<(?:\w+:)?header\b[^<>]*>\s*<(?:\w+:)?identifier>([^<]*)<")


class Repair(NamedTuple):
    #: The record that it was in, if any.
    identifier: str
    what: str


def repaired(text: str) -> tuple[str, list[Repair]]:
    headers = list(_HEADER.finditer(text))
    starts = [header.start() for header in headers]
    repairs: dict[Repair, None] = {}

    def mend(match: re.Match[str]) -> str:
        replacement, what = _mended(match)
        if what:
            before = bisect(starts, match.start())
            identifier = html.unescape(FORBIDDEN.sub("", headers[before - 1][1])).strip() if before else ""
            repairs[Repair(identifier, what)] = None
        return replacement

    return _SUSPECT.sub(mend, text), list(repairs)


def _mended(match: re.Match[str]) -> tuple[str, str]:
    """What takes a suspect's place, and what was done, if anything."""
    if match["literal"]:
        cleaned = FORBIDDEN.sub("", match[0])
        return cleaned, Message("harvest.forbidden") if cleaned != match[0] else ""
    if match["bytes"]:
        return "\ufffd", Message("harvest.bad-bytes")
    if match["forbidden"]:
        return "", Message("harvest.forbidden")

    name = match["entity"]
    if name in _XML_ENTITIES:
        return match[0], ""
    if name and f"{name};" in html5:
        return html.escape(html5[f"{name};"]), Message("harvest.html-entity", entity=match[0])
    return "&amp;" + match[0].removeprefix("&"), Message("harvest.ampersand")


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
        raise DuizhaoError(Message("http.truncated"))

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
        return Message("http.truncated")

    words = re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", body[:4096].decode(errors="replace"), flags=re.DOTALL)
    start = shorten(" ".join(FORBIDDEN.sub("", words).split()), 100)
    if _WEB_PAGE.search(body[:4096]):
        return Message("harvest.web-page", start=start)
    return Message("harvest.not-oai", start=start)
