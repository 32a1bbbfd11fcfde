"""Making well-formed XML of a faulty response. Only faults with a certain cure are fixed, and each is reported.

A record that cannot be repaired is cut down to its header, so that the rest of its page can be read.
"""

from __future__ import annotations

import codecs
import html
import re
from contextlib import suppress
from html.entities import html5
from itertools import pairwise
from typing import NamedTuple

from lxml import etree

from duizhao.errors import DuizhaoError
from duizhao.messages import Message
from duizhao.readers.encoding import codecs_of, is_mostly_utf8, likeliest
from duizhao.readers.standards.oai import REPORTED
from duizhao.readers.trees.xml_stream import FORBIDDEN_REFERENCE, Element, declared_encoding, with_whole_characters
from duizhao.values.text import FORBIDDEN, shorten

_XML_ENTITIES = ("amp", "lt", "gt", "quot", "apos")
#: Passages in which & means itself, then the faults. Bytes that did not decode stand as lone surrogates.
_SUSPECT = re.compile(
    r"(?P<literal><!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))"
    rf"|(?P<forbidden>{FORBIDDEN.pattern}|(?i:{FORBIDDEN_REFERENCE.pattern}))"
    r"|&(?P<entity>[A-Za-z]\w*);|(?P<ampersand>&(?!#\d+;|#x[0-9A-Fa-f]+;))",
    re.DOTALL,
)
_BAD_BYTES = re.compile("[\udc80-\udcff]+")
#: How many bytes of a record may be lost, as when a database cuts one character in two.
_FEW_BYTES = 3
#: A character beyond U+FFFF that was encoded as its two UTF-16 halves (CESU-8).
_HALVES = re.compile(rb"\xed[\xa0-\xaf][\x80-\xbf]\xed[\xb0-\xbf][\x80-\xbf]")
_ACCENT_IN_WORD = re.compile(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]")

#: PHP prints these wherever it happens to be, and they are well-formed enough to pass for a record's text.
PHP_NOTICE = re.compile(r"<br ?/?>\s*<b>[A-Z][A-Za-z ]+</b>: [^\n]{0,2000}? on line <b>\d+</b><br ?/?>\n?")
_ROOT = re.compile(r"<((?:\w+:)?)OAI-PMH\b.*</\1OAI-PMH\s*>", re.DOTALL)
_PROLOGUE = re.compile(r"\ufeff|<\?.*?\?>|<!--.*?-->|\s+", re.DOTALL)
#: MARCXML has a `record` too, but only the protocol's begins with a header.
_RECORD = re.compile(r"<(?:[\w.-]+:)?record\b[^<>]*>\s*<(?:[\w.-]+:)?header\b")
_HEADER = re.compile(r"<((?:[\w.-]+:)?)header\b.*?</\1header\s*>", re.DOTALL)
_AFTER_RECORDS = re.compile(r"<(?:[\w.-]+:)?resumptionToken\b|</(?:[\w.-]+:)?ListRecords\s*>")
_IDENTIFIER = re.compile(r"<(?:[\w.-]+:)?identifier>([^<]*)</")


class Repair(NamedTuple):
    """Something that was wrong with a response, and what was done about it."""

    #: The identifier of the record that it was in, if any.
    identifier: str
    what: str
    #: Whether the record could not be read at all.
    lost: bool = False


def strictly(text: str) -> Element:
    """Parse XML that is already decoded. Raises XMLSyntaxError if it is not well-formed."""
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)
    without_declaration = re.sub(r"\A\ufeff?\s*(?:<\?xml\s[^>]*\?>)?", "", text)
    return etree.fromstring(without_declaration.encode(errors="surrogateescape"), parser)


def decoded(body: bytes, charset: str) -> tuple[str, list[Repair]]:
    """Return a response's text. `charset` is what its HTTP header declares.

    The protocol requires UTF-8, and text in another encoding is practically never valid UTF-8, so that is tried first.
    Bytes that no encoding explains are left as lone surrogates.
    """
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return body.decode("utf-16", "replace"), []
    body = _HALVES.sub(_as_one_character, body)
    with suppress(UnicodeError):
        return body.decode(), []

    sample = b"\n".join(part for part in re.split(rb"<[^<>\x80-\xff]*>", body) if not part.isascii())
    if is_mostly_utf8(sample):
        return body.decode(errors="surrogateescape"), []

    guess = likeliest(sample)
    guess = "" if guess == "cp1252" and not _ACCENT_IN_WORD.search(sample) else guess
    declared = [codec for name in (declared_encoding(body[:200]), charset) for codec in _legacy_codecs(name)]
    if guess not in ("", "cp1252"):  # web servers declare Latin-1 by default, and any bytes pass for it
        declared = [codec for codec in declared if codec not in codecs_of("latin-1")]

    for codec in (*declared, *_legacy_codecs(guess)):
        with suppress(UnicodeError):
            notice = [] if codec in declared else [Repair("", Message("harvest.guessed-encoding", name=guess))]
            return body.decode(codec), notice
    return body.decode(next(iter(declared), "utf-8"), "surrogateescape"), []


def _as_one_character(halves: re.Match[bytes]) -> bytes:
    return halves[0].decode(errors="surrogatepass").encode("utf-16", "surrogatepass").decode("utf-16").encode()


def _legacy_codecs(name: str) -> tuple[str, ...]:
    return tuple(codec for codec in codecs_of(name) if not codec.startswith("utf"))


def repaired(text: str) -> tuple[Element, list[Repair]]:
    """Parse a whole response that is not well-formed. Raises DuizhaoError if more than its records is at fault."""
    text, notices = PHP_NOTICE.subn("", text)
    root = _ROOT.search(text)
    if root is None:
        raise DuizhaoError(Message("http.truncated"))
    has_strays = notices or _PROLOGUE.sub("", text[: root.start()] + text[root.end() :])
    repairs = [Repair("", Message("harvest.stray-text"))] if has_strays else []

    head, *records, tail = _cut(root[0])
    (head, before), (tail, after) = _mended(head), _mended(tail)
    repairs += [Repair("", what) for what in (*before, *after)]
    try:
        strictly(head + tail)
        sound = [_salvaged(record, head, tail, repairs) for record in records]
        return strictly("".join([head, *sound, tail])), list(dict.fromkeys(repairs))
    except etree.XMLSyntaxError as error:
        raise DuizhaoError(Message("harvest.ill-formed", reason=error.msg)) from None


def _cut(response: str) -> list[str]:
    """Return the text before the records, that of each record, and the text after them."""
    starts = [record.start() for record in _RECORD.finditer(response)]
    end = _AFTER_RECORDS.search(response, starts[-1]) if starts else None
    if end is None:
        return [response, ""]
    return [response[start:stop] for start, stop in pairwise([0, *starts, end.start(), len(response)])]


def _salvaged(record: str, head: str, tail: str, repairs: list[Repair]) -> str:
    """Return a record that parses between the head and the tail of its page, and add to `repairs` what that took."""
    text, done = _mended(record)
    header = _HEADER.search(text)
    named = _IDENTIFIER.search(header[0] if header else text.partition("metadata>")[0])
    identifier = html.unescape(named[1]).strip() if named and "\ufffd" not in named[1] else ""

    fault = Message("harvest.garbled") if _is_garbled(record) else _fault_in(head + text + tail)
    if not fault:
        repairs += [Repair(identifier, what) for what in done]
        return text

    repairs.append(Repair(identifier, fault, lost=True))
    prefix = header[1] if header else ""
    opening, closing = f'<{prefix}record {REPORTED}="true">', f"</{prefix}record>"
    if identifier and header and not _fault_in(head + opening + header[0] + closing + tail):
        return opening + header[0] + closing
    only_named = f"<{prefix}identifier>{html.escape(identifier)}</{prefix}identifier>"
    return f"{opening}<{prefix}header>{only_named}</{prefix}header>{closing}"


def _is_garbled(record: str) -> bool:
    """Tell whether a record is in another encoding than its page, rather than short of a byte or two."""
    lost = sum(map(len, _BAD_BYTES.findall(record)))
    if not lost or lost > _FEW_BYTES:
        return bool(lost)
    raw = record.encode(errors="surrogateescape")
    return not is_mostly_utf8(raw) and "\ufffd" not in raw.decode("cp950", "replace")


def _fault_in(text: str) -> str:
    try:
        strictly(text)
    except etree.XMLSyntaxError as error:
        return shorten(re.sub(r",? line \d+(, column \d+)?", "", error.msg), 200)
    return ""


def _mended(text: str) -> tuple[str, list[str]]:
    """Return the text with each fault that has a certain cure fixed, and what was done."""
    text, lost = _BAD_BYTES.subn("\ufffd", with_whole_characters(text))
    done: list[str] = [Message("harvest.bad-bytes")] if lost else []

    def mend(match: re.Match[str]) -> str:
        replacement, what = _cure(match)
        done.extend([what] if what else [])
        return replacement

    return _SUSPECT.sub(mend, text), done


def _cure(match: re.Match[str]) -> tuple[str, str]:
    """Return what takes a suspect's place, and what was done, if anything."""
    if match["literal"]:
        cleaned = FORBIDDEN.sub("", match[0])
        return cleaned, Message("harvest.forbidden") if cleaned != match[0] else ""
    if match["forbidden"]:
        return "", Message("harvest.forbidden")

    name = match["entity"]
    if name in _XML_ENTITIES:
        return match[0], ""
    if name and f"{name};" in html5:
        return html.escape(html5[f"{name};"]), Message("harvest.html-entity", entity=match[0])
    return "&amp;" + match[0].removeprefix("&"), Message("harvest.ampersand")
