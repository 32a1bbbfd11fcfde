"""Telling the rules that a draft wrote from those that a person wrote or edited.

A drafted rule ends with a checksum of its text, so any edit shows. Release 0.1.0 wrote none, and its rules are
known by their exact form.
"""

from __future__ import annotations

import re
import zlib
from typing import NamedTuple

from duizhao.rdf.ntriples import text_of

_FILE = re.compile(r"(?P<element>[a-z]+)-\d+-(?P<term>.+)\.rq")
_STRING = r'"(?:[^"\\]|\\.)*"'
_DEFAULT = re.compile(rf"^CONSTRUCT \{{ \?record dc:\w+ ({_STRING}) \. \}}$", re.MULTILINE)
_LABEL = re.compile(rf"^ *BIND \(CONCAT\(({_STRING}), \?text\) AS \?value\)$", re.MULTILINE)

_RELEASED_SUMMARY = (
    r"(?:The key|.*, as typed|.* as YYYY-MM-DD; a vague date as typed|Each value in .*|A fixed value"
    r"|The default, where the columns are empty)\."
)
_RELEASED_NULLS = r'(?: FILTER \(\?value NOT IN \((?:(?:"NULL"|"\\\\N"|"#N/A")(?:, )?)+\)\))?'


class DraftedRule(NamedTuple):
    """What a drafted rule says. It gives a column's values, or a default, or else the key."""

    element: str
    term: str = ""
    label: str = ""
    default: str = ""


def stamped(text: str) -> str:
    checksum = zlib.crc32(text.encode())
    return f"{text}\n# Drafted by duizhao ({checksum:08x}). Edit anything here, and no draft will change it again.\n"


def read_drafted(file: str, text: str) -> DraftedRule | None:
    """What the rule says, or None if a person has had a hand in it."""
    name = _FILE.fullmatch(file)
    if not name or f"CONSTRUCT {{ ?record dc:{name['element']} " not in text:
        return None

    element, term = name["element"], name["term"]
    is_stamped = text == stamped(text.rpartition("\n# Drafted by")[0])
    if not is_stamped and not _is_released(text, term):
        return None

    if default := _DEFAULT.search(text):
        return DraftedRule(element, default=text_of(default[1]))
    if "?record core:key ?value" in text:
        return DraftedRule(element)
    if not re.search(rf"\?record (core:date|\S+:{re.escape(term)}(Item)?) ", text):
        return None  # a copy under another name
    label = _LABEL.search(text)
    return DraftedRule(element, term, text_of(label[1]) if label else "")


def _is_released(text: str, term: str) -> bool:
    own = rf"\?record (?:core:key|core:date|\S+:{re.escape(term)}(?:Item)?) \?value \.{_RELEASED_NULLS}"
    default = rf"\?record a core:Record \.(?:\n  FILTER NOT EXISTS \{{ \?record \S+ \?value \.{_RELEASED_NULLS} \}})*"
    opening = rf"# {_RELEASED_SUMMARY}\n# zh: .*\n(?:PREFIX .*\n)+\nCONSTRUCT \{{ \?record dc:\w+"
    return any(
        re.fullmatch(rf"{opening} {value} \. \}}\nWHERE \{{ {where} \}}\n", text)
        for value, where in ((r"\?value", own), (_STRING, default))
    )
