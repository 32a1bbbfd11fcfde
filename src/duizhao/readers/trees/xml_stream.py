"""Parsing XML piece by piece. External entities and DTDs are never fetched."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from html.entities import html5
from itertools import islice
from typing import Any

from lxml import etree

from duizhao.messages import Message
from duizhao.model import Location
from duizhao.readers.encoding import open_text
from duizhao.readers.source import MAX_VALUES, Source
from duizhao.readers.trees import tree
from duizhao.readers.trees.survey import warn_of_unread
from duizhao.readers.trees.tree import Steps
from duizhao.values.text import FORBIDDEN, FORBIDDEN_MARK

Element = etree._Element

#: How many elements are held at once: for one record, and for one with all the records inside it.
RECORD_SIZE, FAMILY_SIZE = 4 * MAX_VALUES, 1_500_000
FORBIDDEN_REFERENCE = re.compile(
    r"&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01]|6553[45])|x0*(?:[0-8bcef]|1[0-9a-f]|fff[ef]|d[89a-f][0-9a-f]{2}));",
    re.IGNORECASE,
)
_HALF = r"&#(x0*d[89a-f][0-9a-f]{2}|0*5[5-7]\d{3});"
_HALVES = re.compile(_HALF * 2, re.IGNORECASE)
_DECLARATION = re.compile(r"(\s*)<\?xml\s[^>]*\?>")
_SAMPLE = 20_000  # events


def _without_namespace(name: object) -> str:
    return str(name).rpartition("}")[2]


#: A tag or an attribute's name without its namespace.
local: Callable[[Any], str] = lru_cache(maxsize=4096)(_without_namespace)


def place_of(source: Source, element: Element) -> Location:
    return Location(source.name, element.sourceline or 0, "line")


def path_of(element: Element) -> Steps:
    return tuple(local(each.tag) for each in reversed([element, *element.iterancestors()]))


def declared_encoding(head: bytes) -> str:
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", head)
    return declared[1].decode() if declared else ""


def with_whole_characters(text: str) -> str:
    """Join references to the two UTF-16 halves of a rare character, as Java and .NET write them, into one."""

    def whole(pair: re.Match[str]) -> str:
        high, low = (int(half[1:], 16) if half[0] in "xX" else int(half) for half in pair.groups())
        is_pair = 0xD800 <= high < 0xDC00 <= low < 0xE000
        return f"&#{0x10000 + (high - 0xD800) * 0x400 + low - 0xDC00};" if is_pair else pair[0]

    return _HALVES.sub(whole, text)


def events(source: Source) -> Iterator[tuple[str, Element]]:
    """Yield the start and the end of each element."""
    with source.path.open("rb") as raw:
        declared = declared_encoding(raw.read(1024))
    parser = etree.XMLPullParser(
        ("start", "end"), resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True
    )

    # Decoded here, because files declared as Big5 hold CP950 characters that libxml2 refuses.
    with open_text(source, declared) as file:
        text = file.read(1 << 16)
        if declaration := _DECLARATION.match(text):
            text = declaration[1] + text[declaration.end() :]
        # A file with a DTD may use the entities that it would define, such as &mdash;.
        own_entities = set(re.findall(r"<!ENTITY\s+(\w+)", text)) if "<!DOCTYPE" in text else None
        try:
            while text:
                text = with_whole_characters(text + file.readline(1 << 16))
                text = text if own_entities is None else _with_known_entities(text, own_entities)
                parser.feed(FORBIDDEN_REFERENCE.sub(FORBIDDEN_MARK, FORBIDDEN.sub(FORBIDDEN_MARK, text)))
                yield from parser.read_events()
                text = file.read(1 << 16)
            parser.close()
            yield from parser.read_events()
        except etree.XMLSyntaxError as error:
            cure = Message("trees.no-entities") if "ntity" in error.msg else Message("trees.mend-there")
            raise source.error(Message("trees.ill-formed", reason=error.msg, cure=cure), error.lineno or 1) from None


def _with_known_entities(text: str, own: set[str]) -> str:
    """Return the text with each entity that HTML knows as a character reference, unless the file defines it itself."""

    def resolved(match: re.Match[str]) -> str:
        characters = "" if match[1] in own else html5.get(f"{match[1]};", "")
        return "".join(f"&#{ord(character)};" for character in characters) or match[0]

    return re.sub(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(\w+);", resolved, text, flags=re.DOTALL)


def sample(source: Source) -> Element:
    """Return the root, with the first few thousand elements below it."""
    first, *_ = (element for _, element in islice(events(source), _SAMPLE))
    return first


def records(
    source: Source, is_record: Callable[[Steps], bool], size: int, outside: Callable[[Element, Steps], None]
) -> Iterator[Element]:
    """Yield each whole element whose path is a record's. It is thrown away once the next is asked for.

    `outside` is shown each other element as it ends. Nothing is kept of it but an empty shell.
    """
    path: list[str] = []
    depth_inside = held = 0
    for event, element in events(source):
        if event == "start" and depth_inside:
            depth_inside, held = depth_inside + 1, held + 1
            if held > size:
                raise tree.too_many_values(place_of(source, element))
        elif event == "start":
            path.append(local(element.tag))
            depth_inside, held = int(is_record(tuple(path))), 0
        elif depth_inside > 1:
            depth_inside -= 1
        else:
            if depth_inside:
                yield element
            else:
                outside(element, tuple(path))
            depth_inside = 0
            path.pop()
            discard(element)


class Strays:
    """Counts the branches that stand beside the records at a path, so that none is passed over in silence."""

    def __init__(self, wanted: Steps) -> None:
        self._beside = (*wanted[:-1], "*") if wanted[0] != "**" else ()
        self._wanted, self._name = wanted, wanted[-1]
        self._counts = Counter[Steps]()
        #: Where else there are branches with the records' name, and how many deletions of OAI-PMH were passed over.
        self._elsewhere: dict[Steps, None] = {}
        self._deletions = 0
        #: How many records were read, if the reader counts them.
        self.records = 0

    def __call__(self, element: Element, path: Steps) -> None:
        if len(element) and tree.matches(self._beside, path):
            self._counts[path] += 1
        elif len(element) and path[-1] == self._name:
            self._elsewhere[path] = None
        self._deletions += path[-2:] == ("record", "header") and element.get("status") == "deleted"

    def covers(self, path: Steps) -> bool:
        return path[-1] == self._name or tree.matches(self._beside, path)

    def warn(self, source: Source) -> None:
        for path, count in self._counts.items():
            # Beside a lone record, another branch is more likely a second part of the element that holds both.
            holder, is_part = "/".join(path[:-1]), self.records == count == 1 and len(path) > 2
            message = Message("trees.skipped", count=count, name=path[-1], path=holder if is_part else f"{holder}/*")
            source.warn(Message("trees.cause-skipped"), message)
        warn_of_unread(source, [path for path in self._elsewhere if path != self._wanted[: len(path)]])
        if self._deletions:
            source.warn(Message("trees.cause-skipped"), Message("trees.unheeded-deletions", count=self._deletions))


def discard(element: Element) -> None:
    """Free an element that has been read, and its elder siblings."""
    element.clear()
    while (parent := element.getparent()) is not None and element.getprevious() is not None:
        del parent[0]
