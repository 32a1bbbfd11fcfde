"""An XML element as a record's tree: its attributes, its text, and what is marked up inside that text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from duizhao.model import Column
from duizhao.readers.source import MAX_DEPTH, Source, noted
from duizhao.readers.trees import tree
from duizhao.readers.trees.nesting import Part
from duizhao.readers.trees.selector_syntax import web_iri
from duizhao.readers.trees.tree import INTERNAL, Node, Steps, words
from duizhao.readers.trees.xml_stream import Element, local, place_of
from duizhao.values.notes import note_of
from duizhao.values.personal import kind_of_header

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_OWN_ATTRIBUTES = ("{http://www.w3.org/XML/1998/namespace}", "{http://www.w3.org/2001/XMLSchema-instance}")
_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*")
_WRAPPING = re.compile(r"[ \t\r\n]+")
#: Stands for a block's edge until the white space around it is settled. Forbidden in XML, so no text has it.
_EDGE = "\x00"


def is_internal(element: Element) -> bool:
    return (element.get("audience") or "").strip().lower() == "internal"


def has_own_text(element: Element) -> bool:
    return bool((element.text or "").strip()) or any((child.tail or "").strip() for child in element)


def with_unit(text: str, element: Element) -> str:
    """Return a bare measure with the unit that its element gives, so that `<extent unit="pages">24` is `24 pages`."""
    unit = (element.get("unit") or "").strip() if element.attrib else ""
    return f"{text} {unit}" if unit and re.fullmatch(r"[\d\s.,x×/]+", text) else text


def fields_within(sample: Element) -> frozenset[tuple[str, str]]:
    """Return the pairs of an element's name and its child's, wherever the child stands as a field and not in a
    sentence.
    """
    holders = (element for element in sample.iter() if len(element) and not has_own_text(element))
    return frozenset((local(holder.tag), local(child.tag)) for holder in holders for child in holder)


class Converter:
    """How one file's elements become nodes."""

    #: Whether line breaks and indentation in a text are only the file's layout.
    unwraps = False

    def __init__(
        self,
        source: Source,
        naming: str = "",
        fields: frozenset[tuple[str, str]] = frozenset(),
        is_nested: Callable[[str], bool] | None = None,
    ) -> None:
        """`naming` is the attribute that names fields, and `is_nested` knows the tags of records within records."""
        self.source, self._naming, self._fields, self._is_nested = source, naming, fields, is_nested
        self._markup, self._blocks = frozenset(words()["markup"]), frozenset(words()["blocks"])
        self._inline = self._markup | frozenset(words()["phrases"])
        self._authority = frozenset(words()["authority"])
        self._stands_apart = lru_cache(maxsize=4096)(self.is_own_field)
        self._nested: list[Element] = []

    def divide(self, element: Element) -> tuple[Part, list[Element]]:
        """Return a record's own part, and the elements of the records inside it."""
        self._nested, place = [], place_of(self.source, element)
        around = list(element.iterancestors())
        language = next((e.get(_LANGUAGE) for e in around if e.get(_LANGUAGE)), "")
        cells = tree.cells_of(self.node(element, (), language or ""), place)

        # A privacy test also reads the attributes of what encloses the record.
        for holder in around if self.source.roles.tested else ():
            enclosing = [tree.cell(node.name, node.text or "") for node in self._attributes(holder)]
            cells += [cell for cell in enclosing if self.source.field_of(cell[0]) in self.source.roles.tested]

        internal = any(map(is_internal, [element, *around]))
        return Part(cells, place, tree.first_value(cells, *words()["ids"]), internal), self._nested

    def name(self, element: Element) -> str:
        named = element.get(self._naming) if self._naming else None
        return tree.name_of(named) if named else local(element.tag)

    def node(self, element: Element, path: Steps = (), language: str = "") -> Node:
        """`path` leads from the record to this element."""
        if len(path) > MAX_DEPTH:
            raise tree.too_deep(place_of(self.source, element))

        children: list[Node] = []
        if element.attrib:
            language = element.get(_LANGUAGE, language)
            if not (path and self._naming and element.get(self._naming)):  # else its attributes describe the field
                children = self._attributes(element)

        text: str | None
        if not len(element):
            text = self.leaf_text(element) or (None if children else "")
        elif path and self.is_text(element, path):
            text = self.running_text(element, path, language, children)
        else:
            text = None
            children += self._children(element, path, language)
            self._hand_down_authority(element, children)

        if text and (language or element.attrib or len(element)):
            text = self._with_notes(text, element, language)
        return Node(path[-1] if path else self.name(element), text, children)

    def _attributes(self, element: Element) -> list[Node]:
        return [Node("@" + local(name), value, []) for name, value in element.items() if not _is_own(name)]

    def step(self, element: Element) -> str:
        """Return the element's name in a column's path."""
        return self.name(element) + INTERNAL if element.attrib and is_internal(element) else self.name(element)

    def _children(self, element: Element, path: Steps, language: str) -> Iterator[Node]:
        for child in element:
            if not (len(child) or child.attrib or language):  # most are, so they are spared the rest
                yield Node(local(child.tag), self.leaf_text(child), [])
            elif self._is_nested and (len(child) or child.attrib) and self._is_nested(local(child.tag)):
                self._nested.append(child)
            else:
                yield self.node(child, (*path, self.step(child)), language)

    def leaf_text(self, element: Element) -> str:
        text = element.text or ""
        return _WRAPPING.sub(" ", text).strip(" ") if self.unwraps else text

    def is_text(self, element: Element, path: Steps) -> bool:
        """Return whether an element with children is one text with markup in it, rather than a group of fields."""
        if has_own_text(element):
            return True
        styled = all(local(child.tag).lower() in self._markup for child in element)
        return styled and not any(self._field((*path, self.name(child))) for child in element)

    def running_text(self, element: Element, path: Steps, language: str, apart: list[Node]) -> str:
        """Return the text with its inline elements' texts.

        Children that are fields of their own are added to `apart`.
        """
        text = "".join(self._pieces(element, path, language, apart))
        if self.unwraps:
            text = _WRAPPING.sub(" ", text)
        lines = [line.strip() for line in text.split(_EDGE)]
        return "\n".join(filter(None, lines)) if len(lines) > 1 else text

    def _pieces(self, element: Element, path: Steps, language: str, apart: list[Node]) -> Iterator[str]:
        if len(path) > MAX_DEPTH:
            raise tree.too_deep(place_of(self.source, element))

        yield element.text or ""
        for child in element:
            tag, below = local(child.tag), (*path, self.step(child))
            if self._is_nested and len(child) and self._is_nested(tag):
                self._nested.append(child)
            elif self._stands_apart(local(element.tag), tag, below):
                apart.append(self.node(child, below, language))
            else:
                edge, deeper = _EDGE if tag.lower() in self._blocks else "", list[Node]()
                yield edge + "".join(self._pieces(child, below, language, deeper)) + edge
                apart += [Node(below[-1], None, deeper)] if deeper else []
            yield child.tail or ""

    def _field(self, path: Steps) -> str | None:
        return self.source.field_of(Column(path, (1,)))

    def is_own_field(self, holder: str, tag: str, path: Steps) -> bool:
        """Return whether an element inside running text stays out of it, as anything that may be private must."""
        field = self._field(path)
        if path[-1].endswith(INTERNAL) or field in self.source.roles.private:
            return True
        if self.is_inline(tag):
            return False
        return field is not None or (holder, tag) in self._fields or kind_of_header(path[-1:]) is not None

    def is_inline(self, tag: str) -> bool:
        return tag.lower() in self._inline

    def _authority_of(self, element: Element) -> str:
        iris = (web_iri(value) for name, value in element.items() if local(name) in self._authority)
        return next(filter(None, iris), "")

    def _hand_down_authority(self, element: Element, children: list[Node]) -> None:
        """An IRI on a group is about its name parts, or about its only text."""
        if not element.attrib or not (iri := self._authority_of(element)):
            return
        texts = [i for i, child in enumerate(children) if child.text and not child.name.startswith("@")]
        name_parts = [i for i in texts if children[i].name == "namePart"]
        for i in name_parts or (texts if len(texts) == 1 else []):
            text = children[i].text or ""
            if note_of(text, "authority") is None:
                children[i] = children[i]._replace(text=noted(text, "authority", iri))

    def _with_notes(self, text: str, element: Element, language: str) -> str:
        language = language.replace("_", "-")
        if _LANGUAGE_TAG.fullmatch(language):
            text = noted(text, "language", language)
        if iri := self._authority_of(element):
            text = noted(text, "authority", iri)

        only_child = element[0] if len(element) == 1 and not has_own_text(element) else element
        for name, value in [*element.items(), *only_child.items()]:
            if local(name) == "href" and not is_internal(only_child):
                return noted(text, "link", value.strip())
        return text


class Outliner(Converter):
    """Converts a sample, in which nobody knows yet where records begin, so a group is never taken for a text."""

    def is_text(self, element: Element, path: Steps) -> bool:
        return has_own_text(element)

    def step(self, element: Element) -> str:
        """A record that is marked internal is still one of the records."""
        return self.name(element)


def _is_own(attribute: object) -> bool:
    """Return whether an attribute is XML's own, such as xml:lang, and says nothing about the record."""
    return str(attribute).startswith(_OWN_ATTRIBUTES)
