"""The few faults in a response that can be mended for certain. Each one that is mended is reported."""

import html
import re
from bisect import bisect
from html.entities import html5
from typing import NamedTuple

from duizhao.messages import Message
from duizhao.readers.trees.xml_stream import FORBIDDEN_REFERENCE
from duizhao.values.text import FORBIDDEN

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
