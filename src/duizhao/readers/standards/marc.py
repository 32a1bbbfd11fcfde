"""MARC 21, and UNIMARC with its Chinese forms. A record's columns are like `001`, `008/35-37` and `245$a`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from duizhao.model import Column, Location, Row
from duizhao.readers.source import Source, noted
from duizhao.readers.standards.reader import RecordReader
from duizhao.readers.trees import tree
from duizhao.readers.trees.nesting import Part
from duizhao.readers.trees.selector_syntax import web_iri
from duizhao.readers.trees.tree import ID, Cell, Node
from duizhao.readers.trees.xml_stream import Element, local, place_of

#: The character positions that are columns of their own.
_POSITIONS = {"leader": ("05", "06", "07"), "008": ("06", "07-10", "11-14", "15-17", "35-37")}
#: Subfields that narrow a heading. With one of them, its IRI is no longer about $a.
_NARROWING = frozenset("tvxyz")


class Subfield(NamedTuple):
    code: str
    value: str


def fixed_field(tag: str, text: str) -> Node:
    positions = []
    for name in _POSITIONS.get(tag, ()):
        value = text[int(name[:2]) : int(name[-2:]) + 1]
        positions.append(Node(name, value.strip(" |#^"), []))  # blanks, and marks for "not coded"
    return Node(tag, text, positions)


def data_field(tag: str, indicators: str, subfields: list[Subfield]) -> Node:
    indicators = re.sub(r"[ _\\]", "#", indicators.ljust(2)[:2])
    children = [Node("@ind1", indicators[0], []), Node("@ind2", indicators[1], [])]
    if tag == "880":  # the same field in another script
        children += [Node("@for", value[:3], []) for code, value in subfields if code == "6"]

    iris = [web_iri(value) for code, value in subfields if code in ("0", "1")]
    iri = "" if _NARROWING.intersection(code for code, _ in subfields) else next(filter(None, iris), "")
    for code, value in subfields:
        children.append(Node(f"${code}", noted(value, "authority", iri) if iri and code == "a" else value, []))
    return Node(tag, None, children)


def _from_xml(record: Element) -> Node:
    fields = []
    for element in record:
        kind, tag = local(element.tag), (element.get("tag") or "").strip() or "_"
        if kind == "datafield":
            indicators = (element.get("ind1") or " ")[0] + (element.get("ind2") or " ")[0]
            subfields = [Subfield(child.get("code") or "_", child.text or "") for child in element]
            fields.append(data_field(tag, indicators, subfields))
        elif kind in ("leader", "controlfield"):
            fields.append(fixed_field("leader" if kind == "leader" else tag, element.text or ""))
    if not any(field.name == "leader" for field in fields):  # some repositories leave it out
        fields.append(fixed_field("leader", ""))
    return Node("record", None, fields)


def standard_of(tags: set[str]) -> str:
    """Tell the two families apart by their title fields. They are packed alike, but their tags mean other things."""
    return "marc" if "245" in tags else "unimarc" if "200" in tags else ""


def _identifier(cells: list[Cell]) -> str:
    return tree.first_value(cells, "001", "035/$a", "010/$a")


def _is_deleted(cells: list[Cell]) -> bool:
    return tree.first_value(cells, "leader/05") == "d"


def rows(source: Source, record: Node, place: Location, fault: str) -> Iterator[Row]:
    """Yield the row of a record that is not XML, unless it is a deletion. `fault` says why it cannot be trusted."""
    source.note_standard(standard_of({field.name for field in record.children}), otherwise="marc")
    cells = tree.cells_of(record, place)
    if source.wants(ID):
        cells.insert(0, tree.cell(ID, _identifier(cells)))

    if _is_deleted(cells):
        source.found.deletions.append(tree.as_row(cells, place))
    else:
        yield tree.as_row(cells, place, fault)


class MarcReader(RecordReader):
    """Reads the records of MARCXML and MarcXchange."""

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        if local(element.tag) != "record" or not {local(child.tag) for child in element} & {
            "controlfield",
            "datafield",
        }:
            return False
        return not source.field_of(Column(("datafield", "subfield"), (1,)))  # else the project reads it as plain XML

    def part(self, element: Element) -> Part:
        self.source.note_standard(standard_of(_tags(element)))
        place = place_of(self.source, element)
        cells = tree.cells_of(_from_xml(element), place)
        return Part(cells, place, _identifier(cells))

    def is_deleted(self, cells: list[Cell]) -> bool:
        return _is_deleted(cells)


class UnimarcReader(MarcReader):
    """Reads the same XML where its tags are those of UNIMARC, CMARC or CNMARC."""

    @staticmethod
    def recognises(source: Source, element: Element) -> bool:
        if not MarcReader.recognises(source, element):
            return False
        return (standard_of(_tags(element)) or source.roles.standard) == "unimarc"


def _tags(record: Element) -> set[str]:
    return {field.get("tag", "").strip() for field in record}
