"""EAD 2002 and EAD3. The collection and each of its components, at any depth, is a record."""

import re
from collections.abc import Iterator

from duizhao.messages import Message
from duizhao.model import Column, Row
from duizhao.readers.source import Source
from duizhao.readers.standards.reader import RecordReader
from duizhao.readers.trees import tree, xml_stream
from duizhao.readers.trees.nesting import Family, Part
from duizhao.readers.trees.selector_syntax import is_written_closed
from duizhao.readers.trees.tree import Cell, Node, Steps
from duizhao.readers.trees.xml_nodes import Converter, has_own_text, is_internal, with_unit
from duizhao.readers.trees.xml_stream import Element, local, place_of

_COMPONENT = re.compile(r"c(0[1-9]|1[0-2])?")
_DATES = ("unitdate", "datesingle", "fromdate", "todate")
_SAYS_BCE = re.compile(r"\bB\.? ?C|前", re.IGNORECASE)
_SAYS_ABOUT = re.compile(r"\b(?:ca?\b|circa|about|approx|around|prob)|[?約约頃]", re.IGNORECASE)
_UNCERTAIN = re.compile(r"approx|circa|ca\b|about|estimat|question|uncertain|約", re.IGNORECASE)
#: A MARC subdivision's delimiter, as in `Kites |z Taiwan`.
_SUBDIVISION = re.compile(r"\s*[|$‡][vxyz]\s+")


class _EadConverter(Converter):
    unwraps = True

    def node(self, element: Element, path: Steps = (), language: str = "") -> Node:
        if local(element.tag) in _DATES and element.attrib:
            _spell_out(element)
        return super().node(element, path, language)

    def is_own_field(self, holder: str, tag: str, path: Steps) -> bool:
        """A repository's address is no part of its name."""
        return (holder, tag) == ("repository", "address") or super().is_own_field(holder, tag, path)

    def is_inline(self, tag: str) -> bool:
        """Whatever EAD allows in running text is part of it."""
        return True

    def leaf_text(self, element: Element) -> str:
        text = with_unit(super().leaf_text(element), element)
        return _SUBDIVISION.sub(" -- ", text) if local(element.tag) in tree.words()["ead"]["headings"] else text

    def is_text(self, element: Element, path: Steps) -> bool:
        tag, words = local(element.tag), tree.words()["ead"]
        return has_own_text(element) or tag in words["texts"] or tag in words["headings"]

    def running_text(self, element: Element, path: Steps, language: str, apart: list[Node]) -> str:
        tag, words = local(element.tag), tree.words()["ead"]
        parts = [part for part in element.iterfind("{*}part") if not is_internal(part)]
        if tag in words["headings"] and len(parts) > 1:
            return self._heading(parts, words["headings"][tag], path, language, apart)

        text = super().running_text(element, path, language, apart)
        taken = {node.name for node in apart}
        for child in element if tag in words["holders"] else ():
            step = self.step(child)
            if step in words["fields"] and step not in taken:
                apart.append(self.node(child, (*path, step), language))
        return text

    def _heading(self, parts: list[Element], separator: str, path: Steps, language: str, apart: list[Node]) -> str:
        """EAD3 gives a heading in parts, where EAD 2002 has its text."""
        texts = [Converter.running_text(self, part, path, language, apart).strip() for part in parts]
        is_forename = (parts[1].get("localtype") or "").lower() in ("forename", "firstname", "given", "givenname", "名")
        if is_forename and is_written_closed(texts[0], texts[1]):
            texts[:2] = [texts[0] + texts[1]]
        leading = [text.removesuffix(separator.strip()) for text in texts[:-1] if text]
        return separator.join([*leading, texts[-1]])


def _spell_out(date: Element) -> None:
    """Write a date's era and certainty into its text and its normal form, since a value has no attributes."""
    is_bce = bool(re.match("b", date.get("era", "").strip(), re.IGNORECASE))
    is_uncertain = bool(_UNCERTAIN.match(date.get("certainty", "").strip()))

    def qualified(text: str) -> str:
        if not re.search(r"\d", text):
            return text
        text = f"{text} BCE" if is_bce and not _SAYS_BCE.search(text) else text
        return f"ca. {text}" if is_uncertain and not _SAYS_ABOUT.search(text) else text

    def from_iso(point: str) -> str:
        return qualified(f"{int(year[1]) + 1} BCE" if (year := re.fullmatch(r"-(\d{4})", point)) else point)

    if normal := date.get("normal", "").strip():
        date.set("normal", "/".join(map(from_iso, normal.split("/"))))
    if not len(date):  # EAD3 may give a date only in its standard form
        date.text = qualified((date.text or "").strip()) or from_iso(date.get("standarddate", "").strip())


class EadReader(RecordReader):
    """Reads `ead` elements."""

    size = xml_stream.FAMILY_SIZE

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        children = {local(child.tag) for child in element}
        if local(element.tag) != "ead" or not children & {"archdesc", "eadheader", "control"}:
            return False
        as_plain_xml = Column(("archdesc", "did", "unittitle"), (1,))
        return not source.field_of(as_plain_xml)

    def rows(self, element: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
        return _rows(self.source, element, header, harvested_id)


def _rows(source: Source, ead: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
    """Return a finding aid's rows. `header` is what an OAI-PMH response says of it."""
    collection = ead.find("{*}archdesc")
    if collection is None:
        raise source.error(Message("trees.no-archdesc"), place_of(source, ead).row)

    converter = _EadConverter(source, is_nested=lambda tag: bool(_COMPONENT.fullmatch(tag)))
    own_id = harvested_id or _identifier(ead, collection)

    def divide(element: Element) -> tuple[Part, list[Element]]:
        part, components = converter.divide(element)
        description = element.find("{*}did")
        internal = part.internal or (description is not None and is_internal(description))
        if element is collection:
            identity = own_id or tree.first_value(part.cells, "@id", "did/unittitle")[:200]
            cells = part.cells + _about_the_finding_aid(converter, ead)
        else:
            # An id is unique only within its finding aid.
            identity = (element.get("id") or "").strip()
            identity = f"{own_id}-{identity}" if own_id and identity else identity
            cells = part.cells
        return Part(cells + header, part.place, identity, internal), components

    return Family(source, divide).rows(collection)


def _identifier(ead: Element, collection: Element) -> str:
    texts = [
        ead.findtext("{*}eadheader/{*}eadid"),
        ead.findtext("{*}control/{*}recordid"),
        *(unitid.text for unitid in collection.iterfind("{*}did/{*}unitid") if not is_internal(unitid)),
    ]
    return next((" ".join(text.split()) for text in texts if text and text.strip()), "")


def _about_the_finding_aid(converter: Converter, ead: Element) -> list[Cell]:
    headers = [child for child in ead if local(child.tag) in ("eadheader", "control")]
    nodes = [converter.node(header, (converter.step(header),)) for header in headers]
    return tree.cells_of(Node("", None, nodes), place_of(converter.source, ead))
