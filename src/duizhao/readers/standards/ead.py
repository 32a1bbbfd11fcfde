"""EAD 2002 and EAD3. The collection and each of its components, at any depth, is a record."""

import re
from collections.abc import Iterator

from duizhao.messages import Message
from duizhao.model import Row
from duizhao.readers.source import Source
from duizhao.readers.trees import tree
from duizhao.readers.trees.nesting import Family, Part
from duizhao.readers.trees.tree import Cell, Node, Steps
from duizhao.readers.trees.xml_nodes import Converter, has_own_text, is_internal
from duizhao.readers.trees.xml_stream import Element, local, place_of

_COMPONENT = re.compile(r"c(0[1-9]|1[0-2])?")


class _EadConverter(Converter):
    unwraps = True

    def is_inline(self, tag: str) -> bool:
        """Whatever EAD allows in running text is part of it."""
        return True

    def leaf_text(self, element: Element) -> str:
        """EAD3 may give a date only in its standard form."""
        return super().leaf_text(element) or element.get("standarddate", "")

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
        leading = [text.removesuffix(separator.strip()) for text in texts[:-1] if text]
        return separator.join([*leading, texts[-1]])


def rows(source: Source, ead: Element, header: list[Cell], harvested_id: str) -> Iterator[Row]:
    """A finding aid's rows. `header` is what an OAI-PMH response says of it."""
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
